"""A FIX frame of a transcript."""

import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from simvenue.codecs.discretion import HIDDEN
from simvenue.codecs.fix.fields import DATA_TAG_AFTER, label, tags_named
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import first_values, may_have_secrets, readable_fields
from simvenue.ops.audit.transcript import KEPT_BYTES, Entry, Step

GARBLED, CUT_SHORT = "garbled", "cut short"
NEVER_RESENT = (
    *(MsgType.Heartbeat, MsgType.TestRequest, MsgType.ResendRequest),
    *(MsgType.Logout, MsgType.Logon),
)
SESSION_TYPES = (*NEVER_RESENT, MsgType.SequenceReset, MsgType.Reject)
REPORTS = (MsgType.ExecutionReport, MsgType.OrderCancelReject)
OF_THE_SENDING = frozenset(
    tags_named("""
        BeginString BodyLength CheckSum MsgSeqNum PossDupFlag PossResend SendingTime
        OrigSendingTime LastMsgSeqNumProcessed ApplVerID
    """)
)

_MOST_DIGITS = 18
_LONGEST_FRAME = 2**30
_FIELD = re.compile(r"(?<![^\x01])([0-9]{1,9})=([^\x01]*)\x01")
_TRAILER = re.compile(rb"\x01%d=[^\x01]*\x01\Z" % Tag.CheckSum)


@dataclass(slots=True)
class Message:
    entry: Entry
    fields: dict[int, str]
    type: str
    number: int  # 0 if it has none
    is_duplicate: bool

    def get(self, tag: int) -> str:
        return self.fields.get(tag, "")

    def whole(self, tag: int) -> int | None:
        return _whole(self.fields.get(tag, ""))

    @property
    def is_gap_fill(self) -> bool:
        return self.type == MsgType.SequenceReset and self.get(Tag.GapFillFlag) == "Y"

    @property
    def is_reset(self) -> bool:
        return self.type == MsgType.SequenceReset and not self.is_gap_fill

    @property
    def next_number(self) -> int:
        """The number that follows it."""
        if self.type == MsgType.SequenceReset:
            return self.whole(Tag.NewSeqNo) or 0
        return self.number + 1


class Reader:
    """A frame that is made and then written is read once."""

    def __init__(self) -> None:
        self._frame = b""
        self._fields: dict[int, str] = {}

    def __call__(self, entry: Entry) -> Message:
        frame = entry.frame
        if frame is not self._frame:
            self._frame, self._fields = frame, _fields_of(frame)
        fields = self._fields
        note_garbling(entry)
        number = _whole(fields.get(Tag.MsgSeqNum, "")) or 0
        entry.resets |= entry.step is Step.LOGON and number == 1  # older journals do not say so
        duplicate = fields.get(Tag.PossDupFlag) == "Y"
        return Message(entry, fields, fields.get(Tag.MsgType, ""), number, duplicate)


def note_garbling(entry: Entry) -> None:
    if entry.watched and entry.step is Step.OUT and not _is_sound(entry.frame):
        entry.fate = GARBLED if _TRAILER.search(entry.frame) else CUT_SHORT


def has_right_length(frame: bytes) -> bool:
    """Of a garbled frame, after which a parser then knows where the next one begins."""
    return f"{label(Tag.CheckSum)} is wrong" in FixFramer(_LONGEST_FRAME).feed(frame).garbled


def differences(original: bytes, copy: bytes) -> list[int]:
    """The tags that a resend has changed, added or dropped. 10.0 is the same as 10."""
    if len(original) == KEPT_BYTES:  # the rest has not been kept
        return []
    one, other = (
        {(tag, _plain(text)) for tag, text in readable_fields(frame) if tag not in OF_THE_SENDING}
        for frame in (original, copy)
    )
    return sorted({tag for tag, _ in one ^ other})


def _fields_of(frame: bytes) -> dict[int, str]:
    """As `first_values`, and several times faster for a frame without a data field."""
    pairs = _FIELD.findall(frame.decode("latin-1"))
    fields = {int(tag): value for tag, value in reversed(pairs)}
    plain = len(pairs) == frame.count(1) and fields.keys().isdisjoint(DATA_TAG_AFTER)
    return fields if plain else first_values(frame)


def _plain(text: str) -> str | Decimal:
    try:
        return Decimal(text) if text.replace(".", "", 1).isdecimal() else text
    except InvalidOperation:
        return text


def _whole(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else None


def _is_sound(frame: bytes) -> bool:
    """To hide a password leaves the length and the checksum wrong."""
    frames = (frame,)
    return FixFramer(_LONGEST_FRAME).feed(frame).frames == frames or (
        may_have_secrets(frames) and HIDDEN.encode() in frame
    )
