"""UTP Direct, by the offsets of its tables."""

import pytest

from tests.rig.literal import Sle, Utp, i32, i64, utp
from tests.rig.member import SELL, XT1, XT2
from tests.rig.waiting import wait_for

BUY = b"1"
PRICE = 95_000_000


@pytest.fixture
def firm(venue):
    return Utp(venue).log_on()


def refusal(member):
    frame = member.receive()
    assert frame[:4] == b"l2\x00\x37"
    member.expect_closed()
    return frame[12:13]


def test_a_literal_logon_and_heartbeat(venue):
    firm = Utp(venue)
    logon = bytes.fromhex("41 32 0018 00000000 5554503031000000000000 00000000 0a")
    firm.send(logon)
    assert firm.receive() == logon
    firm.ping()


def test_logon_rejects(venue, firm):
    for user, last, code in ((b"UTP01", 0, b"3"), (b"NOBODY", 0, b"4"), (b"UTP02", 7, b"2")):
        second = Utp(venue)
        second.send(utp(b"A", 24, (4, i32(last)), (8, user)))
        assert refusal(second) == code
    for first_bytes in (utp(b"0", 8), b"8=FIX.4.2\x01"):
        second = Utp(venue)
        second.send(first_bytes)
        assert refusal(second) == b"5"
    firm.ping()


def test_replace_and_cancel(firm):
    order_id = firm.rest(1, BUY, 10, PRICE)[16:24]
    naming = (16, i64(1) + order_id + i32(12) + i32(9600)), (64, b"2"), (76, XT1.encode())
    firm.request(b"G", 168, 2, *naming, (89, b"1202"))
    assert firm.expect(b"E", 60, 2)[16:24] == firm.expect(b"5", 60, 2)[16:24] == order_id
    for client_id in (3, 4):
        firm.request(b"F", 80, client_id, (16, i64(2)), (43, XT1.encode() + BUY))
    firm.expect(b"6", 60, 3)
    firm.expect(b"4", 60, 3)
    late = firm.expect(b"8", 110, 4)
    assert (late[16:24], late[32:42]) == (i64(2), (30003).to_bytes(2) + b"Too late")


def test_three_protocols_meet_in_one_book(venue, firm):
    fix, sle = venue.member(), Sle(venue).start()
    fix.rest(SELL, 3, "100.01")
    sle.rest(b"IR", b"V", 4, 10002)
    firm.rest(1, BUY, 7, 101_000_000)
    first, second = firm.expect(b"2", 92, 1), firm.expect(b"2", 92, 1)
    assert (first[36:44], first[55:58]) == (i32(3) + i32(10001), b"2R1")
    assert (second[36:44], second[24:32] != first[24:32]) == (i32(4) + i32(10002), True)
    fix.expect("150=2|375=00000201")
    sle.expect(b"0105", 225)

    trade_id = venue.get("trades")[0]["id"]
    venue.post(f"trades/{trade_id}/correct", price=100)
    venue.post(f"trades/{trade_id}/bust")
    for change in (b"\x02", b"\x01"):
        amended = firm.expect(b"C", 72, 1)
        assert (amended[16:24], amended[28:38]) == (
            first[24:32],
            i32(3) + i32(10000) + b"2" + change,
        )


def test_a_collar_reject_has_the_collar(firm):
    firm.order(1, BUY, 1, 111_000_000)
    reject = firm.expect(b"8", 110, 1)
    assert (reject[28:32], reject[74:76]) == (i32(11000), b"H2")


def test_the_assumed_fields_of_an_order(venue, firm):
    more = (24, i32(105_000_000) + i32(2) + i32(5)), (40, i32(20990131)), (74, b"46")
    firm.rest(1, BUY, 10, 106_000_000, *more)
    terms = venue.get("orders")[0]["terms"]
    names = ("type", "stop_price", "min_quantity", "display_quantity", "expire_day")
    assert [terms[name] for name in names] == ["stop_limit", "105.00", 2, 5, "2099-01-31"]


