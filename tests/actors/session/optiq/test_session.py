"""The logon, the resend, heartbeats, the logout and what is not a request."""

import random
import struct

import pytest

from tests.rig.optiq import BUY, GTC, PERSISTENT, SELL, Optiq
from tests.rig.optiq_frames import encode, framed


def refusal(member, **fields):
    member.send_logon(**fields)
    reject = member.expect("LogonReject", exchangeID="EURONEXT")
    member.expect_closed()
    return reject.logonRejectCode, reject.lastClMsgSeqNum, reject.lastMsgSeqNum


@pytest.mark.parametrize(
    "first",
    [
        encode("Heartbeat"),
        framed(999, b""),
        encode("Logon", logicalAccessID=101, oEPartitionID=1)[:6] + b"\x07" + bytes(22),
        b"\x03\x00\x00",
        struct.pack("<5H", 12, 19, 100, 0, 367) + b"ab",
    ],
    ids=["heartbeat", "unknown", "other-schema", "too-short", "cut-off"],
)
def test_anything_but_a_readable_logon_is_closed_without_a_reply(venue, first):
    member = Optiq(venue)
    member.send(first)
    member.expect_closed()


def test_each_logon_reject_has_its_code_and_the_true_numbers(venue, firm):
    firm.enter(BUY, 1, 95, clMsgSeqNum=41, executionInstruction=PERSISTENT)
    firm.order(BUY, 1, 95, symbolIndex=999)
    firm.expect("Reject")
    assert refusal(Optiq(venue)) == (4, 42, 2)
    firm.drop()
    assert refusal(Optiq(venue), lastMsgSeqNum=3) == (3, 42, 2)
    assert refusal(Optiq(venue), queueingIndicator=2) == (6, 42, 2)
    assert refusal(Optiq(venue), version=99) == (7, 42, 2)
    assert refusal(Optiq(venue), logicalAccessID=None) == (7, 0, 0)
    assert refusal(Optiq(venue, 999)) == (1, 0, 0)
    assert refusal(Optiq(venue), oEPartitionID=2) == (1, 0, 0)
    assert refusal(Optiq(venue, 102, partition=2)) == (1, 0, 0)
    assert refusal(Optiq(venue, 104)) == (5, 0, 0)
    venue.post("sessions/OPTIQ101.1/faults", kind="refuse-logon")
    assert refusal(Optiq(venue)) == (2, 42, 2)
    firm.connect().log_on().logon_ack.has(lastClMsgSeqNum=42)


def test_a_logon_is_resent_what_lies_above_its_number_and_then_what_waited(venue, firm, other):
    acks = [firm.enter(BUY, 1, 95, executionInstruction=PERSISTENT) for _ in range(3)]
    firm.drop()
    other.enter(SELL, 1, 95)
    firm.connect().log_on(lastMsgSeqNum=1)
    assert [firm.receive().frame for _ in range(2)] == [each.frame for each in acks[1:]]
    firm.expect("Fill", msgSeqNum=4, orderID=acks[0].orderID)


def test_a_null_number_skips_the_resend_and_not_what_waited(firm):
    ack = firm.enter(BUY, 1, 95)
    firm.reconnect(lastMsgSeqNum=None)
    firm.expect("Kill", msgSeqNum=2, orderID=ack.orderID)


def test_a_member_s_numbers_are_recorded_and_never_checked(firm):
    for number in (900, 900, 3):
        firm.enter(BUY, 1, 95, clMsgSeqNum=number)
    firm.reconnect().logon_ack.has(lastClMsgSeqNum=3)


def test_silence_earns_a_heartbeat_a_test_request_and_a_close(venue):
    member = Optiq(venue, 105).log_on()
    while (message := member.receive()).name != "Heartbeat":  # which it gets while it is heard
        member.send(encode("Heartbeat"))
    names = [each.name for each in iter(member.receive, b"")]
    assert (message.frame.hex(), names.count("TestRequest")) == ("0a0000006a0000006f01", 1)
    assert set(names) <= {"Heartbeat", "TestRequest"}


def test_a_test_request_is_answered_and_the_operator_can_send_one(venue, firm):
    firm.send(encode("TestRequest"))
    assert firm.receive().name == "Heartbeat"
    assert venue.post("sessions/OPTIQ101.1/ping")["heartbeat_s"] == 10
    assert firm.receive().name == "TestRequest"


def test_a_logout_is_answered_and_cancels_orders(venue, firm):
    ack = firm.enter(BUY, 1, 95)
    firm.send(encode("Logout", logOutReasonCode=0))
    firm.expect("Logout", logOutReasonCode=0)
    firm.expect_closed()
    firm.connect().log_on().expect("Kill", orderID=ack.orderID, killReason=11)
    venue.post("sessions/OPTIQ101.1/logout")
    firm.expect("Logout", logOutReasonCode=6)
    firm.expect_closed()


