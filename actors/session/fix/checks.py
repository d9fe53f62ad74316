"""What a FIX session requires of a message, beyond its layout."""

from collections.abc import Callable

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS
from simvenue.codecs.fix.fields import FIELDS
from simvenue.codecs.fix.formats import fits
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.logons import field_that_runs_on
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.fix.validation import Fault, Why, missing
from simvenue.codecs.instants import SECOND_NS

MAX_HEARTBEAT_S = 86_400
MAX_ROUTE_BYTES = 256  # of a Logon, whose routing fields go on every message that answers none


def number_of(message: Message) -> int | None:
    text = message.fields.get(34, "")
    return int(text) if message.fault is None or fits(FIELDS[34], text) else None


def header_fault(message: Message, spec: SessionSpec, now_ns: int, skew_ns: int) -> Fault | None:
    """These end the session. A missing or malformed field is the layout's matter."""
    fields = message.fields
    member = spec.fix.member_comp_id
    if (fields.get(49) or member) != member:
        return Fault(Why.COMP_ID, 49, f"CompID problem: SenderCompID (49) must be {member}")
    venue = spec.fix.venue_comp_id
    if (fields.get(56) or venue) != venue:
        return Fault(Why.COMP_ID, 56, f"CompID problem: TargetCompID (56) must be {venue}")
    sent_ns = parse_timestamp(fields.get(52, ""))
    if sent_ns is not None and abs(sent_ns - now_ns) > skew_ns:
        text = f"SendingTime accuracy problem: more than {skew_ns // SECOND_NS} s from UTC"
        return Fault(Why.SENDING_TIME, 52, text)
    return None


def duplicate_fault(message: Message, stepped_ns: int = 0) -> Fault | None:
    """For a message with PossDupFlag. A gap fill has no original, and so needs no time for it.

    If the machine's clock has been stepped back, so may the member's have been since the original.
    """
    if 122 not in message.fields:
        return None if message.type == "4" else missing(122)
    original_ns = parse_timestamp(message.fields[122])
    sent_ns = parse_timestamp(message.fields.get(52, ""))
    if (
        original_ns is not None
        and sent_ns is not None
        and original_ns - sent_ns > max(-stepped_ns, 0)
    ):
        text = "SendingTime accuracy problem: OrigSendingTime (122) is after SendingTime (52)"
        return Fault(Why.SENDING_TIME, 122, text)
    return None


def logon_objection(logon: Message, accepts: Callable[[str], bool], version: Version) -> str:
    """Why the logon is refused, whatever the session's numbers are. Empty if it is not."""
    fields = logon.fields
    if (tag := field_that_runs_on(fields)) is not None:
        return f"The value of tag {tag} runs on into a password: an SOH is missing"
    if logon.fault is not None:
        return logon.fault.text
    # FIX 4.2 has no Password field, and its users put the password in RawData.
    if not accepts(fields.get(554) or fields.get(96, "")):
        return "Wrong password"
    if fields[98] != "0":
        return "EncryptMethod (98) must be 0"
    if not 0 <= int(fields[108]) <= MAX_HEARTBEAT_S:
        return f"HeartBtInt (108) must be from 0 to {MAX_HEARTBEAT_S}"
    if fields.get(141) == "Y" and int(fields[34]) != 1:
        return "MsgSeqNum (34) must be 1 when ResetSeqNumFlag (141) is Y"
    if fields.get(1137, "") != version.application_version:
        return f"DefaultApplVerID (1137) must be {version.application_version}"
    return route_objection(logon)


def route_objection(logon: Message) -> str:
    if sum(len(logon.fields.get(tag, "")) for tag in SESSION_ROUTING_TAGS) > MAX_ROUTE_BYTES:
        return (
            f"The routing fields (50, 57, 142, 143) are limited to {MAX_ROUTE_BYTES} bytes in all"
        )
    return ""


def numbers_objection(logon: Message, next_in: int, next_out: int) -> str:
    """Why a logon that is otherwise good does not fit the session's numbers. Empty if it does."""
    if (number := int(logon.fields[34])) < next_in:
        return too_low(number, next_in)
    if not 0 < int(logon.fields.get(789, next_out)) <= next_out:
        return f"NextExpectedMsgSeqNum (789) must be from 1 to {next_out}"
    return ""


def too_low(number: int, next_in: int) -> str:
    return f"MsgSeqNum too low, expecting {next_in} but received {number}"


def reset_fault(reset: Message, next_in: int) -> Fault | None:
    if reset.fault is None and int(reset.fields[36]) < next_in:
        text = f"Attempt to lower the sequence number: NewSeqNo (36) is below {next_in}"
        return Fault(Why.WRONG_VALUE, 36, text)
    return reset.fault


def range_fault(first: int, last: int, newest: int) -> Fault | None:
    """Of a resend request, in which a `last` of 0 asks for all."""
    if not 0 < first <= newest:
        return Fault(Why.WRONG_VALUE, 7, f"BeginSeqNo (7) must be from 1 to {newest}")
    if last and last < first:
        return Fault(Why.WRONG_VALUE, 16, "EndSeqNo (16) is below BeginSeqNo")
    return None
