"""The generated flow, as members and the operator see it."""

import re
from decimal import Decimal

import pytest

from simvenue.codecs.events.unit import OrderAccepted, OrderModified
from simvenue.ops.config import load_config
from simvenue.ops.config.flow import quiet_part
from simvenue.ops.errors import UserError
from simvenue.store.journal import Journal
from tests.rig.initiator import REPOSITORY
from tests.rig.member import BUY, SELL, XT1
from tests.rig.trader import markets
from tests.rig.venue import one_line_error
from tests.rig.waiting import wait_for

QUICK = {"seconds": 0.3, "halt_s": 0.05, "auction_s": 0.05}
OWN = """
units = [{ name = "own" }]
instruments = [{ symbol = "A", unit = "own", tick = 0.5, lot = 10, reference_price = 100 }]
"""
SMALL = OWN + 'sessions = []\nflow = { symbols = ["A"], rate = 20, seed = %d }'


@pytest.fixture(scope="module")
def lively(venues):
    with venues() as start:
        yield start("flow.rate = 20")


@pytest.fixture
def firm(lively):
    """Its numbers restart at every logon. What earlier tests left for it is read first."""
    member = lively.member("FIRM3")
    member.status({11: "no such order", 55: "DEMO1", 54: BUY})
    yield member
    member.log_out()


def condition(venue, symbol):
    return next(each for each in venue.get("flow") if each["symbol"] == symbol)["condition"]


def resting(venue, symbol):
    return [each for each in venue.get(f"orders?symbol={symbol}") if each["session"] == "EXCHANGE"]


def wait_for_quotes(venue, symbol):
    wait_for(lambda: condition(venue, symbol) == "normal" and len(resting(venue, symbol)) == 10)


def wait_for_a_trade(venue, symbol):
    before = venue.get(f"trades?symbol={symbol}&limit=1")
    wait_for(lambda: venue.get(f"trades?symbol={symbol}&limit=1") != before)


def expect_halt_and_reopening(member, symbol):
    """Gives the fills that came first."""
    fills = []
    while (message := member.receive())[35] == "8":
        fills.append(message)
    message.has(f"35=h|336={symbol}|58=halted")
    for phase in ("opening-call", "continuous"):
        member.expect(f"35=h|336={symbol}|58={phase}")
    return fills


def test_only_the_demonstration_instruments_live_and_a_member_hears_nothing(lively, firm):
    for symbol in ("DEMO1", "DEMO2"):
        wait_for_a_trade(lively, symbol)
    firm.expect_quiet()
    used = (b["symbol"] for b in lively.get("books") if b["bids"] or b["asks"] or b["last_price"])
    assert list(used) == ["DEMO1", "DEMO2"]
    assert lively.ctl("flow").splitlines()[1].split() == ["DEMO1", "demo", "normal", "-"]


def test_a_crash_runs_through_a_member_s_bid_and_reopens_lower(lively, firm):
    wait_for_quotes(lively, "DEMO1")
    before = Decimal(lively.get("books/DEMO1")["reference_price"])
    price = round(before * Decimal("0.95"), 2)
    firm.rest(BUY, 50_000, price, symbol="DEMO1", id="under the crash")
    assert lively.post("flow/crash", symbol="DEMO1", **QUICK)["condition"] == "crash"
    expect_halt_and_reopening(firm, "DEMO1")[-1].has(f"39=2|31={price}")
    after = lively.get("books/DEMO1")["reference_price"]
    assert before * Decimal("0.9") <= Decimal(after) < before * Decimal("0.92")
    trades = lively.get("trades?symbol=DEMO1")
    assert [each["price"] for each in trades if each["kind"] == "auction"][-1] == after
    wait_for_quotes(lively, "DEMO1")


def test_the_makers_come_back_after_a_drought(lively, firm):
    wait_for_quotes(lively, "DEMO2")
    before = {each["id"] for each in resting(lively, "DEMO2")}
    lively.post("flow/drought", symbol="DEMO2", **QUICK)
    expect_halt_and_reopening(firm, "DEMO2")
    wait_for_quotes(lively, "DEMO2")
    assert before.isdisjoint(each["id"] for each in resting(lively, "DEMO2"))


def test_a_storm_fills_a_member_lot_by_lot(start_venue):
    """With no ordinary turn but the first, the seed alone decides what the storm does."""
    venue = start_venue('flow = { symbols = ["DEMO2"], rate = 0.01, seed = 1 }')
    wait_for_quotes(venue, "DEMO2")
    firm, ask = venue.member(), Decimal(venue.get("books/DEMO2")["asks"][0]["price"])
    firm.rest(SELL, 50_000, ask, symbol="DEMO2")
    venue.ctl("flow", "storm", "DEMO2", "--for", "400ms", "--rate", "2000", "--halt", "0")
    wait_for(lambda: condition(venue, "DEMO2") == "normal")
    venue.post("orders/cancel", symbol="DEMO2", session="FIRM1")
    fills = list(iter(lambda: firm.expect("35=8").get(32, "0"), "0"))
    assert fills.count("1") == len(fills) >= 15
    wait_for_quotes(venue, "DEMO2")


