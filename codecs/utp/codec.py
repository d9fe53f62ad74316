"""UTP Direct messages, to and from bytes."""

from functools import lru_cache

from simvenue.codecs.discretion import Discretion, Secrets
from simvenue.codecs.fixed.catalog import Catalogs, Envelope
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.fixed.packing import Pack, Recurring
from simvenue.codecs.prices import DECIMALS, scaled, unscaled

ENVELOPES = {
    "utp": Envelope(
        slice(0, 1),
        head=4,
        tail=1,
        filler=b"\0",
        head_parts=((1, 1, "the version"), (2, 2, "the whole frame's length, big-endian")),
        tail_part="the byte 0x0A",
    )
}
MAX_FRAME_BYTES = 4096

_HEAD_BYTES = 4
_TERMINATOR = 0x0A
_LARGEST_DIGITS = 2**31 - 1


def framer(max_bytes: int = MAX_FRAME_BYTES) -> LengthFramer:
    limit = min(max_bytes, MAX_FRAME_BYTES)
    return LengthFramer(_HEAD_BYTES, lambda head: int.from_bytes(head[2:]), _TERMINATOR, limit)


@lru_cache(maxsize=4096)
def price_values(price: int) -> tuple[int, str]:
    """The digits, and the scale."""
    digits, decimals = unscaled(price, _LARGEST_DIGITS)
    return digits, str(decimals)


def price_fields(price: int, name: str = "price") -> Fields:
    digits, scale = price_values(price)
    return {name: digits, "scale": scale}


def price_in(fields: Fields, name: str = "price") -> int:
    scale = fields["scale"]
    price = scaled(fields[name], int(scale)) if scale.isascii() and scale.isdigit() else None
    if price is None:
        raise MalformedError(f"{name} needs a scale, and at most {DECIMALS} decimals")
    return price


class UtpCodec(Secrets):
    def __init__(self, catalogs: Catalogs) -> None:
        self.utp = catalogs.utp
        self._version = str(self.utp.code("version", "current")).encode("latin-1", "replace")[:1]

    def encode(self, name: str, **fields: object) -> bytes:
        return self._framed(self.utp.layouts[name].pack(fields))

    def encode_from(self, name: str, known: Fields) -> bytes:
        return self._framed(self.utp.layouts[name].pack_from(known))

    def packer(self, name: str, *arguments: str | Recurring) -> Pack:
        """As `Layout.packer`, of whole frames."""
        return self.utp.layouts[name].packer(*arguments, framed=self._framed)

    def decode(self, frame: bytes) -> Message:
        layout = self.utp.layout_of(frame)
        if frame[1:2] != self._version:
            raise MalformedError(f"the version must be {self._version.decode('latin-1')}")
        if len(frame) != layout.length:
            raise MalformedError(f"{layout.code} must be {layout.length} bytes long")
        return Message(layout.name, layout.unpack(frame))

    def refusal(self, reason: str, text: str, last_received: int = 0, last_sent: int = 0) -> bytes:
        numbers = {"last_received": last_received, "last_sent": last_sent}
        code = self.utp.code("logon_refusal", reason)
        return self.encode("logon-reject", reason=code, text=text, **numbers)

    def accepted_logon(self, frame: bytes, _: Discretion) -> bytes:
        return frame

    def refused_logon(self, frame: bytes, discretion: Discretion) -> bytes:
        """This logon has no password, but the frame may be another protocol's."""
        try:
            message = self.decode(frame)
        except MalformedError:
            return frame[:_HEAD_BYTES]
        if message.name != "logon":
            return self.encode(message.name)
        user = discretion.name(message.fields["user"])
        return self.encode("logon", last_received=message.fields["last_received"], user=user)

    def _framed(self, raw: bytes) -> bytes:
        head = raw[0], self._version or b" ", len(raw).to_bytes(2)
        return b"%c%b%b%b%c" % (*head, raw[_HEAD_BYTES:-1], _TERMINATOR)
