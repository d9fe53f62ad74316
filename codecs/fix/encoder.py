"""Messages in, frames out."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import count
from zlib import adler32

from simvenue.codecs.fix.checksum import EXACT_ASCII_BYTES, TRAILERS, checksum
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.tokens import SOH

# An answer goes back the way that its request came.
_REVERSED = {
    Tag.SenderSubID: Tag.TargetSubID,
    Tag.SenderLocationID: Tag.TargetLocationID,
    Tag.OnBehalfOfCompID: Tag.DeliverToCompID,
    Tag.OnBehalfOfSubID: Tag.DeliverToSubID,
    Tag.OnBehalfOfLocationID: Tag.DeliverToLocationID,
}
_REVERSED |= {theirs: ours for ours, theirs in _REVERSED.items()}
_ROUTING_TAGS = tuple(_REVERSED)
# The others name a third party, and not the session.
SESSION_ROUTING_TAGS = tags_named("SenderSubID TargetSubID SenderLocationID TargetLocationID")

_OUR_FRAME = re.compile(
    rf".*?\x01{Tag.MsgType}=(.+?)\x01.*?\x01{Tag.MsgSeqNum}=(\d+)\x01"
    rf"{Tag.SendingTime}=(.+?)\x01(.*){Tag.CheckSum}=\d{{3}}\x01",
    re.DOTALL,
)


def fields(*pairs: tuple[int, object]) -> str:
    """Encode tags and values, leaving out those that are None or empty."""
    return "".join([f"{tag}={value}\x01" for tag, value in pairs if value not in (None, "")])


def copied(given: Mapping[int, str], *tags: int) -> str:
    """Encode those of a message's fields that it has."""
    return fields(*[(tag, given.get(tag)) for tag in tags])


def template(*tags: int) -> Callable[..., str]:
    """Encodes a value for each tag, and leaves none out. It is quick when the values recur."""
    text = "".join(f"{tag}=%s\x01" for tag in tags)
    return lru_cache(maxsize=1024)(lambda *values: text % values)


def prefixes(*tags: int) -> tuple[str, ...]:
    """For the f-strings of the order path."""
    return tuple(f"{tag}=" for tag in tags)


_ROUTING_PREFIXES = prefixes(*_REVERSED)
_TYPE, _NUMBER, _TIME = prefixes(Tag.MsgType, Tag.MsgSeqNum, Tag.SendingTime)


def reverse_route(request: Mapping[int, str]) -> str:
    """The header fields for an answer to the request."""
    if request.keys().isdisjoint(_ROUTING_TAGS):
        return ""
    return fields(*((ours, request.get(theirs)) for theirs, ours in _REVERSED.items()))


def has_route(rest: str) -> bool:
    """Of the fields that follow a message's SendingTime."""
    return rest.startswith(_ROUTING_PREFIXES)


def split_own(frame: bytes) -> tuple[str, str, str]:
    """The type, the SendingTime and all that follows it, of a frame that Encoder made."""
    match = _OUR_FRAME.fullmatch(frame.decode("latin-1"))
    if match is None:
        raise ValueError("not a frame of this encoder")
    return match[1], match[3], match[4]


class Encoder:
    def __init__(self, begin_string: str, sender: str, target: str) -> None:
        self._begin = f"{Tag.BeginString}={begin_string}{SOH}{Tag.BodyLength}="
        self._comp_ids = fields((Tag.SenderCompID, sender), (Tag.TargetCompID, target))

    def encode(self, kind: str, number: int, sending_time: str, rest: str) -> bytes:
        """`rest` is encoded fields: any more of the header, and then the body."""
        body = (
            f"{_TYPE}{kind}\x01{self._comp_ids}{_NUMBER}{number}\x01{_TIME}{sending_time}\x01{rest}"
        )
        frame = f"{self._begin}{len(body)}\x01{body}".encode("latin-1")
        return frame + TRAILERS[checksum(frame)]

    def encode_all(self, kind: str, first: int, sending_time: str, rests: list[str]) -> list[bytes]:
        """The same for messages of one type and time, which are numbered from `first` on."""
        before = f"\x01{_TYPE}{kind}\x01{self._comp_ids}{_NUMBER}"
        after = f"\x01{_TIME}{sending_time}\x01"
        begin, fixed, frames = self._begin, len(before) + len(after) - len(SOH), []
        for number, rest in zip(map(str, count(first)), rests):  # noqa: B905
            text = f"{begin}{fixed + len(number) + len(rest)}{before}{number}{after}{rest}"
            frame = text.encode("latin-1")
            exact = len(text) <= EXACT_ASCII_BYTES and text.isascii()
            frames.append(frame + TRAILERS[adler32(frame, 0) & 0xFF if exact else checksum(frame)])
        return frames
