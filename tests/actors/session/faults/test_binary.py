"""Faults in the protocols of fixed layouts, as literal bytes."""

from contextlib import closing

from tests.rig.binary_trader import BinaryTrader, farewell, logon
from tests.rig.literal import MmtpSocket, Sle, Utp, conx_req, i32, primitive, sle_order, utp
from tests.rig.waiting import wait_for

PRICE = 100_000_000


def wait_until_spent(venue, session):
    wait_for(lambda: venue.get(f"sessions/{session}/faults")[-1]["state"] == "spent")


def test_utp_direct(venue):
    venue.arm("UTP01", "refuse-logon", text="x" * 50)
    with closing(Utp(venue)) as member:
        member.send(utp(b"A", 24, (8, b"UTP01")))
        assert member.receive()[13:53] == b"x" * 40
    with closing(Utp(venue).log_on()) as member:
        venue.arm("UTP01", "lose-outbound", type="ack", fields={"client_id": 2})
        member.rest(1, b"1", 10, PRICE)
        member.order(2, b"1", 10, PRICE)
        member.received += 1
        member.rest(3, b"1", 10, PRICE)
        venue.arm("UTP01", "test-request", now=True)
        assert member.receive() == bytes.fromhex("313200080000000a")
        venue.arm("UTP01", "bad-length", type="a")
        member.order(4, b"1", 10, PRICE)
        assert member.read(60)[:8] == b"a2\x00\x3b" + i32(4)
        venue.arm("UTP01", "lose-inbound", type="order")
        member.order(5, b"1", 10, PRICE)
        member.order(6, b"1", 10, PRICE)
        assert b"Expected number 5, got 6" in member.receive()


def test_mmtp_has_two_paths(venue):
    sle = Sle(venue).start()
    venue.arm("SLE01", "silence", now=True, path="out")
    sle.way_out.send(primitive(93, b"PING0003abc"))
    venue.arm("SLE01", "lose-outbound", type="ack")  # which no discarded frame sets off
    for reference in (b"first", b"second"):
        sle.send(sle_order(reference, b"A", 10, 100))
    sle.way_in.ping()
    wait_for(lambda: len(venue.get("sessions/SLE01/persist-file")) == 4)
    assert [each["state"] for each in venue.get("sessions/SLE01/faults")] == ["in force", "armed"]

    venue.arm("SLE01", "cut-in-resend", nth=2, where="before")
    silent = sle.way_out
    sle.start_out()
    silent.expect_closed()
    assert sle.expect(b"0172", 288).startswith(b"first")
    sle.way_out.expect_closed()

    venue.arm("SLE01", "refuse-logon")
    with closing(MmtpSocket(sle.ports[1])) as refused:
        refused.send(conx_req())
        assert refused.receive()[5:7] == b"12"
    sle.start_out()
    assert sle.expect(b"0172", 288).startswith(b"second")
    sle.way_in.ping()
    venue.arm("SLE01", "cut", now=True)
    sle.way_in.expect_closed()
    sle.way_out.expect_closed()
    assert b"test0001" not in (venue.data / "journal" / "data.mdb").read_bytes()


def test_meff_binary(venue):
    [name] = (
        each["name"]
        for each in venue.get("sessions")
        if each["endpoint"] == "meff-binary/M3" and "T123351" in each["name"]
    )
    venue.arm(name, "refuse-logon")
    with closing(BinaryTrader(venue)) as trader:
        trader.send(logon())
        assert trader.read_frame()[:7] == farewell(0)[:7]
    with closing(BinaryTrader(venue).log_on()) as trader:
        trader.drain()
        venue.arm(name, "lose-outbound", type="ack")
        lost = trader.order(b"1", 1, 9000)
        wait_until_spent(venue, name)
        venue.arm(name, "logout", now=True)
        assert trader.read_frame()[:7] == farewell(0, trader.last + 1)[:7]
    with closing(BinaryTrader(venue).log_on(trader.last + 1)) as trader:
        trader.expect(0x02, 65, lost)
