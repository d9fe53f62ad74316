"""Logon, recovery, liveness and bad frames, in literal bytes."""

from contextlib import closing
from datetime import date

import pytest

from tests.actors.session.meff_binary.conftest import CONFIG
from tests.rig.binary_trader import (
    BUY,
    HEARTBEAT,
    BinaryTrader,
    Words,
    client_data,
    farewell,
    logon,
    message,
    new_id,
    u32,
    u32_at,
)
from tests.rig.waiting import wait_for

SESSION = "M3.T123351.binary"


@pytest.fixture(scope="module", autouse=True)
def silent(venues):
    """It has asked a restarted venue for all. Its silence passes while the other tests run."""
    with venues() as start:
        venue = start(CONFIG + "meff.heartbeat_s = 1")
        with closing(BinaryTrader(venue).log_on()) as trader:
            trader.order(BUY, 1, 9000)
            acknowledgement = trader.receive()
        venue.sigkill()
        with closing(BinaryTrader(venue.start(), secondary=True).log_on(1)) as trader:
            yield trader, acknowledgement


def rejection(reason, frame):
    return {7: bytes([reason]), 8: Words(58), 66: frame[:7].ljust(7, b"\0")}


def test_logon_and_logout(venue, trader, dial):
    trader.rest(BUY, 1, 9000)
    trader.send(b"\x03\x00\x35")
    assert trader.receive() == farewell(0, trader.last)
    trader.expect_closed()
    day = date.fromisoformat(venue.get("clock")["business_day"]) - date(1970, 1, 1)
    pieces = {7: b"\x1e", 8: b"B1.6  ", 14: b"T", 15: b"M3", 17: u32(day.days)}
    pieces |= {21: u32(trader.last + 1), 25: u32(trader.last)}
    assert dial().log_on(trader.last + 1).answer == message(0x08, 29, pieces)


def test_text_may_be_padded_with_spaces_and_come_a_byte_at_a_time(dial):
    trader = dial()
    for byte in logon(password=b"test.meff "):
        trader.send(bytes([byte]))
    assert trader.read_frame()[:3] == b"\x1d\x00\x08"


@pytest.mark.parametrize(
    ("first", "reason"),
    [
        (logon(password=b"wrong"), 16),
        (logon(password=b""), 16),
        (logon(b"T123999"), 16),
        (logon(expected=2**32 - 1), 17),
        (message(0x41, 55, {3: b"T123351test.meff"}), 16),
        (message(0x46, 15), 16),
    ],
)
def test_a_refused_logon(dial, first, reason):
    stranger = dial()
    stranger.send(first)
    assert stranger.receive() == farewell(reason)
    stranger.expect_closed()


def test_only_the_right_password_takes_the_session_over(trader, dial):
    stranger = dial(secondary=True)
    stranger.send(logon(password=b"wrong"))
    assert stranger.receive() == farewell(16)
    assert trader.drain() == []
    second = dial(secondary=True).log_on()
    assert trader.receive() == farewell(19, trader.last)
    trader.expect_closed()
    second.rest(BUY, 1, 9000)


def test_a_logon_that_is_refused_for_its_number_leaves_the_session_alone(trader, dial):
    second = dial()
    second.send(logon(trader.user, expected=10**9))
    assert second.read_frame() == farewell(17, 0)
    assert trader.drain() == []


def test_the_operator_logs_it_out(venue, trader):
    venue.post(f"sessions/{SESSION}/logout")
    assert trader.receive() == farewell(1, trader.last)
    trader.expect_closed()


@pytest.mark.parametrize(
    ("killed", "secondary"),
    [
        (None, False),
        (None, True),
        ("meff-binary-1", True),
        (SESSION, False),
        ("persist-file", True),
        ("meff-M3", False),
    ],
)
def test_a_replay_is_the_same_bytes_and_then_comes_what_was_missed(
    venue, trader, dial, killed, secondary
):
    first, order = trader.last + 1, trader.rest(BUY, 5, 9000)
    trader.order(BUY, 6, 8999)
    trader.order(BUY, 0, 8998)
    again = [trader.receive(), trader.receive()]
    if killed == "persist-file":
        files = (each["name"] for each in venue.get("actors") if each["kind"] == killed)
        killed = next(name for name in files if SESSION in name)
    if killed:
        venue.kill(killed)
        venue.wait_until_running(killed)
    trader.close()
    venue.wait_logged_off(SESSION)
    venue.post(f"orders/{u32_at(order[19], 0)}/cancel")
    back = dial(secondary=secondary).log_on(first + 1)
    assert back.answer[21:] == u32(first + 1) + u32(first + 2)
    assert [back.receive(), back.receive()] == again
    back.expect_ending(order, b"3")
    assert back.drain() == []