def test_refusals_give_their_reason(lively):
    error = one_line_error("ctl", "--data", lively.data, "flow", "crash", XT1)
    assert f"{XT1} has no generated flow: the config's [flow] lists only DEMO1, DEMO2" in error
    assert "no instrument" in lively.post("flow/drought", 404, symbol="NONE")["error"]
    assert "percent" in lively.post("flow/crash", 400, symbol="DEMO1", percent=100)["error"]


def test_it_carries_on_after_a_kill_a_halt_a_roll_and_a_restart(start_venue):
    venue = start_venue(SMALL % 1)
    wait_for_quotes(venue, "A")
    venue.kill("own")
    wait_for_a_trade(venue, "A")

    # It leaves the operator's halt alone, and a close during its own halt stands.
    venue.post("flow/storm", symbol="A", seconds=0.5, rate=10, halt_s=600)
    venue.post("market/halt", symbol="A")
    wait_for(lambda: condition(venue, "A") == "waiting")
    assert venue.post("flow/crash", 409, symbol="A")["error"] == "A is halted"
    venue.post("market/resume", symbol="A")
    own = venue.post("orders", symbol="A", side="sell", quantity=10, price="900")
    venue.post("flow/drought", symbol="A", seconds=0.1, halt_s=600)
    wait_for(lambda: condition(venue, "A") == "halt")
    assert resting(venue, "A") == [own]
    assert venue.post("flow/storm", 409, symbol="A")["error"] == "the halt in A is not over"
    venue.post(f"orders/{own['id']}/cancel")
    venue.post("market/phase", symbol="A", phase="closed")
    venue.sigkill()
    venue.start()
    wait_for(lambda: condition(venue, "A") == "waiting")
    assert [(each["phase"], each["halted"]) for each in venue.get("books")] == [("closed", False)]
    venue.post("market/phase", symbol="A", phase="continuous")
    wait_for_a_trade(venue, "A")
    assert len(resting(venue, "A")) <= 10

    venue.post("clock/roll")
    wait_for_quotes(venue, "A")
    venue.stop()
    venue.config.write_text((SMALL % 1).replace('"A"', '"B"') + "\nmeff.markets = []")
    wait_for_quotes(venue.start(), "B")


def test_the_same_seed_gives_the_same_orders(start_venue):
    def first_orders(venue):
        wait_for(lambda: len(venue.get("trades")) >= 3)
        venue.sigkill()
        with Journal(venue.data / "journal", readonly=True) as journal:
            events = [each for _, record in journal.stream("own") for each in record.events]
        return [e.order.terms for e in events if isinstance(e, OrderAccepted | OrderModified)][:12]

    one, again, other = map(first_orders, [start_venue(SMALL % seed) for seed in (7, 7, 8)])
    assert len(one) == 12
    assert one == again != other


def test_a_meff_contract_can_have_flow(start_venue):
    venue = start_venue(markets("M3") + OWN + 'flow = { symbols = ["FTEST", "FIBXF1999"] }')
    feed = venue.trader(endpoint="meff-md/M3")
    feed.send("V", "262=book|263=1|146=1|55=FTEST")
    feed.expect("35=W")
    venue.post("flow/crash", symbol="FTEST", percent=20, **QUICK)
    wait_for(lambda: condition(venue, "FTEST") == "normal")
    assert 7900 < Decimal(venue.get("books/FTEST")["reference_price"]) < 8100
    assert any(b"\x01269=2\x01" in each.raw for each in feed.drain())
    assert venue.get("flow")[1]["note"] == "FIBXF1999 is not listed today"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "venue.toml").write_text(text)
        return load_config(tmp_path / "venue.toml")

    return load


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("", ["DEMO1", "DEMO2"]),
        ("flow.enabled = false", []),
        (OWN, []),
        ('units = [{ name = "demo" }]', []),
        ('units = [{ name = "demo" }]\nflow.enabled = true', ["DEMO1", "DEMO2"]),
        (OWN + 'flow.symbols = ["A"]', ["A"]),
    ],
)
def test_which_configs_have_flow(load, text, symbols):
    assert list(load(text).flow.units) == symbols


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OWN + "flow.enabled = true", "flow.symbols: is required"),
        ('flow.symbols = ["DEMO1", "NONE"]', r"symbols\[2\]: there is no instrument 'NONE'"),
        ('flow.symbols = ["DEMO1", "DEMO1"]', "already taken"),
        ('flow.symbols = ["XT0000000701"]', "needs a lit book"),
        ("flow.rate = 0", "flow.rate"),
    ],
)
def test_a_wrong_table(load, text, words):
    with pytest.raises(UserError, match=words):
        load(text)


def test_the_documented_example_loads(load):
    page = (REPOSITORY / "docs" / "order-flow.md").read_text()
    [example] = re.findall(r"```toml\n(.*?)```", page, re.DOTALL)
    assert load(example).flow.units == {"ACME": ("main",), "FTEST": ("meff-M3",)}


def test_the_certifier_is_given_no_instrument_with_flow(load):
    config = load(f'flow.symbols = ["{XT1}"]')
    left_out = config.venue.unit_of.keys() - quiet_part(config.venue, config.flow).unit_of.keys()
    assert left_out == {XT1, "DEMO1", "DEMO2", "EUR/USD"}
