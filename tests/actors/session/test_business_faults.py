"""The business faults, through real sockets, on every protocol."""

import itertools
from collections import defaultdict
from decimal import Decimal

import pytest

from simvenue.ops.clients import FixClient, MeffBinaryClient, MeffFixClient, MmtpClient, UtpClient
from tests.rig.member import BUY, SELL, XT1, XT2, stamp
from tests.rig.standard import FIX42, VERSIONS, standard_member
from tests.rig.stock_client import StockClient
from tests.rig.waiting import wait_for

HOUR_MS = 3_600_000
FIRST_IDS = itertools.count(step=100)


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start("# with meff\nstore.snapshot_every_events = 20\nlisting.unknown_symbols = 5")


@pytest.fixture
def venue(shared):
    shared.armed = set()
    yield shared
    tidy(shared)
    for member in shared._members:
        member.close()


def tidy(venue):
    """While the members are still there to be told, so that the next test hears nothing of it."""
    venue.post("orders/cancel")
    for session in venue.armed:
        venue.post(f"sessions/{session}/faults/clear")


def log_on(venue, *name_and_version):
    member = standard_member(venue, *name_and_version)
    member._orders = next(FIRST_IDS)
    return member


def arm(venue, kind, session="CLIENT1", status=200, **parameters):
    venue.armed.add(session)
    return venue.post(f"sessions/{session}/faults", status, kind=kind, **parameters)


def folded(reports):
    """Filled and open, by order id, as a client counts them from its fills and busts."""
    fills, left = defaultdict(dict), {}
    for report in (each for each in reports if each[35] == "8" and each[39] != "8"):
        left[report[37]] = Decimal(report[151])
        if 19 in report:
            del fills[report[37]][report[19]]
        elif report[150] in "12F":
            fills[report[37]][report[17]] = Decimal(report[32])
    return {int(each): (sum(fills[each].values()), left[each]) for each in left}


@pytest.mark.parametrize("begin", VERSIONS)
def test_stock_quickfix_takes_every_business_fault_and_has_the_venues_orders(venue, begin):
    def until(count):
        wait_for(lambda: len(client.received) >= count)
        return client.received[count - 1]

    def cancel(name):
        client.send("F", f"11=x{name}|41={name}|55={XT1}|54=1|60={stamp()}|38=100")

    venue.wait_logged_off("CLIENT3")
    with StockClient(venue, "CLIENT3", begin, ResetOnLogon="Y") as client:
        client.wait_for_logon()
        arm(venue, "reject", "CLIENT3", type="order", code=3, text="Over your credit")
        client.order(BUY, 100, "95")
        until(1).has("35=8|39=8|103=3|58=Over your credit")

        arm(venue, "fill", "CLIENT3", parts=2, percent=40, ms=1)
        arm(venue, "late-ack", "CLIENT3", ms=20)
        first = client.order(BUY, 100, "95")
        until(2).has("150=0")
        fill = until(4).has("32=20|14=40|151=60")
        arm(venue, "bust", "CLIENT3", now=True, text="In error")
        until(5).has(f"19={fill[17]}|14=20|58=In error")
        arm(venue, "restate", "CLIENT3", now=True, text="Declined")
        until(6).has(f"150=D|11={first}|151=30|58=Declined")
        arm(venue, "reject", "CLIENT3", type="F", code=2)
        cancel(first)
        until(7).has("35=9|39=1|102=2")

        second = client.order(BUY, 100, "94")
        arm(venue, "overtake", "CLIENT3", type="cancel")
        cancel(second)
        until(9).has("32=100|39=2")
        until(10).has("35=9|39=2|102=0")
        arm(venue, "cancel", "CLIENT3", text="Not today")
        client.order(BUY, 100, "93")
        until(12).has("150=4|58=Not today")

        arm(venue, "throttle", "CLIENT3", per_s=1, for_s=600)
        for _ in range(20):
            client.order(BUY, 1, "91")
        until(32)
        assert any("limit of 1 " in each.get(58, "") for each in client.received)
        own = folded(client.received)
        live = {each["id"]: (each["filled"], each["open"]) for each in venue.get("orders")}
        assert {number: each for number, each in own.items() if each[1]} == live
        tidy(venue)


