"""Access 106 may send 4 requests a second, and queue as many."""

import pytest

from tests.rig.optiq import BUY, PERSISTENT, Optiq
from tests.rig.optiq_frames import encode, framed


@pytest.fixture
def throttled(venue):
    """The kills make it forget its last second."""
    venue.kill("OPTIQ106.1")
    yield Optiq(venue, 106)
    venue.kill("OPTIQ106.1")


def burst(member, count):
    orders = (member.order_frame(BUY, 1, 95, executionInstruction=PERSISTENT) for _ in range(count))
    return b"".join(orders)


def technical_rejects(member, count):
    rejects = [member.expect("TechnicalReject", rejectedMessageID=1) for _ in range(count)]
    return [(each.rejectedClientMessageSequenceNumber, each.errorCode) for each in rejects]


def test_without_queueing_the_excess_is_turned_back(throttled):
    member = throttled.log_on(queueingIndicator=0)
    member.send(burst(member, 6))
    assert technical_rejects(member, 2) == [(5, 2905), (6, 2905)]
    assert [member.expect("Ack", ackQualifiers=0).clientOrderID for _ in range(4)] == [1, 2, 3, 4]
    member.reconnect().logon_ack.has(lastClMsgSeqNum=6)


def test_with_queueing_it_waits_as_far_as_the_queue_reaches(throttled):
    member = throttled.log_on(queueingIndicator=1)
    member.send(burst(member, 9))
    assert technical_rejects(member, 1) == [(9, 2906)]
    acks = [member.expect("Ack") for _ in range(8)]
    assert [each.clientOrderID for each in acks] == list(range(1, 9))
    assert [each.ackQualifiers for each in acks] == [0] * 4 + [0b10] * 4
    assert acks[4].oEGOUTTimeToME - acks[0].oEGINFromMember >= 0.99e9
    member.reconnect().logon_ack.has(lastClMsgSeqNum=9)


def test_a_logout_turns_back_what_is_queued(throttled):
    member = throttled.log_on(queueingIndicator=1)
    member.send(burst(member, 6) + encode("Logout", logOutReasonCode=0))
    assert technical_rejects(member, 2) == [(5, 2905), (6, 2905)]
    member.expect("Logout", logOutReasonCode=0)


def test_what_was_queued_when_the_line_fell_is_seen_not_to_have_arrived(venue, throttled):
    member = throttled.log_on(queueingIndicator=1)
    member.send(burst(member, 6))
    member.expect("Ack")
    arrived = member.reconnect().logon_ack.lastClMsgSeqNum
    assert venue.live_ids(member.session) == {str(each + 1) for each in range(arrived)}


@pytest.mark.parametrize(("count", "size", "reason"), [(81, 0, 3), (2, 11_000, 4), (81, 245, 5)])
def test_abuse_ends_in_a_logout(throttled, count, size, reason):
    member = throttled.log_on()
    member.send(framed(106, bytes(size)) * count)
    member.expect("Logout", logOutReasonCode=reason)
    member.expect_closed()


def test_a_fault_can_impose_a_throttle(venue, firm):
    venue.post(f"sessions/{firm.session}/faults", kind="throttle", per_s=1)
    firm.send(burst(firm, 2))
    assert technical_rejects(firm, 1) == [(2, 2905)]
    venue.post(f"sessions/{firm.session}/faults/clear")
