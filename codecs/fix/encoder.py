"""Messages in, frames out."""

import re
from collections.abc import Mapping

from simvenue.codecs.fix.checksum import TRAILERS, checksum
from simvenue.codecs.fix.tokens import SOH

# An answer goes back the way that its request came.
_REVERSED = {50: 57, 142: 143, 115: 128, 116: 129, 144: 145}
_REVERSED |= {theirs: ours for ours, theirs in _REVERSED.items()}
_ROUTING_TAGS = tuple(_REVERSED)
_ROUTING_PREFIXES = tuple(f"{tag}=" for tag in _REVERSED)
SESSION_ROUTING_TAGS = (50, 57, 142, 143)  # the others name a third party, and not the session

_OUR_FRAME = re.compile(
    r".*?\x0135=(.+?)\x01.*?\x0134=(\d+)\x0152=(.+?)\x01(.*)10=\d{3}\x01", re.DOTALL
)


def fields(*pairs: tuple[int, object]) -> str:
    """Encode tags and values, leaving out those that are None or empty."""
    return "".join([f"{tag}={value}\x01" for tag, value in pairs if value not in (None, "")])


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
        self._begin = f"8={begin_string}{SOH}9="
        self._comp_ids = fields((49, sender), (56, target))

    def encode(self, kind: str, number: int, sending_time: str, rest: str) -> bytes:
        """`rest` is encoded fields: any more of the header, and then the body."""
        body = f"35={kind}\x01{self._comp_ids}34={number}\x0152={sending_time}\x01{rest}"
        frame = f"{self._begin}{len(body)}\x01{body}".encode("latin-1")
        return frame + TRAILERS[checksum(frame)]
