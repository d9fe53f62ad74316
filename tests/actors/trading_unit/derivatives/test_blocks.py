from datetime import date, timedelta

import pytest

from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    answer_block,
    drain,
    refused,
    report_block,
    strategy,
    values,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE


def in_days(desk, days):
    return f"{date.fromisoformat(desk.venue.get('clock')['business_day']) + timedelta(days):%Y%m%d}"


def pending(desk, **terms):
    report_block(desk.cleared, "T124", "T125", **terms)
    return all_hear("35=AE|574=1", desk.cleared, desk.rival)


def agreed(desk, **terms):
    block = pending(desk, **terms)
    answer_block(desk.rival, block[1003], 2)
    all_hear(f"35=AE|574=2|1003={block[1003]}", desk.cleared, desk.rival)
    return block


def registered(desk, **terms):
    block = agreed(desk, **terms)
    desk.post(f"blocks/{block[1003]}/register")
    trade = all_hear("35=AE|574=3", desk.cleared, desk.rival)[880]
    fill = f"35=8|150=F|828=1|880={trade}|55={block[55]}|32={block[32]}|31={block[31]}"
    desk.rival.expect(f"{fill}|54=2")
    return desk.cleared.expect(f"{fill}|54=1")


def test_a_block_trades_only_once_accepted_and_registered_and_leaves_the_book(desk):
    desk.clearer.rest(SELL, 1, 10000)
    registered(desk, quantity=500, price=10050).has(f"55={FUTURE}|32=500|31=10050.00")
    desk.expect_quiet()
    assert desk.venue.get(f"books/{FUTURE}")["last_price"] is None
    assert desk.get("blocks") == []


def test_only_the_reporter_sees_its_own_id_and_a_cross_needs_no_acceptance(desk):
    report_block(desk.clearer, "T123", "T123", id="mine")
    assert values(desk.clearer.expect("574=2|572=mine"), 448) == ["T123", "T123"]
    desk.colleague.expect("574=2|572=")
    desk.expect_quiet()


def test_a_flexible_contract_is_listed_once_and_has_no_book(desk):
    watcher = desk.clearer
    watcher.send("x", "320=list|263=1")
    drain(watcher)
    expiry = in_days(desk, 40)
    option = f"55=SAN|167=OPT|541={expiry}|201=0|202=5.13|1193=C|1244=Y"
    symbol = registered(desk, price="0.2", contract=option)[55]
    watcher.expect(f"35=BK|55={symbol}|541={expiry}|201=0|202=5.13|1193=C|1244=Y")
    registered(desk, price="0.2", contract=option).has(f"55={symbol}")
    registered(desk, price="0.2", contract=f"55={symbol}")
    watcher.order(BUY, 1, "0.2", symbol=symbol)
    refused(watcher, "150=8", "no order book")
    future = registered(desk, contract=f"55=IBEX|167=FUT|541={expiry}|1244=Y")
    watcher.expect(f"35=BK|55={future[55]}|167=FUT")


def test_a_block_in_a_strategy_reports_its_legs(desk):
    call, put, *_ = desk.symbols("IBX", "option")
    symbol = strategy(desk.cleared, (call, BUY, 1), (put, SELL, 2))
    trade = registered(desk, quantity=7, price=-50, contract=f"55={symbol}")[880]
    bought = desk.cleared.expect(f"442=2|29002={trade}|55={call}|54=1|32=7")
    sold = desk.cleared.expect(f"442=2|29002={trade}|55={put}|54=2|32=14")
    assert float(bought[31]) - 2 * float(sold[31]) == -50


@pytest.mark.parametrize("stage", ["4", "5", "6"])
def test_a_block_that_is_declined_rejected_or_cancelled_is_over(desk, stage):
    number = (pending if stage == "4" else agreed)(desk)[1003]
    if stage == "5":
        desk.post(f"blocks/{number}/reject")
    else:
        answer_block(*((desk.rival, number, 3) if stage == "4" else (desk.cleared, number, 6)))
    all_hear(f"35=AE|574={stage}|880=", desk.cleared, desk.rival)
    answer_block(desk.rival, number, 2)
    refused(desk.rival, "35=j|380=1", "No such block")
    desk.post(f"blocks/{number}/register", 404)
    assert desk.venue.get("trades") == []


def test_answers_that_are_refused(desk):
    number = pending(desk, id="once")[1003]
    for trader, code, words in [
        (desk.clearer, 2, "No such block"),
        (desk.cleared, 2, "does not await"),
        (desk.rival, 6, "Only its reporter"),
        (desk.rival, 9, "not supported"),
    ]:
        answer_block(trader, number, code)
        refused(trader, "35=j|372=AE", words)
    report_block(desk.cleared, "T124", "T125", id="once")
    refused(desk.cleared, "35=j|379=once", "has that id")
    assert "awaits a party" in desk.post(f"blocks/{number}/register", 409)["error"]
    assert [block["stage"] for block in desk.get("blocks")] == ["awaiting-party"]


def test_reports_that_are_refused_list_nothing(desk):
    listed, soon = desk.get("contracts"), in_days(desk, 33)
    flexible = f"55=IBEX|167=FUT|541={soon}|1244=Y"
    for terms, words in [
        ({"buyer": "T123"}, "neither the buyer nor the seller"),
        ({"seller": "T999", "contract": flexible}, "not in this market"),
        ({"quantity": 0, "contract": flexible}, "quantity"),
        ({"price": -1}, "above 0"),
        ({"price": "10000.5"}, "tick"),
        ({"contract": "55=NOSUCH"}, "Unknown instrument"),
        ({"contract": f"487=1|55={FUTURE}"}, "cannot be changed"),
        ({"contract": f"55={ROLLING}"}, "only by request"),
        ({"contract": f"55=B10|167=FUT|541={soon}|1244=Y"}, "no such flexible"),
        ({"contract": f"55=IBEX|167=FUT|541={in_days(desk, -1)}|1244=Y"}, "expiry"),
        ({"contract": "55=IBEX|167=FUT|541=99991231|1244=Y"}, "expiry"),
        ({"contract": "55=IBEX|167=FUT|1244=Y"}, "MaturityDate"),
        ({"contract": f"55=IBEX|167=OPT|541={soon}|1244=Y"}, "strike"),
    ]:
        report_block(desk.cleared, **{"buyer": "T124", "seller": "T125"} | terms)
        refused(desk.cleared, "35=j|372=AE", words)
    for sides in ("1|54=1", "2|54=1|54=1", "3|54=1|54=2|54=2"):
        desk.cleared.send("AE", f"571=x|55={FUTURE}|32=1|31=1|552={sides}")
        refused(desk.cleared, "35=j", "a buyer, a seller")
    desk.expect_quiet()
    assert (desk.get("contracts"), desk.get("blocks")) == (listed, [])


def test_a_halt_keeps_a_block_pending_and_takes_no_new_one(desk):
    number = agreed(desk)[1003]
    desk.venue.post("market/halt", unit="meff-M3")
    for contract in (f"55={FUTURE}", f"55=IBEX|167=FUT|541={in_days(desk, 1000)}|1244=Y"):
        report_block(desk.cleared, "T124", "T125", contract=contract)
        refused(desk.cleared, "35=j", "halted")
    assert "halted" in desk.post(f"blocks/{number}/register", 409)["error"]
    desk.venue.post("market/resume", unit="meff-M3")
    desk.post(f"blocks/{number}/register")
    all_hear("574=3", desk.cleared, desk.rival)