def test_a_fill_rule_serves_any_instrument_and_cuts_no_finer_than_the_order(venue):
    arm(venue, "fill", times=0, parts=3)
    member = log_on(venue)
    for symbol, quantity, price, more, parts in [
        ("EUR/USD", "0.05", "1.1", "", "0.02 0.02 0.01"),
        ("NEW.L", "100", "12.5", "59=3", "34 33 33"),
        ("NEW.L", "0.2", None, "59=4", "0.1 0.1"),
    ]:
        member.rest(SELL, quantity, price, more, symbol=symbol)
        for part in parts.split():
            last = member.expect("150=F")
            assert Decimal(last[32]) == Decimal(part)
        last.has("39=2")
    assert len(venue.get("trades?symbol=NEW.L")) == 5
    assert venue.get("orders") == []


def test_parts_go_on_through_kills_and_a_disconnection(venue):
    member = log_on(venue)
    member.rest(BUY, 12, "95")
    member.log_out()
    arm(venue, "fill", now=True, parts=6, ms=30)
    venue.kill("unit-1")
    venue.kill("CLIENT1")
    wait_for(lambda: not venue.get("orders"))
    member.reconnect()
    assert [member.expect("150=F|32=2")[14] for _ in range(6)][-1] == "12"
    member.ping()


def test_a_late_order_is_live_and_only_its_own_reports_wait(venue):
    member = log_on(venue)
    late = arm(venue, "late-ack", ms=HOUR_MS)
    name = member.order(BUY, 10, "95")
    member.rest(SELL, 10, "105")
    assert name in venue.live_ids("CLIENT1")
    member.cancel({11: name, 55: XT1, 54: BUY})
    member.rest(SELL, 10, "106")
    venue.kill("CLIENT1")
    member.reconnect()
    member.ping()
    venue.post("sessions/CLIENT1/faults/clear", id=late["id"])
    member.expect(f"150=0|11={name}")
    member.expect(f"150=4|41={name}")


def test_a_mass_status_does_not_overtake_a_late_acknowledgement(venue):
    member = log_on(venue)
    arm(venue, "late-ack", ms=HOUR_MS)
    name = member.order(BUY, 10, "95")
    member.send("AF", "584=all|585=7")
    member.expect(f"150=0|11={name}")
    member.expect(f"150=I|11={name}")


def test_a_new_quote_does_not_overtake_the_late_fill_of_the_one_before(start_venue):
    venue = start_venue("meff.max_rate = 0")
    with MeffFixClient(venue.endpoints["meff-fix/M3"], "T123351", "test.meff") as client:
        client.connect()
        client.register("delta")
        client.quote("FTEST", (5, "9990"), (9, "10000"))
        client.wait(lambda: client.quotes.get("FTEST") == [5, 9])
        venue.post("sessions/M3.T123351/faults", kind="late-ack", type="order", ms=HOUR_MS)
        client.enter("FTEST", "buy", 1, "10000")
        client.quote("FTEST", (5, "9990"), (4, "10010"))
        client.wait(lambda: client.quotes["FTEST"] == [5, 4])
        assert [each.traded for each in client.orders.values()] == [1, 1]  # both sides


def test_a_trigger_sees_the_order_that_waited_behind_a_gap_and_one_that_is_resent(venue):
    member = log_on(venue)
    arm(venue, "reject", times=0, fields={"38": "7"})
    lost, member.number = member.number, member.number + 1
    waited = member.order(BUY, 7, "95")
    member.expect(f"35=2|7={lost}")
    member.send("D", f"43=Y|122={stamp(-1)}|{member.order_body(BUY, 7, '94')}", number=lost)
    member.expect(f"39=8|11={member.last_id}")
    member.expect(f"39=8|11={waited}")


def test_reports_set_off_faults_and_count_takes_the_newest_orders(venue):
    member = log_on(venue)
    member.rest(BUY, 10, "95")
    newest = member.rest(SELL, 10, venue.get(f"books/{XT2}")["reference_price"], symbol=XT2)
    arm(venue, "bust", type="fill")
    arm(venue, "fill", now=True, count=1)
    fill = member.expect(f"150=F|11={newest[11]}")
    member.expect(f"150=H|19={fill[17]}")
    arm(venue, "restate", direction="out", times=0)
    member.rest(BUY, 8, "94")
    member.expect("150=D|151=4")
    member.ping()


