from datetime import timedelta

import pytest

from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import OrderType, Phase, Side, Validity
from tests.rig.desk import SYMBOL, TODAY, px

TOMORROW = TODAY + timedelta(days=1)


@pytest.mark.parametrize(
    ("buys", "sells", "price", "volume"),
    [
        pytest.param([(5, 103), (5, 102)], [(3, 101), (7, 102)], 102, 10, id="most volume"),
        pytest.param([(5, 104), (4, 102)], [(5, 101)], 102.01, 5, id="least surplus"),
        pytest.param([(5, 103)], [(5, 97)], 100, 5, id="the reference price"),
        pytest.param([(5, 99)], [(5, 97)], 99, 5, id="nearest the reference price"),
        pytest.param([(5, None)], [(3, None)], 100, 3, id="only market orders"),
    ],
)
def test_the_auction_price(desk, buys, sells, price, volume):
    desk.phase(Phase.OPENING_CALL)
    for side, orders in ((Side.BUY, buys), (Side.SELL, sells)):
        for n, terms in enumerate(orders):
            assert desk.order(f"{side}{n}", side, *terms) == [f"{side}{n} accepted"]
    desk.phase(Phase.CONTINUOUS)
    trades = desk.state.trades.values()
    assert {trade.price for trade in trades} == {px(price)}
    assert sum(trade.quantity for trade in trades) == volume
    assert desk.state.books[SYMBOL].reference_price == px(price)


def test_what_an_auction_does_with_remainders(desk):
    desk.phase(Phase.OPENING_CALL)
    desk.buy("mtl", 8, type=OrderType.MARKET_TO_LIMIT)
    desk.buy("market", 1)
    desk.buy("auction", 1, 95, validity=Validity.AUCTION)
    desk.sell("a", 5, 101, display_quantity=1)
    desk.sell("stop", 1, stop=101)
    assert desk.phase(Phase.CONTINUOUS) == [
        "mtl buys 5 at 101 from a",
        "mtl priced",
        "auction expired: expiry",
        "reference 101",
        "continuous",
        "stop triggered",
        "market buys 1 at 101 from stop",
    ]


def test_an_order_for_the_closing_auction_waits_for_it(desk):
    desk.buy("close", 5, 100, validity=Validity.CLOSING_AUCTION)
    assert desk.sell("a", 3, 100) == ["a accepted"]
    assert desk.phase(Phase.OPENING_CALL) == ["opening-call"]
    assert desk.phase(Phase.CONTINUOUS) == ["continuous"]
    assert desk.phase(Phase.CLOSING_CALL) == ["closing-call", "close called"]
    events = desk.phase(Phase.CLOSED)
    assert events == [
        "close buys 3 at 100 from a",
        "close expired: expiry",
        "reference 100",
        "closed",
    ]


@pytest.mark.parametrize(
    "more", [{"validity": Validity.IOC}, {"validity": Validity.FOK}, {"min_quantity": 1}]
)
def test_a_call_phase_refuses_orders_that_must_trade_at_once(desk, more):
    desk.phase(Phase.OPENING_CALL)
    assert desk.buy("a", 5, 100, **more) == ["rejected: phase"]


@pytest.mark.parametrize(
    "stop", [ops.SetHalted(SYMBOL, halted=True), ops.SetPhase(SYMBOL, Phase.CLOSED)]
)
def test_only_cancels_pass_while_halted_or_closed(desk, stop):
    desk.buy("a", 5, 100)
    desk.operate(stop)
    assert desk.sell("b", 5, 100) == ["rejected: phase"]
    assert desk.modify("a", "a2", quantity=4) == ["rejected: phase"]
    assert desk.cancel("a") == ["a cancelled: member"]


def test_a_halt_puts_off_the_auction_until_it_ends(desk):
    desk.phase(Phase.OPENING_CALL)
    desk.buy("a", 5, 100)
    desk.sell("b", 5, 100)
    assert desk.operate(ops.SetHalted(SYMBOL, halted=True)) == ["halted"]
    assert desk.phase(Phase.CONTINUOUS) == []
    events = desk.operate(ops.SetHalted(SYMBOL, halted=False))
    assert events == ["a buys 5 at 100 from b", "reference 100", "continuous"]


def test_a_new_reference_price_rejects_orders_left_through_a_collar(desk):
    desk.buy("a", 5, 100)
    desk.buy("b", 5, 88)
    events = desk.operate(ops.SetReferencePrice(SYMBOL, px(80)))
    assert events == ["reference 80", "a rejected: collar"]
    assert desk.sell("c", 5, 80)[1:] == ["b buys 5 at 88 from c"]


def test_the_roll_of_the_day_expires_by_validity(desk):
    desk.buy("day", 1, 99)
    desk.buy("gtc", 1, 99, validity=Validity.GTC)
    desk.buy("today", 1, 99, validity=Validity.GTD, expire_day=TODAY)
    desk.buy("tomorrow", 1, 99, validity=Validity.GTD, expire_day=TOMORROW)
    desk.buy("stop", 1, stop=105)
    events = desk.receive(ClockSet(TOMORROW, 1, 0))
    assert events == [f"{name} expired: expiry" for name in ("day", "today", "stop")]
    assert desk.buy("late", 1, 99, validity=Validity.GTD, expire_day=TODAY) == [
        "rejected: validity"
    ]
    assert desk.buy("gtc", 1, 99) == ["rejected: duplicate"]
    assert desk.buy("day", 1, 99) == ["day accepted"]


def test_an_order_past_its_time_does_not_trade(desk):
    desk.buy("a", 1, 100, validity=Validity.GTD, expire_ns=500)
    assert desk.unit.deadline_ns() == 500
    desk.unit.now_ns = 500
    assert desk.sell("b", 1, 100) == ["a expired: expiry", "b accepted"]