def test_a_new_day_ends_the_session_and_its_numbers_but_not_its_gtc_orders(venue, firm):
    lasting, passing = firm.enter(BUY, 1, 95, timeInForce=GTC), firm.enter(BUY, 1, 95)
    venue.post("clock/roll")
    firm.expect("Logout", logOutReasonCode=1)
    firm.expect_closed()
    assert refusal(Optiq(venue), lastMsgSeqNum=2) == (3, 0, 0)
    firm.connect().log_on(lastMsgSeqNum=0).logon_ack.has(lastClMsgSeqNum=0)
    firm.expect("Kill", msgSeqNum=1, orderID=passing.orderID, killReason=5)
    firm.reconnect().status(lasting.orderID)  # only today's are cancelled on disconnect
    firm.expect("Ack", ackType=17, orderID=lasting.orderID)


def test_unknown_messages_get_technical_rejects_and_too_many_a_logout(firm):
    for number in range(6):
        firm.send(framed(999, struct.pack("<I", number)))
        reject = firm.expect("TechnicalReject", errorCode=3906, rejectedMessageID=999)
        reject.has(rejectedClientMessageSequenceNumber=number)
    firm.expect("Logout", logOutReasonCode=2)
    firm.expect_closed()


def test_every_other_message_of_the_schema_gets_a_reject(firm):
    quotes = struct.pack("<I8sQq", 77, b"00000101", 1, 5).ljust(60, b"\0")
    firm.send(framed(8, quotes, bytes(6)))
    firm.expect("Reject", errorCode=2903, rejectedMessageID=8, clientOrderID=5, bookIn=None)
    firm.send(encode("Ack"))
    firm.expect("Reject", errorCode=2903, rejectedMessageID=3)
    firm.send_logon()
    firm.expect("Reject", errorCode=2903, rejectedMessageID=100)
    firm.reconnect().logon_ack.has(lastClMsgSeqNum=77)


def test_a_request_whose_sizes_overrun_its_frame_is_rejected_and_counts(firm):
    frame = firm.order_frame(BUY, 1, 95, clMsgSeqNum=9)[:90]
    firm.send(struct.pack("<H", len(frame)) + frame[2:])
    firm.expect("Reject", errorCode=1902, rejectedMessageID=1)
    firm.reconnect().logon_ack.has(lastClMsgSeqNum=9)


def test_older_and_newer_versions_are_read_by_their_own_sizes(venue):
    firm = Optiq(venue).log_on(version=109)
    block = firm.order_frame(BUY, 2, 95)[10:84]
    groups = bytes.fromhex("1200 0c01 07000000 00000080 00000080 3200 2200 0000 0000")
    firm.send(framed(1, block[:64], groups, version=109))
    firm.expect("Ack", ackType=0, orderQty=2, orderPx=950_000)
    firm.send(framed(1, block + b"more", groups + bytes.fromhex("1000 0400 0101ff"), version=400))
    firm.expect("Ack", ackType=0, orderQty=2, orderPx=950_000)


def test_each_partition_has_its_own_numbers_and_reaches_the_whole_segment(venue, firm):
    second = Optiq(venue, partition=2).log_on()
    firm.enter(BUY, 1, 95).has(msgSeqNum=1, ackQualifiers=0)
    firm.enter(BUY, 1, 95, symbolIndex=2).has(msgSeqNum=2, ackQualifiers=0b1000)
    second.enter(SELL, 1, 95, symbolIndex=2).has(msgSeqNum=1, ackQualifiers=0)
    second.expect("Fill", symbolIndex=2)
    venue.kill("optiq-2")
    list(iter(second.receive, b""))
    firm.expect("Fill", symbolIndex=2)
    firm.expect_nothing()


def test_no_damaged_request_goes_unanswered(venue, firm):
    """The shared venue also checks that nothing has crashed."""
    chance, ack = random.Random(1), firm.enter(BUY, 1, 95)
    named = {"orderID": ack.orderID, "orderSide": BUY, "orderType": 2}
    groups = {"OptionalFields": [{}], "ClearingFields": [{}]}
    sound = [
        firm.order_frame(BUY, 1, 95, **groups),
        firm.frame("CancelReplace", timeInForce=0, orderPx=950_000, orderQty=2, **named | groups),
        firm.frame("CancelRequest", **named | {"orderID": 0}),
        firm.frame("MassCancel", symbolIndex=2),
        firm.frame("OpenOrderRequest", orderID=ack.orderID),
        firm.frame("CollarBreachConfirmation", orderID=ack.orderID),
    ]
    for number in range(1000, 1300):
        frame = bytearray(chance.choice(sound))
        for _ in range(chance.randint(1, 3)):  # past the head, and before the sizes of the groups
            frame[chance.randrange(10, 10 + frame[2])] = chance.choice((0, 1, 3, 10, 128, 255))
        frame[22:30] = struct.pack("<Q", number)
        firm.send(frame)
        while firm.receive().get("sendingTime") != number:
            pass