def test_session_status(venue, firm):
    venue.post("market/halt", symbol=XT1)
    assert firm.expect(b"h", 26)[14:21] == b"T1HALT0"


def test_replay_from_the_logon_s_last_number(venue, firm):
    acks = [firm.rest(n, BUY, 1, PRICE) for n in (1, 2, 3)]
    venue.sigkill()
    venue.start()
    for last, again in ((0, acks), (2, acks[2:]), (-1, []), (3, [])):
        firm.reconnect(last)
        assert [firm.receive() for _ in again] == again
        firm.ping()
    firm.rest(4, BUY, 1, PRICE)


def test_a_gap_ends_the_session_and_0_is_not_checked(firm):
    firm.sent = -1
    firm.rest(1, BUY, 1, PRICE)
    firm.rest(2, BUY, 1, PRICE)
    firm.sent = 5
    firm.order(3, BUY, 1, PRICE)
    assert refusal(firm) == b"2"
    firm.sent = 1
    firm.reconnect()


def test_malformed_messages_get_a_reject_and_broken_framing_the_end(firm):
    for frame in (utp(b"?", 8), utp(b"D", 199), b"01" + utp(b"0", 8)[2:], utp(b"a", 60)):
        firm.send(frame)
        firm.expect(b"8", 110, 0)
    firm.sent += 1  # as if the short order had been numbered
    firm.order(1, BUY, 1, PRICE, (48, b"x"))
    firm.expect(b"8", 110, 1)
    firm.send(utp(b"0", 8)[:-1] + b"x")
    assert refusal(firm) == b"5"


def expect_bulk(firm, client_ids, request=0):
    assert firm.expect(b"K", 60, request)[20:24] == i32(-1)
    assert {firm.expect(b"4", 60)[8:16] for _ in client_ids} == set(map(i64, client_ids))
    assert firm.expect(b"K", 60, request)[20:24] == i32(len(client_ids))


def test_bulk_cancel(firm):
    firm.rest(1, BUY, 1, PRICE)
    firm.rest(2, BUY, 1, PRICE, symbol=XT2)
    firm.rest(3, b"2", 1, 105_000_000)
    firm.request(b"q", 60, 9, (41, BUY))
    expect_bulk(firm, [1, 2], request=9)


@pytest.mark.parametrize("situation", ["disconnection", "gateway", "cut", "unit"])
def test_cancel_on_disconnect(venue, situation):
    firm = Utp(venue, b"UTP02").log_on()
    firm.rest(1, BUY, 1, PRICE, (75, b"1"))
    venue.post("clock/roll")
    firm.rest(2, BUY, 1, PRICE, (75, b"1"))
    if situation in ("disconnection", "gateway"):
        firm.close() if situation == "disconnection" else venue.kill("ccg")
        wait_for(lambda: venue.live_ids("UTP02") == {"1"})
        firm.reconnect()
    else:
        cut = situation == "cut"
        venue.post("links/ccg/unit-1/cut") if cut else venue.post("actors/unit-1/kill", down_s=99)
        firm.order(3, BUY, 1, PRICE)
        assert firm.expect(b"8", 110, 3)[34:53] == b"System Unavailable\0"
        venue.post("links/ccg/unit-1/restore" if cut else "actors/unit-1/start")
    expect_bulk(firm, [2])
    assert venue.live_ids("UTP02") == {"1"}


def test_the_default_interval_is_ten_seconds(venue, firm):
    assert venue.get("sessions/UTP01")["heartbeat_s"] == 10


def test_silence_brings_a_test_request_and_then_the_sweep(start_venue):
    session = 'name = "U", protocol = "utp", cancel_on_disconnect = true, heartbeat_s = 0.5'
    venue = start_venue(f"sessions = [{{ {session} }}]")
    firm = Utp(venue, b"U").log_on()
    firm.rest(1, BUY, 1, PRICE)
    assert [frame[:1] for frame in iter(firm.receive, b"") if frame[:1] != b"0"] == [b"1"]
    wait_for(lambda: not venue.live_ids("U"))
    firm.reconnect()
    expect_bulk(firm, [1])
