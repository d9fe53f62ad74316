"""Cuts a frame into tags and values, without judging them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress

from simvenue.codecs.discretion import HIDDEN, Discretion
from simvenue.codecs.fix.fields import DATA_TAG_AFTER, SECRET_TAGS, tags_named
from simvenue.codecs.fix.tags import MsgType, Tag

SOH = "\x01"

_TAG = re.compile(r"(-?[0-9]{1,9})=")
_FIELD = re.compile(rf"(?<![^\x01]){_TAG.pattern}([^\x01]*)\x01")
_LENGTH = re.compile(r"[0-9]{1,9}")
_STAMP_TAGS = tags_named("""
    BodyLength CheckSum MsgSeqNum PossDupFlag SendingTime TransactTime PossResend OrigSendingTime
    LastMsgSeqNumProcessed
""")
_STAMPS = re.compile(rb"\x01(?:%b)=[^\x01]*" % b"|".join(b"%d" % tag for tag in _STAMP_TAGS))
_SECRET_NUMBERS = b"|".join(b"%d=" % tag for tag in sorted(SECRET_TAGS))
_SECRET_TAG = rb"%b|00*(?:%b)" % (_SECRET_NUMBERS, _SECRET_NUMBERS)  # each begins with a literal
_CREDENTIAL_TYPES = f"{Tag.MsgType}=(?:{MsgType.Logon}|{MsgType.UserRequest})(?![A-Z])".encode()
_CREDENTIALS = re.compile(rb"\x01" + _CREDENTIAL_TYPES)
_SECRET = re.compile(rb"\x01(?:%b|%b)" % (_SECRET_TAG, _CREDENTIAL_TYPES))
_DISCRETION = Discretion()


class GarbledError(Exception):
    """The frame cannot be cut into fields."""


def tokenize(
    frame: bytes, data_tags: Mapping[int, int] = DATA_TAG_AFTER
) -> Iterable[tuple[int, str]]:
    """Iterating over the result may raise GarbledError."""
    text = frame.decode("latin-1")
    found = _FIELD.findall(text)
    if len(found) == text.count(SOH) and text.endswith(SOH):
        fields = [(int(tag), value) for tag, value in found]
        if data_tags.keys().isdisjoint(dict(fields)):
            return fields
    return _field_by_field(text, data_tags)


def _field_by_field(text: str, data_tags: Mapping[int, int]) -> Iterator[tuple[int, str]]:
    start = 0
    data_tag, data_length = None, 0
    while start < len(text):
        match = _TAG.match(text, start)
        if match is None:
            raise GarbledError("a field does not begin with a tag number")
        tag = int(match[1])
        end = match.end() + data_length if tag == data_tag else text.find(SOH, match.end())
        if end < 0 or text[end : end + 1] != SOH:
            raise GarbledError(f"tag {tag} does not end where it should")
        value = text[match.end() : end]
        yield tag, value
        start = end + 1
        data_tag = data_tags.get(tag) if _LENGTH.fullmatch(value) else None
        data_length = int(value) if data_tag else 0


def readable_fields(frame: bytes) -> list[tuple[int, str]]:
    """The fields up to the first that is garbled."""
    fields: list[tuple[int, str]] = []
    with suppress(GarbledError):
        fields += tokenize(frame)
    return fields


def first_values(frame: bytes) -> dict[int, str]:
    """Of the readable fields. A tag that repeats keeps its first value, as in a decoded message."""
    return dict(reversed(readable_fields(frame)))


def may_have_secrets(frames: tuple[bytes, ...]) -> bool:
    """Quicker than to look at each."""
    return _SECRET.search(b"".join(frames)) is not None


def has_credentials(frame: bytes) -> bool:
    """Whether it is of a type in which a slip may have put a password anywhere."""
    return _CREDENTIALS.search(frame) is not None


def without_secrets(frame: bytes) -> bytes:
    """The frame as it may be stored. Its BodyLength and CheckSum stay those of the original."""
    if not _SECRET.search(frame):
        return frame
    return rewritten(readable_fields(frame), lambda _, value: _DISCRETION.text(value))


def rewritten(fields: Iterable[tuple[int, str]], shown: Callable[[int, str], str]) -> bytes:
    """Passwords are hidden, and `shown` gives what is kept of any other value."""
    kept: list[tuple[int, str]] = []
    for tag, value in fields:
        value = HIDDEN if tag in SECRET_TAGS else shown(tag, value)
        if DATA_TAG_AFTER.get(tag) in SECRET_TAGS:
            value = str(len(HIDDEN))
        elif kept and DATA_TAG_AFTER.get(kept[-1][0]) == tag:
            kept[-1] = kept[-1][0], str(len(value))
        kept.append((tag, value))
    return "".join(f"{tag}={value}{SOH}" for tag, value in kept).encode("latin-1")


def essence(frame: bytes) -> bytes:
    """What stays the same when a member sends the message again."""
    return _STAMPS.sub(b"", without_secrets(frame))
