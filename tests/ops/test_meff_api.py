"""`simvenue ctl meff` and /api/meff."""

import json

import pytest

from tests.actors.trading_unit.derivatives.desk import ROLLING, all_hear, blocked, respond
from tests.rig.member import BUY
from tests.rig.trader import FUTURE, MEFF
from tests.rig.venue import one_line_error, simvenue


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(MEFF)


@pytest.fixture
def trader(venue):
    trader = venue.trader("T124351")
    yield trader
    trader.close()


def ctl(venue, words):
    """The last row of the table, in words."""
    return venue.ctl("meff", *words.split()).splitlines()[-1].split()


def options(venue):
    listed = venue.get("meff/M3/contracts")
    return [each["symbol"] for each in listed if each["contract"]["kind"] == "option"]


def test_contracts_and_strategies(venue):
    assert "FEURUSD" in ctl(venue, "contracts --market MD")
    call, put, *_ = options(venue)
    future = next(c["symbol"] for c in venue.get("meff/M3/contracts") if c["group"] == "IX")
    code, symbol, *_ = ctl(venue, f"strategy buy:{call} sell:{put}:2 sell:{future}:1:10000")
    [made] = [each for each in venue.get("meff/M3/contracts") if each["symbol"] == symbol]
    legs = [(leg["buys"], leg["ratio"], leg["cover_price"]) for leg in made["contract"]["legs"]]
    assert (made["code"], legs) == (
        int(code),
        [(True, 1, None), (False, 2, None), (False, 1, "10000.00")],
    )


def test_a_filter_is_set_listed_and_removed(venue, trader):
    ctl(venue, "set-filter cap volume 5 --member T124 --trader 351 --group 00 --family future")
    assert ctl(venue, "rules")[:5] == ["EXCHANGE", "cap", "volume", "T124", "351"]
    blocked(trader, "at most 5", BUY, 6, 9999)
    ctl(venue, "remove-rule EXCHANGE cap")
    trader.rest(BUY, 6, 9999)


def test_a_block_trade_with_the_exchange(venue, trader):
    flexible = f"--expiry {venue.get('clock')['business_day']} --strike 5.1 --put"
    number, symbol, *_ = ctl(venue, f"report-block SAN 70 0.25 --buyer T124 {flexible}")
    assert symbol.startswith("PSAN5.10-")
    trader.expect(f"35=AE|574=1|1003={number}|55={symbol}|32=70|31=0.25")
    assert "awaiting-party" in ctl(venue, "blocks")
    venue.post(f"meff/M3/blocks/{number}/accept", member="T124")
    assert "registered" in ctl(venue, f"block register {number}")
    for stage in "23":
        trader.expect(f"35=AE|574={stage}")
    trader.expect("35=8|150=F|828=1|54=1|32=70")
    for action, stage in (("decline", "4"), ("reject", "5")):
        block = venue.post("meff/M3/blocks", symbol=FUTURE, quantity=1, price="1", seller="T124")
        venue.post(f"meff/M3/blocks/{block['id']}/{action}", member="T124")
        trader.expect("574=1")
        trader.expect(f"574={stage}")


def test_requests_for_quote_from_both_ends(venue, trader):
    number, *_ = ctl(venue, f"request-quote {FUTURE} 30 --side sell --to T124")
    respond(trader, all_hear(f"574=M|117={number}|54=2|38=30", trader)[117], 2, "132=9990")
    trader.expect("574=5")
    assert ctl(venue, "rfqs").count("T124") == 2
    ctl(venue, f"rfq accept {number} --counterparty T124 --price 9990")
    trader.expect("574=A")
    trader.expect("150=F|54=1|32=30|31=9990.00")
    for actions, end in ((["offer", "fill"], "A"), (["pass"], "P"), (["cancel"], "Q")):
        trader.send("R", f"131=x|146=1|55={ROLLING}|537=4|54=1|38=5|453=1|448=EXCHANGE|452=35")
        number = trader.expect("574=N")[117]
        for action in actions:
            venue.post(f"meff/M3/rfqs/{number}/{action}", quantity=5, price="20")
        if "fill" in actions:
            trader.expect("574=U")
            trader.expect("150=F|32=5|31=20.00")
        trader.expect(f"694=5|574={end}")