def test_a_fault_that_cannot_be_honoured_says_why(venue):
    member = log_on(venue, "CLIENT2", FIX42)
    member.rest(BUY, 10, "50")
    for session, kind, parameters, words in [
        ("CLIENT1", "cancel", {"now": True}, "CLIENT1 has no live order to cancel"),
        ("CLIENT2", "bust", {"now": True}, "CLIENT2 has no fill"),
        ("CLIENT2", "fill", {"now": True}, "outside the collars"),
        ("CLIENT2", "reject", {"code": 99}, "not in the dictionary of FIX.4.2"),
        ("UTP01", "reject", {"code": 40000}, "from 0 to 32767"),
        ("UTP01", "cancel", {"text": "Why"}, "takes no text"),
        ("SLE01", "reject", {"text": "x" * 72}, "at most 71"),
    ]:
        assert words in arm(venue, kind, session, 409, **parameters)["error"]
    arm(venue, "reject", "CLIENT2", code=8)
    member.cancel({11: member.last_id, 55: XT1, 54: BUY})
    member.expect("35=9|102=2|39=0")
    wait_for(lambda: "the usual code was sent" in venue.output.read_text())


@pytest.mark.parametrize(("client_type", "endpoint", "name"), [
    (FixClient, "ccg-fix", "FIRM1"), (UtpClient, "utp-direct", "UTP01"),
])  # fmt: skip
def test_the_ccgs_protocols(venue, client_type, endpoint, name):
    with client_type(venue.endpoints[endpoint][0], name) as client:
        client.connect()
        arm(venue, "reject", name, code=3, text="No")
        arm(venue, "fill", name, type="order", parts=2, percent=60)
        arm(venue, "late-ack", name, ms=5, times=2)
        refused, order = (client.enter(XT1, "buy", 10, "95") for _ in range(2))
        client.wait(lambda: order.filled == 6 and refused.status == "rejected")
        assert "No" in refused.text
        arm(venue, "cancel", name, now=True)
        client.wait(lambda: order.status == "cancelled")


def test_mmtp(venue):
    with MmtpClient(venue.endpoints["mmtp/SLE01"], "SLE01", "test0001") as client:
        client.connect()
        arm(venue, "reject", "SLE01", code=4711, text="No")
        arm(venue, "fill", "SLE01")
        arm(venue, "late-ack", "SLE01", ms=5, nth=2)
        client.enter("A", XT1, "buy", 10, "95")
        client.enter("B", XT1, "buy", 10, "95", "ioc")
        client.wait(lambda: [each.traded for each in client.orders()] == [10])
        found = {each.name: each.fields for each in client.files.messages}
        assert (found["error"]["error"], found["error"]["text"]) == (4711, "No")
        assert found["outcome"]["matched_quantity"] == 10

        arm(venue, "fill", "SLE01")
        arm(venue, "late-ack", "SLE01", ms=HOUR_MS)
        client.enter("C", XT1, "buy", 7, "95", "ioc")
        wait_for(lambda: venue.get("trades?limit=1")[0]["quantity"] == 7)
        venue.post("sessions/SLE01/mass-cancel")  # which has the acknowledgement sent early
        client.wait(lambda: sum(each.traded for each in client.orders()) == 17)
        outcomes = [each.fields for each in client.files.messages if each.name == "outcome"]
        assert outcomes[-1]["matched_quantity"] == 7


@pytest.mark.parametrize(("client_type", "protocol", "user", "code", "said"), [
    (MeffFixClient, "meff-fix", "T123351", 3, "Rejected by the venue"),
    (MeffBinaryClient, "meff-binary", "T124351", "K", "K"),
])  # fmt: skip
def test_meff(venue, client_type, protocol, user, code, said):
    sessions = venue.get("sessions")
    [name] = (
        e["name"]
        for e in sessions
        if e["protocol"] == protocol and user in e["name"] and "M3" in e["name"]
    )
    with client_type(venue.endpoints[f"{protocol}/M3"], user, "test.meff") as client:
        client.connect()
        arm(venue, "reject", name, code=code)
        arm(venue, "fill", name, type="order", parts=2, percent=60)
        arm(venue, "late-ack", name, ms=5, times=2)
        arm(venue, "throttle", name, per_s=1, for_s=0.05)
        for _ in range(2):
            client.enter("FTEST", "buy", 10, "10000")
        client.wait(lambda: [each.traded for each in client.orders.values()] == [6])
        assert client.rejects == [said]
        arm(venue, "bust", name, now=True)
        arm(venue, "restate", name, now=True)
        client.wait(lambda: [(e.traded, e.open) for e in client.orders.values()] == [(3, 2)])
