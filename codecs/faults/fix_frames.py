"""How a fault reads a FIX frame, and changes one of the venue's."""

import re

from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.trigger import ACK, CANCEL, FILL, ORDER, REPLACE, Gist
from simvenue.codecs.fix.checksum import TRAILERS, checksum
from simvenue.codecs.fix.fields import SECRET_TAGS, label, tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import SOH, readable_fields

POSS_DUP = str(Tag.PossDupFlag)

_SESSION_TYPES = (
    *(MsgType.Heartbeat, MsgType.TestRequest, MsgType.ResendRequest, MsgType.Reject),
    *(MsgType.SequenceReset, MsgType.Logout, MsgType.Logon),
)
_HEADER_TAGS = tags_named("""
    SenderCompID TargetCompID MsgSeqNum SendingTime PossDupFlag PossResend OrigSendingTime
    SenderSubID TargetSubID SenderLocationID TargetLocationID LastMsgSeqNumProcessed
    OnBehalfOfCompID OnBehalfOfSubID OnBehalfOfLocationID
    DeliverToCompID DeliverToSubID DeliverToLocationID
""")
_TYPE_CODE = re.compile(r"[0-9A-Za-z]{1,2}|U[0-9A-Z]{1,8}")
_TAG_NUMBER = re.compile(r"[0-9]{1,9}")
_MISSING_BYTES = 5
_REQUESTS = {
    MsgType.NewOrderSingle: ORDER,
    MsgType.OrderCancelRequest: CANCEL,
    MsgType.OrderCancelReplaceRequest: REPLACE,
}
_REPORTS = {"0": ACK, "1": FILL, "2": FILL, "F": FILL}  # by ExecType

_Fields = list[tuple[int, str]]


def gist(frame: bytes) -> Gist:
    fields = readable_fields(frame)
    first = dict(reversed(fields))
    kind, resent = first.get(Tag.MsgType, ""), first.get(Tag.PossDupFlag) == "Y"
    texts = tuple((str(tag), value) for tag, value in fields)
    role = _REQUESTS.get(kind)
    if kind == MsgType.ExecutionReport and first.get(Tag.ExecTransType, "0") == "0":
        role = _REPORTS.get(first.get(Tag.ExecType, ""))
    return Gist((kind, role) if role else (kind,), kind not in _SESSION_TYPES, resent, texts)


def type_called(name: str) -> str:
    """By its code or its name. Blank if there is none."""
    return name if _TYPE_CODE.fullmatch(name) else str(vars(MsgType).get(name, ""))


def tag_called(name: str) -> int:
    """By its number or its name. 0 if there is none."""
    tag = int(name if _TAG_NUMBER.fullmatch(name) else vars(Tag).get(name, 0))
    if tag in SECRET_TAGS:
        raise BadFaultError(f"{label(tag)} may not be named, as the journal would keep its value")
    return tag


def with_wrong_checksum(frame: bytes) -> bytes:
    checked = frame[: -len(TRAILERS[0])]
    return checked + TRAILERS[(checksum(checked) + 1) % len(TRAILERS)]


def shortened(frame: bytes) -> bytes:
    return _framed(readable_fields(frame), _MISSING_BYTES)


def with_tag_set(frame: bytes, tag: int, value: str) -> bytes:
    fields = readable_fields(frame)
    place = next((place for place, each in enumerate(fields) if each[0] == tag), None)
    if place is None:
        return with_tag_added(frame, tag, value)
    fields[place] = tag, value
    return _framed(fields)


def with_tag_added(frame: bytes, tag: int, value: str) -> bytes:
    """At the end of the header or of the body, whichever it belongs to."""
    fields = readable_fields(frame)
    header = [place + 1 for place, each in enumerate(fields) if each[0] in _HEADER_TAGS]
    fields.insert(header[-1] if header and tag in _HEADER_TAGS else len(fields), (tag, value))
    return _framed(fields)


def without_tag(frame: bytes, tag: int) -> bytes:
    return _framed([each for each in readable_fields(frame) if each[0] != tag])


def as_duplicate(frame: bytes, sending_time: str) -> bytes:
    first = dict(reversed(readable_fields(frame)))
    original = first.get(Tag.OrigSendingTime, first[Tag.SendingTime])
    frame = with_tag_set(frame, Tag.SendingTime, sending_time)
    frame = with_tag_set(frame, Tag.PossDupFlag, "Y")
    return with_tag_set(frame, Tag.OrigSendingTime, min(original, sending_time))


def _framed(fields: _Fields, missing_bytes: int = 0) -> bytes:
    """The first field stays the first, and the length and the checksum are made anew."""
    begin, *rest = (
        f"{tag}={value}{SOH}" for tag, value in fields if tag not in (Tag.BodyLength, Tag.CheckSum)
    )
    body = "".join(rest)
    frame = f"{begin}{Tag.BodyLength}={len(body) - missing_bytes}{SOH}{body}".encode("latin-1")
    return frame + TRAILERS[checksum(frame)]