def test_bad_input_gets_a_clear_refusal_and_changes_nothing(venue):
    block = {"symbol": FUTURE, "quantity": 1, "price": "1"}
    volume, legs = (
        {"id": "f", "kind": "volume"},
        [{"symbol": s, "side": "buy"} for s in options(venue)],
    )
    cases = [
        ("M9/blocks", block, 404, "no MEFF market"),
        *(("M3/blocks", block | {"quantity": n}, 400, "quantity") for n in (-1, 1.5, 10**30, "x")),
        *(("M3/blocks", block | {"quantity": n}, 409, "quantity") for n in (0, 10**17)),
        *(("M3/blocks", block | {"price": p}, 400, "price") for p in ("NaN", "sNaN", "1e999", "x")),
        *(("M3/rfqs", block | {"price": p}, 409, "price") for p in ("0", "-1", "0.5")),
        ("M3/blocks", block | {"buyer": "T999"}, 409, "not in this market"),
        ("M3/blocks", block | {"symbol": "NOSUCH"}, 409, "unknown instrument"),
        ("M3/blocks", block | {"strike": "5"}, 400, "an expiry"),
        ("M3/blocks", block | {"put": True, "expiry": "2030-01-01"}, 400, "a strike"),
        ("M3/blocks", block | {"symbol": "SAN", "expiry": "9999-12-31"}, 409, "expiry"),
        ("M3/rfqs", block | {"member": "T9\x0135=5"}, 409, "not in this market"),
        ("M3/rfqs", block | {"addressees": [""]}, 409, "not in this market"),
        *((f"M3/blocks/{n}/register", {}, 404, "block trade") for n in ("x", -1, 991, 10**30)),
        ("M3/blocks/991/register", {"colour": 1}, 400, "colour"),
        ("M3/blocks/991/accept", {}, 409, "no such block"),
        ("M3/rfqs/99991/cancel", {}, 404, "request for quote"),
        ("M3/rfqs/99991/offer", {"bid": "Infinity"}, 400, "price"),
        ("M3/rfqs/99991/fill", {}, 409, "provider"),
        ("M3/rules/T123/none/remove", {}, 404, "no rule"),
        ("M3/rules", volume, 400, "needs one"),
        *(
            ("M3/rules", volume | {"limit": limit}, 400, "limit")
            for limit in (-1, 1.5, 10**15, "NaN", "sNaN", "-Infinity", "1e999999", "1e-999999")
        ),
        ("M3/rules", volume | {"id": "..", "limit": 1}, 400, "id"),
        ("M3/rules", volume | {"limit": 1, "account": "A"}, 409, "cannot select by account"),
        ("M3/rules", volume | {"limit": 1, "trader": "351"}, 409, "needs its member"),
        ("M3/rules", volume | {"limit": 1, "group": "ZZ"}, 409, "security group"),
        ("M3/rules", {"id": "f", "kind": "kill", "limit": 1}, 400, "no limit"),
        ("M3/rules", {"id": "f", "kind": "kill", "group": "IX"}, 409, "cannot select by group"),
        ("M3/rules", {"id": "f", "kind": "xrolling", "limit": 1}, 409, "xRolling contract"),
        ("M3/strategies", {"legs": []}, 409, "legs"),
        ("M3/strategies", {"legs": [legs[0], legs[1] | {"ratio": 10**17}]}, 409, "ratio"),
    ]
    subjects = ("contracts", "rules", "blocks", "rfqs")
    before = [venue.get(f"meff/M3/{subject}") for subject in subjects]
    for path, body, status, words in cases:
        got, text = venue.http("POST", f"/api/meff/{path}", json.dumps(body))
        assert (got, words in text) == (status, True), (path, body, text)
    assert [venue.get(f"meff/M3/{subject}") for subject in subjects] == before


def test_the_command_line_names_the_cause(venue):
    command = ("ctl", "--data", venue.data, "meff")
    assert "no MEFF market 'M9'" in one_line_error(*command, "rules", "--market", "M9")
    assert "is not a leg" in one_line_error(*command, "strategy", "hold:X")
    assert "decline" in simvenue(*command, "block", "approve", "191", status=2).stderr
