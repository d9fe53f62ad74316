"""Each offender is dropped, while a bystander trades on."""

import contextlib
import random
import socket

import pytest

from tests.rig.member import BUY, SELL, XT2
from tests.rig.waiting import wait_for

LIMITS = "limits = { logon_timeout_s = 3, max_waiting_connections = 20, slow_reader_s = 1 }"


@pytest.fixture
def venue(start_venue):
    venue = start_venue(LIMITS)
    venue.bystander = venue.member("FIRM3")
    yield venue
    venue.bystander.rest(BUY, 1, 99, symbol=XT2)


def pour(member, data):
    with contextlib.suppress(ConnectionError):
        member.socket.sendall(data)


def texts(venue, event):
    return [line["data"]["text"] for line in venue.log() if line["event"] == event]


def test_garbage_before_a_logon(venue):
    for data in (
        b"GET / HTTP/1.1\r\n\r\n",
        random.Random(1).randbytes(10**6),
        b"8=FIX.4.2\x019=99999999\x01",
    ):
        stranger = venue.connect()
        pour(stranger, data)
        stranger.expect_closed()
    not_fix, _, oversized = texts(venue, "ConnectionRefused")
    assert not_fix == "a frame must begin with BeginString (8) and BodyLength (9)"
    assert oversized == "a frame of 100000027 bytes is over the limit of 65536"


@pytest.mark.parametrize(
    ("data", "words"),
    [(b"x" * 70_000, "65536 garbled bytes"), (b"8=FIX.4.2\x019=70000\x01", "over the limit")],
    ids=["garbage", "oversized"],
)
def test_too_much_after_a_logon_and_what_came_before_it_counts(venue, data, words):
    firm = venue.member()
    pour(firm, firm.encode("1", "112=before") + data)
    firm.expect("35=0|112=before")
    firm.expect_logout(words)


def test_a_silent_or_unfinished_connection_is_dropped(venue):
    silent, slow = venue.connect(), venue.connect()
    pour(slow, b"8=FIX.4.2\x019=70\x0135=A\x01")
    silent.expect_closed()
    slow.expect_closed()
    assert texts(venue, "ConnectionRefused") == ["no logon within 3 s"] * 2


def test_a_crowd_of_silent_connections_does_not_lock_members_out(venue):
    crowd = [venue.connect() for _ in range(40)]
    venue.member()
    crowd[0].expect_closed()
    assert texts(venue, "ConnectionRefused")[0] == "too many connections await a logon"


def test_a_member_that_never_reads_is_dropped_and_loses_nothing(venue):
    firm = venue.member(judge=None)
    firm.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    firm.rest(SELL, 10, 100)
    echo = "112=" + "x" * 60_000
    pour(firm, b"".join(firm.encode("1", echo) for _ in range(120)))
    venue.bystander.rest(BUY, 10, 100)
    venue.bystander.expect("150=2")
    venue.wait_logged_off("FIRM1")
    assert texts(venue, "Disconnected") == ["the member read nothing for 1 s"]
    firm.number = venue.get("sessions/FIRM1")["next_in"]
    firm.reconnect()
    firm.send("2", "7=3|16=0")
    assert next(each for each in iter(firm.receive, None) if each[35] == "8")[150] == "2"


def test_a_member_that_reads_late_gets_all_of_a_burst(start_venue):
    venue = start_venue()
    firm = venue.member(judge=None, heartbeat_s=600)
    firm.socket.settimeout(patience_s := 100)  # this is long work for a busy machine
    count = 20_000  # more output than the window and the sockets hold
    bodies = [firm.order_body(BUY, 1, 99, "109=" + "x" * 300) for _ in range(count)]
    firm.socket.sendall(b"".join(firm.encode("D", body) for body in bodies))
    wait_for(lambda: venue.metric("simvenue_orders_total") == count, patience_s)
    assert venue.get("sessions/FIRM1")["sent"] < count  # the rest waits in the journal
    for n in range(1, count + 1):
        firm.expect(f"34={n + 1}|11=FIRM1-{n}")


def test_a_flood_of_resend_requests_is_cut_off(venue):
    firm = venue.member()
    venue.post("actors/FIRM1.persist/kill", down_s=3600)
    pour(firm, b"".join(firm.encode("2", "7=1|16=0") for _ in range(10_001)))
    firm.expect_logout("waiting behind a resend")
