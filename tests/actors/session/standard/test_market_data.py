"""Requests for market data, in each version. Stock QuickFIX judges every answer."""

import pytest

from tests.rig.member import XT1, XT2, XT3
from tests.rig.standard import FIX42, FIX44, FIXT, VERSIONS, standard_member
from tests.rig.stock_client import StockClient
from tests.rig.subscriber import entries, request
from tests.rig.waiting import wait_for

MANY = [f"S{number:02}" for number in range(60)]
ROW = '{{ symbol = "{}", unit = "unit-1", tick = 1, reference_price = 9 }},'
CONFIG = f"""
listing.unknown_symbols = 0
units = [
    {{ name = "unit-1", number = 1, market = "RM" }},
    {{ name = "unit-2", number = 2, market = "RM" }},
    {{ name = "dark", number = 3, market = "Dark", engine = "midpoint" }},
]
instruments = [
    {{ symbol = "{XT1}", unit = "unit-1", tick = 0.1, reference_price = 100, collar_percent = 10 }},
    {{ symbol = "{XT2}", unit = "unit-2", tick = 0.01, reference_price = 100 }},
    {{ symbol = "{XT3}", unit = "dark", tick = 0.01, reference_price = 100, lit_symbol = "{XT1}" }},
    {{ symbol = "A/B", unit = "unit-2", tick = 0.00000001, lot = 0.01, reference_price = 1.1, \
security_id = "XT0000000099" }},
    {"".join(map(ROW.format, MANY))}
]
sessions = [{{ name = "FIRM1" }}, {{ name = "CLIENT1", protocol = "standard-fix" }}]
"""
LISTED = sorted([XT1, XT2, XT3, "A/B", *MANY])
each_version = pytest.mark.parametrize("begin", VERSIONS)


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def member(venue, begin):
    member = standard_member(venue, "CLIENT1", begin)
    yield member
    member.close()
    venue.post("orders/cancel")


def enter(venue, symbol, side, quantity, price):
    return venue.post("orders", symbol=symbol, side=side, quantity=quantity, price=price)


def shown(message, first_tag, *tags):
    return [tuple(entry.get(tag) for tag in tags) for entry in entries(message, first_tag)]


def expect_nothing(member):
    for symbol in (XT1, XT2):
        member.send("V", request("probe", [symbol], wish=0))
        member.expect("35=W|262=probe")


@each_version
def test_a_subscription_from_an_empty_book_to_a_bust(venue, member):
    member.send("V", request("a", [XT1], kinds="01"))
    member.expect(f"35=W|262=a|55={XT1}|268=0")
    member.send("V", request("t", [XT1], kinds="2"))
    member.expect("35=W|262=t")
    enter(venue, XT1, "buy", 10, "99.5")
    added = shown(member.expect("35=X|262=a"), 279, 279, 269, 55, 270, 271, 346)
    assert added == [("0", "0", XT1, "99.50", "10", "1")]
    enter(venue, XT1, "sell", 10, "99.5")
    assert shown(member.expect("35=X|262=a"), 279, 279, 269, 270) == [("2", "0", "99.50")]
    trade = member.expect("35=X|262=t|268=1|279=0|269=2|270=99.50|271=10")[278]
    venue.post(f"trades/{trade}/correct", quantity=4)
    member.expect(f"35=X|262=t|279=1|278={trade}|271=4")
    venue.post(f"trades/{trade}/bust")
    member.expect(f"35=X|262=t|279=2|285=0|278={trade}")

    member.send("V", "262=a|263=2")
    member.ping()
    enter(venue, XT1, "buy", 10, "99.5")
    expect_nothing(member)
    member.send("V", request("a", [XT1], more="265=0", kinds="0"))
    member.expect("35=W|262=a|268=1")
    enter(venue, XT1, "buy", 1, "99.6")
    refreshed = shown(member.expect("35=W|262=a"), 269, 270, 271, 290)
    assert refreshed == [("99.60", "1", "1"), ("99.50", "10", "2")]


@each_version
def test_fractions_are_exact_and_the_instrument_is_named_as_it_was_asked_for(venue, member):
    enter(venue, "A/B", "sell", "0.25", "1.10000001")
    member.send("V", request("a", ["55=[N/A]|48=XT0000000099|22=4"], wish=0, kinds="1"))
    member.expect("35=W|55=A/B|48=XT0000000099|22=4|270=1.10000001|271=0.25")
    member.send("V", request("a", ["48=XT0000000099|22=4", "48=S00|22=8"], wish=0))
    assert {member.expect("35=W|262=a")[55] for _ in range(2)} == {"A/B", "S00"}


@each_version
def test_each_refusal_has_its_reason_and_leaves_no_subscription(venue, member):
    member.send("V", request("held", ["S00"]))
    member.expect("35=W")
    for body, reason, words in (
        (request("a", [XT1, "NOPE"]), "0", "NOPE"),
        (request("held", [XT1]), "1", "MDReqID"),
        (request("a" * 65, [XT1]), "2", "64 bytes"),
        (request("a", [XT1], wish=7), "4", "263"),
        (request("a", [XT1], more="265=7"), "6", "265"),
        (request("a", [XT1], depth=-1), "5", "MarketDepth"),
        (request("a", [XT1], more="266=N"), "7", "266"),
        (request("a", [XT1], kinds="04"), "8", "not 4"),
        (request("a", [XT1, XT3]), "8", "does not publish"),
        (request("a", [XT1], wish=2), "", "no such subscription"),
    ):
        member.send("V", body)
        assert words in member.expect(f"35=Y|281={reason}")[58]
    enter(venue, XT1, "buy", 1, "99")
    expect_nothing(member)


