"""MEFF's binary messages, to and from bytes."""

from datetime import date
from functools import lru_cache

from simvenue.codecs.discretion import HIDDEN, Discretion, Secrets
from simvenue.codecs.fixed.catalog import Catalogs, Envelope
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import Fields, Layout, MalformedError, Message
from simvenue.codecs.fixed.packing import Pack, Recurring

ENVELOPES = {
    "meff": Envelope(
        slice(2, 3),
        head=3,
        tail=0,
        filler=b"\0",
        head_parts=((0, 2, "the whole frame's length, little-endian"),),
    )
}
MAX_FRAME_BYTES = 1300
NO_PRICE = -(2**63)
HEAD_BYTES = 3
_LENGTH_BYTES = 2
_LOGON_TEXTS = ("username", "software_name", "protocol_version")
_SMALLEST_TEXT = 0x20 << 24  # four bytes of text, read as a number
_EPOCH = date(1970, 1, 1)


def framer(max_bytes: int = MAX_FRAME_BYTES) -> LengthFramer:
    def length_of(head: bytes) -> int:
        return int.from_bytes(head, "little")

    return LengthFramer(_LENGTH_BYTES, length_of, None, min(max_bytes, MAX_FRAME_BYTES))


@lru_cache(maxsize=64)
def day_number(day: date | None) -> int:
    return (day - _EPOCH).days if day else 0


def with_length(raw: bytes) -> bytes:
    return len(raw).to_bytes(_LENGTH_BYTES, "little") + raw[_LENGTH_BYTES:]


class MeffCodec(Secrets):
    def __init__(self, catalogs: Catalogs) -> None:
        self.meff = catalogs.meff

    def encode(self, name: str, **fields: object) -> bytes:
        return with_length(self.meff.layouts[name].pack(fields))

    def encode_from(self, name: str, known: Fields) -> bytes:
        return with_length(self.meff.layouts[name].pack_from(known))

    def packer(self, name: str, *arguments: str | Recurring) -> Pack:
        """As `Layout.packer`, of whole frames."""
        return self.meff.layouts[name].packer(*arguments, framed=with_length)

    def decode(self, frame: bytes) -> Message:
        layout = self._layout_of(frame)
        if len(frame) == HEAD_BYTES:  # a bare heartbeat
            return Message(layout.name, layout.blanks.copy())
        return Message(layout.name, layout.unpack(frame))

    def without_secrets(self, frame: bytes) -> bytes:
        """A frame that cannot be read might be a logon, and so keeps only its head."""
        try:
            if self._layout_of(frame).name != "logon":
                return frame
            message = self.decode(frame)
        except MalformedError:
            return frame[:HEAD_BYTES]
        return self.encode("logon", **(message.fields | {"password": HIDDEN}))

    def accepted_logon(self, frame: bytes, discretion: Discretion) -> bytes:
        fields = self.decode(frame).fields
        fields |= {"password": HIDDEN, "software_name": discretion.text(fields["software_name"])}
        return self.encode("logon", **fields)

    def refused_logon(self, frame: bytes, discretion: Discretion) -> bytes:
        """A field of the wrong width moves the password into the others, even into a number."""
        try:
            message = self.decode(frame)
        except MalformedError:
            return frame[:HEAD_BYTES]
        if message.name != "logon":
            return self.encode(message.name)
        given = message.fields
        kept: Fields = {name: discretion.known(given[name]) for name in _LOGON_TEXTS}
        if given["expected_sequence_number"] < _SMALLEST_TEXT:
            kept |= {name: given[name] for name in ("expected_sequence_number", "subscriptions")}
        return self.encode("logon", password=HIDDEN, **kept)

    def farewell(self, reason: str, sequence: int = 0) -> bytes:
        code = self.meff.code("logout_reason", reason)
        return self.encode("logout-response", sequence=sequence, logout_reason=code)

    def _layout_of(self, frame: bytes) -> Layout:
        """A member's heartbeat may have no body, and a 0x72 may lack its last byte."""
        layout = self.meff.layout_of(frame)
        if len(frame) != layout.length:
            shorter = {"heartbeat": HEAD_BYTES, "mass-cancel-done": layout.length - 1}
            if len(frame) != shorter.get(layout.name):
                raise MalformedError(f"{layout.code} must be {layout.length} bytes long")
        return layout
