"""What a FIX session requires of a message, beyond its layout."""

from collections.abc import Callable

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS
from simvenue.codecs.fix.fields import FIELDS, label
from simvenue.codecs.fix.formats import fits
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.logons import field_that_runs_on
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.fix.validation import Fault, Why, missing
from simvenue.codecs.instants import SECOND_NS

MAX_HEARTBEAT_S = 86_400
MAX_ROUTE_BYTES = 256  # of a Logon, whose routing fields go on every message that answers none


def number_of(message: Message) -> int | None:
    text = message.fields.get(Tag.MsgSeqNum, "")
    return int(text) if message.fault is None or fits(FIELDS[Tag.MsgSeqNum], text) else None


def is_duplicate(message: Message) -> bool:
    return message.fields.get(Tag.PossDupFlag) == "Y"


def asks_for_reset(logon: Message) -> bool:
    return logon.fields.get(Tag.ResetSeqNumFlag) == "Y"


def header_fault(message: Message, spec: SessionSpec, now_ns: int, skew_ns: int) -> Fault | None:
    """These end the session. A missing or malformed field is the layout's matter."""
    fields = message.fields
    member, venue = spec.fix.member_comp_id, spec.fix.venue_comp_id
    if (fields.get(Tag.SenderCompID) or member) != member:
        return comp_id_fault(Tag.SenderCompID, member)
    if (fields.get(Tag.TargetCompID) or venue) != venue:
        return comp_id_fault(Tag.TargetCompID, venue)
    sent_ns = parse_timestamp(fields.get(Tag.SendingTime, ""))
    if sent_ns is not None and abs(sent_ns - now_ns) > skew_ns:
        text = f"SendingTime accuracy problem: more than {skew_ns // SECOND_NS} s from UTC"
        return Fault(Why.SENDING_TIME, Tag.SendingTime, text)
    return None


def comp_id_fault(tag: int, right: str) -> Fault:
    return Fault(Why.COMP_ID, tag, f"CompID problem: {label(tag)} must be {right}")


def duplicate_fault(message: Message, stepped_ns: int = 0) -> Fault | None:
    """For a message with PossDupFlag. A gap fill has no original, and so needs no time for it.

    If the machine's clock has been stepped back, so may the member's have been since the original.
    """
    if Tag.OrigSendingTime not in message.fields:
        return None if message.type == MsgType.SequenceReset else missing(Tag.OrigSendingTime)
    original_ns = parse_timestamp(message.fields[Tag.OrigSendingTime])
    sent_ns = parse_timestamp(message.fields.get(Tag.SendingTime, ""))
    if original_ns is None or sent_ns is None or original_ns - sent_ns <= max(-stepped_ns, 0):
        return None
    cause = f"{label(Tag.OrigSendingTime)} is after {label(Tag.SendingTime)}"
    return Fault(Why.SENDING_TIME, Tag.OrigSendingTime, f"SendingTime accuracy problem: {cause}")


def logon_objection(logon: Message, accepts: Callable[[str], bool], version: Version) -> str:
    """Why the logon is refused, whatever the session's numbers are. Empty if it is not."""
    fields = logon.fields
    if (tag := field_that_runs_on(fields)) is not None:
        return f"The value of tag {tag} runs on into a password: an SOH is missing"
    if logon.fault is not None:
        return logon.fault.text
    # FIX 4.2 has no Password field, and its users put the password in RawData.
    if not accepts(fields.get(Tag.Password) or fields.get(Tag.RawData, "")):
        return "Wrong password"
    if fields[Tag.EncryptMethod] != "0":
        return f"{label(Tag.EncryptMethod)} must be 0"
    if not 0 <= int(fields[Tag.HeartBtInt]) <= MAX_HEARTBEAT_S:
        return f"{label(Tag.HeartBtInt)} must be from 0 to {MAX_HEARTBEAT_S}"
    if asks_for_reset(logon) and int(fields[Tag.MsgSeqNum]) != 1:
        return f"{label(Tag.MsgSeqNum)} must be 1 when {label(Tag.ResetSeqNumFlag)} is Y"
    if (wanted := version.application_version) and fields[Tag.DefaultApplVerID] != wanted:
        return f"{label(Tag.DefaultApplVerID)} must be {wanted}"
    return route_objection(logon)


def route_objection(logon: Message) -> str:
    if sum(len(logon.fields.get(tag, "")) for tag in SESSION_ROUTING_TAGS) > MAX_ROUTE_BYTES:
        tags = ", ".join(map(str, SESSION_ROUTING_TAGS))
        return f"The routing fields ({tags}) are limited to {MAX_ROUTE_BYTES} bytes in all"
    return ""


def numbers_objection(logon: Message, next_in: int, next_out: int) -> str:
    """Why a logon that is otherwise good does not fit the session's numbers. Empty if it does."""
    if (number := int(logon.fields[Tag.MsgSeqNum])) < next_in:
        return too_low(number, next_in)
    if not 0 < int(logon.fields.get(Tag.NextExpectedMsgSeqNum, next_out)) <= next_out:
        return f"{label(Tag.NextExpectedMsgSeqNum)} must be from 1 to {next_out}"
    return ""


def too_low(number: int, next_in: int) -> str:
    return f"MsgSeqNum too low, expecting {next_in} but received {number}"


def reset_fault(reset: Message, next_in: int) -> Fault | None:
    if reset.fault is None and int(reset.fields[Tag.NewSeqNo]) < next_in:
        text = f"Attempt to lower the sequence number: {label(Tag.NewSeqNo)} is below {next_in}"
        return Fault(Why.WRONG_VALUE, Tag.NewSeqNo, text)
    return reset.fault


def range_fault(first: int, last: int, newest: int) -> Fault | None:
    """Of a resend request, in which a `last` of 0 asks for all."""
    if not 0 < first <= newest:
        text = f"{label(Tag.BeginSeqNo)} must be from 1 to {newest}"
        return Fault(Why.WRONG_VALUE, Tag.BeginSeqNo, text)
    if last and last < first:
        return Fault(Why.WRONG_VALUE, Tag.EndSeqNo, f"{label(Tag.EndSeqNo)} is below BeginSeqNo")
    return None
