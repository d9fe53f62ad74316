"""Every kind of fault that suits Optiq, through a socket."""

import time

import pytest

from simvenue.codecs.faults.kinds import KINDS
from simvenue.codecs.optiq.frames import OptiqFrames
from tests.rig.optiq import BUY, PERSISTENT, Optiq
from tests.rig.optiq_frames import encode
from tests.rig.waiting import wait_for

ACCESSES = iter(range(200, 230))
LISTED = ", ".join(f'{{ id = {each}, firm = "00000{each}" }}' for each in range(200, 230))
ACK_BYTES = 154
TRIED = set()


@pytest.fixture(scope="module")
def optiq_venue(venues):
    with venues() as start:
        yield start(f"optiq.accesses = [{LISTED}]\noptiq.heartbeat_s = 60")


class Member(Optiq):
    def arm(self, kind, status=200, **given):
        return self.venue.post(f"sessions/{self.session}/faults", status, kind=kind, **given)

    def buy(self, quantity=10):
        self.order(BUY, quantity, 90, executionInstruction=PERSISTENT)

    def bought(self, quantity=10):
        self.buy(quantity)
        return self.expect("Ack", orderQty=quantity)

    def comes_back(self):
        self.expect_closed()
        return self.reconnect()

    def orders(self):
        return self.venue.get(f"orders?session={self.session}")


@pytest.fixture
def member(optiq_venue):
    member = Member(optiq_venue, next(ACCESSES)).log_on()
    yield member
    member.close()


def tries(*kinds):
    TRIED.update(kinds)
    return lambda test: test


@tries("latency", "split", "join", "stop-reading", "late-ack")
@pytest.mark.parametrize(
    ("kind", "given"),
    [
        ("latency", {"ms": 150}),
        ("latency", {"ms": 150, "direction": "in"}),
        ("split", {"bytes": 40, "ms": 50}),
        ("join", {"count": 9, "ms": 150}),
        ("stop-reading", {"for_s": 0.15}),
        ("late-ack", {"ms": 150}),
    ],
)
def test_a_message_that_is_held_up_comes_late_whole_and_in_turn(member, kind, given):
    member.arm(kind, **given)
    began = time.monotonic()
    member.bought(10)
    assert time.monotonic() - began >= 0.14
    member.bought(20)


@tries("silence")
def test_after_a_silence_the_logon_shows_what_each_side_missed(member):
    member.bought(10)
    member.arm("silence", now=True)
    member.arm("fill", now=True)
    member.buy(20)
    wait_for(lambda: not member.orders())
    member.reconnect()
    assert member.logon_ack.lastClMsgSeqNum == 1
    member.expect("Fill", lastShares=10)
    member.expect_nothing()


@tries("cut")
@pytest.mark.parametrize(("where", "taken"), [("before", 0), ("inside", 0), ("after", 1)])
def test_a_cut_at_an_order_loses_it_unless_it_comes_after(member, where, taken):
    member.arm("cut", type="NewOrder", where=where)
    member.buy()
    assert member.comes_back().logon_ack.lastClMsgSeqNum == taken
    if taken:
        member.expect("Ack", orderQty=10)
    member.expect_nothing()


def test_a_cut_inside_a_report_writes_a_part_and_resends_the_whole(member):
    member.arm("cut", type="ack", where="inside")
    member.buy()
    part = member.read(ACK_BYTES)
    assert 0 < len(part) < ACK_BYTES
    assert member.reconnect().expect("Ack").frame.startswith(part)


@tries("refuse-connections", "refuse-logon", "logout", "test-request")
def test_the_session_is_tested_logged_out_and_refused(member):
    member.arm("test-request", now=True)
    assert member.receive().frame == bytes.fromhex("0a00 0000 6b00 0000 6f01")
    member.arm("logout", now=True)
    member.expect("Logout", logOutReasonCode=6)
    member.expect_closed()
    member.arm("refuse-logon")
    member.connect().send_logon()
    member.expect("LogonReject", logonRejectCode=2)
    member.expect_closed()
    member.connect().log_on().arm("refuse-connections", now=True, for_s=60)
    member.expect_closed()
    member.connect().send_logon()
    member.expect_closed()


@tries("lose-outbound", "gap-in-resend", "cut-in-resend")
def test_lost_reports_are_resent_and_a_resend_can_be_struck(member):
    member.checks_numbers = False
    member.arm("lose-outbound", type="3", fields={"orderQty": 10}, times=2)
    for quantity in (10, 10, 30):
        member.buy(quantity)
    member.expect("Ack", msgSeqNum=3)
    member.arm("gap-in-resend", nth=2)
    member.reconnect(lastMsgSeqNum=0)
    assert [member.expect("Ack").msgSeqNum for _ in range(2)] == [1, 3]
    member.arm("cut-in-resend")
    member.reconnect(lastMsgSeqNum=1).expect("Ack", msgSeqNum=2)
    member.comes_back().expect("Ack", msgSeqNum=3)


@tries("lose-inbound", "bad-length")
def test_a_lost_request_leaves_no_trace_and_a_wrong_length_is_one_short(member):
    member.arm("lose-inbound")
    member.buy(10)
    member.bought(20)
    member.arm("bad-length")
    member.buy(30)
    written = member.read(ACK_BYTES)
    assert member.reconnect().logon_ack.lastClMsgSeqNum == 3
    assert written == b"\x99\x00" + member.expect("Ack", orderQty=30).frame[2:]


@tries("fill", "bust", "restate", "cancel", "overtake")
def test_the_house_and_market_operations_act_on_an_order(member):
    member.arm("fill", percent=20, parts=2)
    member.bought(100)
    member.expect("Fill", lastShares=10, leavesQty=90)
    fill = member.expect("Fill", lastShares=10, leavesQty=80)
    member.arm("restate", now=True)
    member.expect("Ack", ackType=1, orderQty=60, clientOrderID=None)
    member.arm("bust", now=True)
    member.expect("TradeBustNotification", executionID=fill.executionID, lastShares=10)
    member.arm("cancel", now=True)
    member.expect("Kill", killReason=3)
    member.arm("overtake")
    member.cancel(member.bought(5))
    member.expect("Fill", leavesQty=0)
    member.expect("Reject", errorCode=2101, rejectedMessageID=12)


@tries("reject", "throttle")
def test_a_request_is_rejected_with_the_given_code_or_throttled(member):
    member.arm("reject", code="65534")
    member.buy()
    member.expect("Reject", errorCode=65534, rejectedMessageID=1, clientOrderID=1)
    member.arm("throttle", now=True, for_s=60)
    member.send(member.order_frame(BUY, 1, 90) + member.order_frame(BUY, 2, 90))
    answers = {each.name: each for each in (member.receive(), member.receive())}
    assert answers["TechnicalReject"].rejectedClientMessageSequenceNumber == 3
    assert answers["Ack"].orderQty == 1
    member.send(encode("TestRequest"))
    member.expect("Heartbeat")


def test_what_optiq_cannot_carry_is_refused(member):
    for kind, given, cause in (
        ("reject", {"code": "65535"}, "from 0 to 65534"),
        ("reject", {"text": "No"}, "takes no text"),
        ("logout", {"text": "Bye"}, "text"),
        ("duplicate", {}, "Optiq"),
        ("cut", {"type": "Order_Ack"}, "no message called"),
        ("cut", {"fields": {"price_of": 1}}, "no field called"),
    ):
        assert cause in str(member.arm(kind, 409 if kind == "reject" else 400, **given))


def test_every_kind_that_suits_optiq_is_tried_here():
    assert set(filter(OptiqFrames(None).suits, KINDS)) == TRIED
