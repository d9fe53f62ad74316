"""The auditor on a real venue, with members of every protocol that are literal bytes."""

import json

import pytest
from msgspec.structs import replace
from prometheus_client import CollectorRegistry

from simvenue.ops.audit import monitor
from simvenue.ops.audit.auditor import Auditor, audit
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.order_evidence import order_evidence
from simvenue.ops.audit.text import as_text
from simvenue.ops.config import load_config
from simvenue.store.journal import Journal
from tests.ops.audit.script import CATALOGS
from tests.rig import binary_trader, literal
from tests.rig.member import BUY
from tests.rig.standard import StandardMember, standard_member
from tests.rig.stock_client import StockClient
from tests.rig.venue import simvenue
from tests.rig.waiting import wait_for

UTP = [f'{{ name = "U{n}", protocol = "utp" }}' for n in range(7)]
SLE = [f'{{ name = "S{n}", protocol = "mmtp", password = "test0001" }}' for n in range(5)]
FIX = [f'{{ name = "C{n}", protocol = "standard-fix" }}' for n in range(5)]
CONFIG = "store.snapshot_every_events = 20  # with meff\n"
CONFIG += f'sessions = [{{ name = "FIRM1" }}, {", ".join(UTP + SLE + FIX)}]'


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(CONFIG)


def fault(venue, session, kind, **given):
    venue.post(f"sessions/{session}/faults", kind=kind, **given)


def judged(venue, session, after=0):
    """As if ten seconds had passed between any two records, so that no test need wait."""
    auditor = Auditor(session, CATALOGS, Casebook(None), resets_at_logon=False, watched=after > 0)
    with Journal(venue.data / "journal", readonly=True) as journal:
        for position, record in journal.stream(session, after):
            list(auditor.follow(position, replace(record, at_ns=record.index * 10**10)))
    return auditor.result()


def rules(venue, session):
    return [each.rule for each in judged(venue, session).findings]


def utp_with_a_gap(venue, name):
    member = literal.Utp(venue, name.encode()).log_on()
    fault(venue, name, "lose-outbound")
    member.order(1, b"1", 10, 90_000_000)
    member.order(2, b"1", 10, 91_000_000)
    assert member.receive()[4:8] == literal.i32(2)
    return member


def log_on_again(venue, member, last):
    member.close()
    venue.wait_logged_off(member.user.decode())
    return member.reconnect(last)


@pytest.mark.parametrize(
    ("name", "last", "expected"),
    [("U0", 0, []), ("U1", 2, ["restart-point-wrong"]), ("U2", -1, ["reset-discards-reports"])],
)
def test_utp_direct_s_logon_after_a_gap(venue, name, last, expected):
    log_on_again(venue, utp_with_a_gap(venue, name), last)
    assert rules(venue, name) == expected


def test_utp_direct_s_gap_is_ignored(venue):
    member = utp_with_a_gap(venue, "U3")
    for _ in range(3):
        member.ping()
    assert rules(venue, "U3") == ["gap-ignored"]


def test_utp_direct_s_bytes_between_frames(venue):
    literal.Utp(venue, b"U6").log_on().send(b"\xff" * 8)
    venue.wait_logged_off("U6")
    assert rules(venue, "U6") == ["malformed-message"]


def test_utp_direct_s_orders_and_numbers(venue):
    member = literal.Utp(venue, b"U4").log_on()
    member.rest(1, b"1", 10, 90_000_000)
    for price in (90_000_000, 91_000_000):
        member.order(1, b"1", 10, price)
        member.expect(b"8", 110)
    member.sent -= 1
    member.order(2, b"1", 10, 90_000_000)
    venue.wait_logged_off("U4")
    assert rules(venue, "U4") == ["order-sent-again", "order-id-reused", "number-reused"]


@pytest.mark.parametrize(
    ("name", "last", "expected"), [("S0", b"", []), ("S1", b"C02", ["restart-point-wrong"])]
)
def test_mmtp_s_start_after_a_gap(venue, name, last, expected):
    member = literal.Sle(venue, name).start()
    fault(venue, name, "lose-outbound")
    for reference in (b"A", b"B"):
        member.send(literal.sle_order(reference, b"A", 10, 9000))
    assert member.way_out.receive()[25:28] == b"C02"
    member.way_out.close()
    wait_for(lambda: venue.get(f"sessions/{name}")["paths"] == ["in"])
    member.start_out(last)
    assert rules(venue, name) == expected


def test_mmtp_s_order_is_sent_twice_and_its_ping_ignored(venue):
    member = literal.Sle(venue, "S2").start()
    member.rest(b"A", b"A", 10, 9000)
    member.sent -= 1
    member.rest(b"A", b"A", 10, 9000)
    venue.post("sessions/S2/ping", path="in")
    assert b"PING" in member.way_in.receive()
    for _ in range(3):
        member.way_in.ping()
    assert rules(venue, "S2") == ["order-sent-again", "test-request-ignored"]