@pytest.mark.parametrize("begin", [FIX44])
def test_subscriptions_are_limited(member):
    member.judge = None
    for number in range(500):
        member.send("V", request(number, [MANY[number // 10]]))
    for _ in range(500):
        member.expect("35=W")
    member.send("V", request("more", [XT1]))
    assert "500 subscriptions" in member.expect("35=Y|262=more|281=2")[58]
    member.send("V", request(0, ["S00"], wish=2))
    member.send("V", request("more", ["S01"]))
    assert "one book" in member.expect("35=Y|262=more|281=2")[58]
    member.send("V", request("more", ["S00"]))
    member.expect("35=W|262=more")


@pytest.mark.parametrize("begin", [FIX44, FIXT])
def test_a_list_is_joined_from_the_units_and_comes_in_fragments(member):
    member.send("x", "320=all|559=4")
    parts = [member.expect(f"35=y|320=all|560=0|393=64|893={last}") for last in "NY"]
    listed = {entry[55]: entry for part in parts for entry in entries(part, 55)}
    assert list(listed) == LISTED
    assert (listed["A/B"][561], listed["A/B"][48]) == ("0.01", "XT0000000099")
    member.send("x", f"320=one|559=0|55={XT2}")
    member.expect(f"35=y|320=one|393=1|55={XT2}")
    for body, result in (("559=0|55=NOPE", 2), ("559=2|460=4", 1)):
        member.send("x", f"320=bad|{body}")
        member.expect(f"35=y|320=bad|560={result}|146=")


@each_version
def test_definitions(member, begin):
    member.send("c", "320=all|321=3")
    total = "" if begin != FIX42 else 64
    assert [member.expect(f"35=d|320=all|393={total}")[55] for _ in LISTED] == LISTED
    member.send("c", "320=one|321=0|55=A/B")
    member.expect("35=d|320=one|323=1|55=A/B|58=Tick 0.00000001, lot 0.01")
    member.send("c", "320=none|321=0|55=NOPE")
    member.expect("35=d|320=none|323=6|55=NOPE")
    member.send("c", "320=types|321=2")
    member.expect("35=d|320=types|323=5")


@each_version
def test_statuses(venue, member, begin):
    member.send("e", f"324=s|55={XT1}|263=1")
    member.expect(f"35=f|324=s|55={XT1}|326=17|325=N|332=110.00|333=90.00")
    member.send("g", "335=t|263=1")
    member.expect("35=h|335=t|336=1|340=2")
    venue.post("market/halt", symbol=XT1)
    member.expect("35=f|326=2|325=Y")
    venue.post("market/resume", symbol=XT1)
    member.expect("35=f|326=17")
    venue.post("market/phase", phase="opening-call", symbol=XT1)
    member.expect(f"35=f|326={14 if begin == FIX42 else 21}")
    member.send("e", f"324=s|55={XT1}|263=2")
    member.ping()
    for phase, status in (("opening-call", 4), ("continuous", 2)):
        venue.post("market/phase", phase=phase)
        member.expect(f"35=h|335=t|325=Y|340={status}")
    member.send("e", "324=s|55=NOPE|263=0")
    member.expect("35=f|55=NOPE|326=20")
    member.send("e", f"324=s|55={XT1}|263=2")
    member.expect("35=j|379=s")
    member.send("g", "335=t|263=7")
    member.expect("35=j|379=t")


@pytest.mark.parametrize("begin", [FIX44])
def test_a_resend_has_only_this_connection_s_market_data(venue, member):
    member.send("V", request("a", [XT2]))
    member.expect("35=W|34=2")
    member.log_out()
    member.reconnect()
    enter(venue, XT2, "buy", 1, "99")
    member.send("V", request("a", [XT2]))
    member.expect("35=W|34=5|268=1")
    member.send("2", "7=2|16=0")
    member.expect("35=4|34=2|123=Y|36=5")
    member.expect("35=W|34=5|43=Y|268=1")


def test_quickfix_gets_an_update_that_was_lost_in_its_turn(venue):
    venue.wait_logged_off("CLIENT1")
    with StockClient(venue, "CLIENT1", FIX44, ResetOnLogon="Y") as client:
        client.wait_for_logon()
        client.send("V", request("a", ["S59"]))
        wait_for(lambda: client.received)
        venue.post("sessions/CLIENT1/faults", kind="lose-outbound")
        for quantity in (1, 2):
            enter(venue, "S59", "buy", quantity, "9")
        wait_for(lambda: len(client.received) == 3)
    updates = [(each[279], each[271], each.get(43)) for each in client.received[1:]]
    assert updates == [("0", "1", "Y"), ("1", "3", None)]
