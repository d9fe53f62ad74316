"""The client of the standard gateway, and what every client does about a fault on the wire."""

from decimal import Decimal

import pytest

from simvenue.ops.clients import (
    Book,
    ClientError,
    FixClient,
    MeffBinaryClient,
    MeffFixClient,
    MmtpClient,
    RefusedError,
    StandardFixClient,
    UtpClient,
)
from tests.rig.member import XT1, XT2
from tests.rig.waiting import wait_for

FX = "EUR/USD"


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start("meff.max_rate = 0")


def standard(venue, name="CLIENT1", **options):
    venue.wait_logged_off(name)
    return StandardFixClient(venue.endpoints["fix"][0], name, **options)


def arm(venue, session, kind, **parameters):
    venue.post(f"sessions/{session}/faults", kind=kind, **parameters)


def has_struck(venue, session):
    return all(each["struck"] for each in venue.get(f"sessions/{session}/faults"))


@pytest.mark.parametrize("version", ["4.2", "4.4", "5.0"])
def test_it_trades_fractions_and_recovers_its_orders_and_its_book(venue, version):
    with standard(venue, version=version) as client:
        client.connect()
        feed = client.watch(FX)
        order, bad = client.enter(FX, "buy", "1.5", "1.09999"), client.enter(FX, "buy", "0.001", 1)
        client.wait(lambda: (order.status, bad.status) == ("live", "rejected"))
        client.replace(order, quantity=Decimal("2.25"))
        client.wait(lambda: feed.books[FX] == Book({Decimal("1.09999"): Decimal("2.25")}))

        client.close()
        venue.wait_logged_off("CLIENT1")
        venue.post("orders", symbol=FX, side="sell", quantity="0.75", price="1.09")
        client.connect()
        client.wait(lambda: feed.books.get(FX) == Book({Decimal("1.09999"): Decimal("1.5")}))
        assert (order.filled, order.open) == (Decimal("0.75"), Decimal("1.5"))
        assert client.ask_status(order).average_price == Decimal("1.09999")

        client.cancel(order)
        client.wait(lambda: order.status == "cancelled" and feed.books[FX] == Book())
        client.cancel(order)
        client.wait(lambda: order.text)
        with pytest.raises(ClientError, match="NOPE"):
            client.watch("NOPE")
        with pytest.raises(TypeError, match="float"):
            client.enter(FX, "buy", 0.1, "1.1")
        client.log_out()


def test_it_does_not_take_numbers_that_have_gone_back(venue):
    with standard(venue, "CLIENT2") as client:
        client.connect()
        assert client.is_alive()
        arm(venue, "CLIENT2", "set-next-out", now=True, number=1)
        assert not client.is_alive()
        venue.wait_logged_off("CLIENT2")
        venue.post("sessions/CLIENT2/reset")
        with pytest.raises(RefusedError, match="too low"):
            client.connect()
        venue.wait_logged_off("CLIENT2")
        client.connect(reset=True)
        assert client.is_alive()


FAULTS = [
    [("lose-outbound", {})],
    [("lose-inbound", {})],
    [("bad-checksum", {})],
    [("bad-length", {})],
    [("split", {"bytes": 50, "ms": 1})],
    [("duplicate", {"fields": {"39": "1"}})],
    [("poss-resend", {"fields": {"39": "1"}})],
    [("resend-request", {})],
    [("gap-fill", {})],
    [("hard-reset", {})],
    [("set-next-out", {"by": 3})],
    [("test-request", {})],
    [("remove-tag", {"tag": 37, "fields": {"150": "0"}})],
    [("lose-outbound", {}), ("gap-in-resend", {})],
    [("lose-outbound", {}), ("gap-in-resend", {"nth": 2})],
    [("lose-outbound", {}), ("lose-inbound", {"type": "2"})],
]


@pytest.mark.parametrize("session", ["CLIENT1", "FIRM1"])
def test_a_fix_client_has_the_venue_s_orders_after_each_fault(venue, session):
    client = standard(venue) if session == "CLIENT1" else FixClient(venue.port, session)
    with client:
        client.connect()
        for faults in FAULTS:
            for kind, parameters in faults:
                arm(venue, session, kind, **parameters)
            order = client.enter(XT1, "buy", 10, "99")
            wait_for(lambda: nudge(client) and venue.live_ids(session))
            venue.post("orders", symbol=XT1, side="sell", quantity=4, price="99")
            client.cancel(order)
            wait_for(lambda o=order: nudge(client) and o.status == "cancelled")
            assert (order.filled, has_struck(venue, session)) == (4, True), faults
            assert client.is_alive(), faults


def nudge(client):
    """A gap shows only at the next message, which would otherwise be a heartbeat."""
    with client.changed:
        client.line.send(client._member.say("1", TestReqID="nudge"))
    return True


def test_a_utp_client_hangs_up_at_a_gap_and_gets_the_rest_at_its_next_logon(venue):
    with UtpClient(venue.endpoints["utp-direct"][0], "UTP01") as client:
        client.connect()
        arm(venue, "UTP01", "lose-outbound", nth=2)
        orders = [client.enter(XT2, "buy", 1, "99") for _ in range(3)]
        client.wait(lambda: client.notices)
        venue.wait_logged_off("UTP01")
        client.connect()
        client.wait(lambda: all(order.status != "pending" for order in orders))


def test_an_mmtp_client_does_the_same(venue):
    with MmtpClient(venue.endpoints["mmtp/SLE01"], "SLE01", "test0001") as client:
        client.connect()
        arm(venue, "SLE01", "lose-outbound")
        for reference in "AB":
            client.enter(reference, XT2, "buy", 1, "99")
        client.wait(lambda: client.notices)
        wait_for(lambda: "out" not in venue.get("sessions/SLE01")["paths"])
        client.connect()
        client.wait(lambda: {client.files.state_of(each) for each in "AB"} == {"Acked"})


@pytest.mark.parametrize("kind", ["lose-outbound", "lose-inbound"])
def test_a_meff_fix_client_recovers_a_gap_either_way(venue, kind):
    venue.wait_logged_off("M3.T123351")
    with MeffFixClient(venue.endpoints["meff-fix/M3"], "T123351", "test.meff") as client:
        client.connect()
        arm(venue, "M3.T123351", kind, type="D" if kind == "lose-inbound" else "8")
        for quantity in (7, 8):
            client.enter("FTEST", "buy", quantity, "10000")
        client.wait(lambda: {order.open for order in client.orders.values()} >= {7, 8})
        assert has_struck(venue, "M3.T123351")


def test_a_meff_binary_client_hangs_up_at_a_gap(venue):
    with MeffBinaryClient(venue.endpoints["meff-binary/M3"], "T124351", "test.meff") as client:
        client.connect()
        arm(venue, "M3.T124351.binary", "lose-outbound", type="order-status")
        for quantity in (7, 8):
            client.enter("FTEST", "buy", quantity, "10000")
        client.wait(lambda: client.notices)
        venue.wait_logged_off("M3.T124351.binary")
        client.connect(after=client.last_sequence)
        client.wait(lambda: len(client.orders) == 2)