def test_mmtp_s_numbers_are_not_blamed_for_a_lost_order(venue):
    member = literal.Sle(venue, "S3")
    member.start_out()
    member.start_in()
    fault(venue, "S3", "lose-inbound")
    for reference in (b"A", b"B"):
        member.send(literal.sle_order(reference, b"A", 10, 9000))
    assert member.way_in.receive()[5:7] == b"90"
    assert rules(venue, "S3") == []


def test_a_report_is_not_taken_for_lost_because_its_logon_was_pruned(venue):
    member = literal.Sle(venue, "S4").start()
    fault(venue, "S4", "lose-outbound", nth=99)
    with Journal(venue.data / "journal", readonly=True) as journal:
        horizon = journal.head()
    member.rest(b"A", b"A", 10, 9000)
    member.way_out.close()
    wait_for(lambda: venue.get("sessions/S4")["paths"] == ["in"])
    member.start_out()
    assert judged(venue, "S4", horizon).findings == []


def test_meff_s_binary_logon_skips_a_lost_report(venue):
    trader = binary_trader.BinaryTrader(venue)
    [session] = [e["name"] for e in venue.get("sessions") if e["protocol"] == "meff-binary"][:1]
    trader.log_on()
    fault(venue, session, "lose-outbound")
    for _ in range(2):
        trader.send(binary_trader.message(0x46, 15, {3: binary_trader.new_id(), 7: b"\1"}))
    assert binary_trader.u32_at(trader.read_frame(), 3) == 2
    binary_trader.BinaryTrader(venue).log_on(expected=3)
    assert rules(venue, session) == ["restart-point-wrong"]


def test_stock_quickfix_recovers_and_is_not_blamed(venue):
    with StockClient(venue, "C0") as client:
        client.wait_for_logon()
        kinds = ("lose-outbound", "lose-inbound", "bad-checksum", "duplicate")
        for done, kind in enumerate(kinds, 1):
            fault(venue, "C0", kind)
            client.order(BUY, 10, 90 + done)
            client.order(BUY, 20, 90 + done)
            wait_for(lambda: len(client.reports("0")) == 2 * done)  # noqa: B023
    result = audit(venue.data, "C0")
    assert (result.findings, result.orders) == ([], 8), as_text(result)
    assert {"gap-ignored", "garbled-frame-accepted", "resend-changed"} <= set(result.exercised)


def test_the_command_the_action_and_the_metric(venue, tmp_path):
    member = standard_member(venue, "C1")
    fault(venue, "C1", "lose-outbound")
    lost = member.order(BUY, 10, 90)
    member.rest(BUY, 10, 91)
    member.send("2", "7=3|16=0")
    member.expect("35=8|43=Y")

    arguments = "audit", "--data", venue.data, "--session", "C1", "--json", tmp_path / "audit.json"
    printed = simvenue(*arguments, status=1).stdout
    assert "The member lacked number 2, and asked only from 3 on." in printed
    written = json.loads((tmp_path / "audit.json").read_text())
    [finding] = written["findings"]
    assert finding["rule"] == "resend-request-wrong"
    assert [(each["description"], each["fate"]) for each in finding["evidence"][:2]] == [
        ("Fault: lose-outbound", ""),
        (f"ExecutionReport 2: accepted: buy 10 XT0000000001 at 90.00 (ClOrdID={lost})", "lost"),
    ]
    assert venue.get("sessions/C1/audit") == written
    series = 'simvenue_audit_findings_total{rule="resend-request-wrong",session="C1"} 1.0'
    wait_for(lambda: series in venue.http("GET", "/metrics")[1])

    with Journal(venue.data / "journal", readonly=True) as journal:
        evidence = order_evidence(journal, CATALOGS, "C1", [lost])
    assert [each.fate for each in evidence] == ["", "lost"]


def test_a_metric_that_has_fallen_behind_skips_ahead_and_goes_on(venue, monkeypatch):
    registry, member = CollectorRegistry(), standard_member(venue, "C3")
    with Journal(venue.data / "journal", readonly=True) as journal:
        watcher = monitor.Monitor(load_config(venue.config).venue, journal, registry, set())
        member.send("2", "7=5|16=4")
        member.expect("35=3")
        for _ in range(30):
            member.ping()
        wait_for(lambda: any(journal.snapshots("C3")))
        with monkeypatch.context() as patch:
            patch.setattr(monitor, "_MOST_BEHIND", 5)
            list(watcher.catch_up())
        assert registry.get_sample_value("simvenue_audit_skips_total", {"session": "C3"}) == 1
        member.ping()
        member.send("0", number=2)
        member.expect_logout("too low")
        list(watcher.catch_up())
    assert watcher.breaches["C3"] == {"number-reused": 1}


def test_a_member_that_never_logged_on_cannot_be_judged(venue):
    member = StandardMember(venue, "C2", target="ELSEWHERE")
    member.send("A", "98=0|108=30|554=hunter22")
    member.expect_closed()
    printed = simvenue("audit", "--data", venue.data, "--session", "C2", status=2).stdout
    assert "never logged on" in printed
    assert "hunter22" not in printed
    assert (
        "'nobody'"
        in simvenue("audit", "--data", venue.data, "--session", "nobody", status=2).stderr
    )