def test_network_status_follows_the_link_of_its_own_gateway(venue, trader, log_on):
    other = log_on(b"T123352", secondary=True)
    venue.post("links/meff-binary-1/meff-M3/cut")
    try:
        trader.expect(0x0A, 8, {7: b"\2"})
        trader.order(BUY, 1, 9000)
        trader.send(message(0x99, 3))
        trader.expect(0x0D, 73, rejection(11, message(0x99, 3)))
        other.rest(BUY, 2, 9000)
    finally:
        venue.post("links/meff-binary-1/meff-M3/restore")
    trader.expect(0x0A, 8, {7: b"\1"})
    assert trader.drain() == []
    assert [order["open"] for order in venue.get("orders")] == [2]


@pytest.mark.parametrize(
    ("frame", "reason"),
    [
        (message(0x99, 9, {3: b"abcdef"}), 11),
        (message(0x02, 65, {3: b"abcdef"}), 11),
        (message(0x02, 64), 11),
        (message(0x44, 30, {3: b"abcdef"}), 30),
        (message(0x44, 1300), 30),
        (message(0x35, 4), 30),
        (logon(), 33),
    ],
    ids=lambda each: each[:3].hex() if isinstance(each, bytes) else each,
)
def test_a_bad_frame_is_rejected_and_the_session_goes_on(trader, frame, reason):
    trader.send(frame + HEARTBEAT + b"\x03\x00\x30")
    trader.expect(0x0D, 73, rejection(reason, frame))
    trader.rest(BUY, 1, 9000)


@pytest.mark.parametrize("head", [b"\x02\x00\x44", b"\x15\x05\x44"])
def test_an_impossible_length_ends_the_session(trader, head):
    trader.send(head)
    trader.expect(0x0D, 73, rejection(30, b""))
    assert trader.receive() == farewell(1, trader.last)
    trader.expect_closed()


def test_past_the_throttle_half_as_many_and_one_wait_and_the_rest_are_rejected(log_on, dial):
    log_on(b"T124351")
    trader = dial(b"T124351").log_on()
    cancels = [message(0x46, 15, {3: new_id(), 7: u32(1), 11: u32(1)}) for _ in range(33)]
    trader.send(b"".join(cancels))
    answers = [trader.receive() for _ in cancels]
    assert [a[22:] for a in answers if a[2] == 0x39] == [each[3:7] for each in cancels[:31]]
    rejected = [(len(a), a[7], a[66:]) for a in answers if a[2] == 0x0D]
    assert rejected == [(73, 31, each[:7]) for each in cancels[31:]]


def test_a_flagged_order_is_cancelled_on_disconnect(venue, trader, dial):
    flagged = trader.rest(BUY, 1, 9000, data=client_data({55: b"C"}))
    trader.rest(BUY, 2, 9000, data=client_data())
    trader.close()
    wait_for(lambda: [order["open"] for order in venue.get("orders")] == [2])
    back = dial().log_on()
    back.expect_ending(flagged, b"E")
    assert back.drain() == []


def test_no_password_is_kept(venue, trader, dial):
    secret = b"s3cr3t-pw"
    for first in (logon(password=secret), logon(b"T123999", secret), logon(b"T123352", secret)):
        stranger = dial()
        stranger.send(first + logon(password=secret))
        assert stranger.receive() == farewell(16)
    for kind, length in ((0x41, 56), (0x41, 57), (0x99, 56)):
        trader.send(message(kind, length, {3: b"T123351" + secret}))
        assert trader.receive()[2] == 0x0D
    trader.send(logon(password=secret)[3:])
    assert [trader.receive()[2], trader.receive()[2]] == [0x0D, 0x0B]
    files = [venue.output, *(each for each in venue.data.rglob("*") if each.is_file())]
    kept = b"".join(each.read_bytes() for each in files)
    assert (b"literal" in kept, secret in kept, b"test.meff" in kept) == (True, False, False)


def test_a_restart_keeps_the_numbers_and_silence_ends_the_session(silent):
    trader, acknowledgement = silent
    assert (trader.answer[7], trader.read_frame()) == (1, acknowledgement)
    *heartbeats, last = iter(trader.read_frame, b"")
    assert (set(heartbeats), last) == ({message(0x30, 7, {3: u32(1)})}, farewell(3, 1))
