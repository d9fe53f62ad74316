"""Primitives, admin blocks and SLE messages, to and from bytes."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from simvenue.codecs.discretion import HIDDEN, Discretion, Secrets
from simvenue.codecs.fixed.catalog import Catalogs, Envelope
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import MalformedError, Message
from simvenue.codecs.instants import to_datetime
from simvenue.codecs.value import Value

ENVELOPES = {
    "mmtp": Envelope(
        slice(5, 7),
        head=7,
        tail=1,
        filler=b" ",
        head_parts=((0, 1, "STX, the byte 0x02"), (1, 4, "the whole frame's length, in digits")),
        tail_part="ETX, the byte 0x03, after any data of variable length",
    ),
    "admin": Envelope(slice(0, 2), head=2, tail=0, filler=b" "),
    "sle": Envelope(
        slice(16, 20),
        head=20,
        tail=0,
        filler=b" ",
        head_parts=((0, 16, "the member's reference, padded with spaces"),),
    ),
}
MAX_FRAME_BYTES = 9999

_STX, _ETX = b"\x02", b"\x03"
_HEAD_BYTES = 7
_VARIABLE = ("DATA-MSG", "ERR-IND", "SRVC-MSG")
_REFERENCE, _FUNCTION = slice(0, 16), slice(16, 20)

_Envelope = tuple[bytes, Callable[[int], bytes], bytes, Callable[[str], bytes], bytes]


class Data(Value, frozen=True):
    """What a DATA-MSG carries."""

    sequence: int
    message_id: str
    business: bytes

    @property
    def reference(self) -> str:
        return self.business[_REFERENCE].rstrip(b" \0").decode("latin-1")

    @property
    def function(self) -> str:
        return self.business[_FUNCTION].decode("latin-1")


def framer(max_bytes: int = MAX_FRAME_BYTES) -> LengthFramer:
    return LengthFramer(_HEAD_BYTES, _length_of, _ETX[0], min(max_bytes, MAX_FRAME_BYTES))


def _length_of(head: bytes) -> int:
    if not head.startswith(_STX) or not head[1:5].isdigit():
        raise MalformedError("a frame must begin with STX and four digits of length")
    return int(head[1:5])


def _referenced(reference: str, business: bytes) -> bytes:
    size = _REFERENCE.stop
    return reference.encode("latin-1")[:size].ljust(size) + business[size:]


class MmtpCodec(Secrets):
    def __init__(self, catalogs: Catalogs) -> None:
        self.mmtp, self.sle, self._admin = catalogs.mmtp, catalogs.sle, catalogs.admin
        self._envelope = lru_cache(maxsize=16)(self._make_envelope)
        fixed = self.mmtp.layouts["DATA-MSG"].length + self._admin.layouts["E1"].length
        self._longest_business = MAX_FRAME_BYTES - fixed

    def encode(self, name: str, data: bytes = b"", **fields: object) -> bytes:
        layout = self.mmtp.layouts[name]
        data = data[: MAX_FRAME_BYTES - layout.length]
        if name in _VARIABLE:
            fields.setdefault("data_length", len(data))
        body = layout.pack(fields)[5:-1]
        return b"%b%04d%b%b%b" % (_STX, layout.length + len(data), body, data, _ETX)

    def decode(self, frame: bytes) -> Message:
        layout = self.mmtp.layout_of(frame)
        data = frame[layout.length - 1 : -1]
        if len(frame) < layout.length or (data and layout.name not in _VARIABLE):
            raise MalformedError(f"{layout.name} must be {layout.length} bytes long")
        fields = layout.unpack(frame)
        if len(data) != fields.get("admin_length", 0) + fields.get("data_length", 0):
            raise MalformedError(f"the lengths in {layout.name} do not add up")
        return Message(layout.name, fields, data)

    def encode_data(self, data: Data, now_ns: int) -> bytes:
        business = data.business
        before, sequence, between, message_id, after = self._envelope(now_ns, len(business))
        numbers = before, sequence(data.sequence), between, message_id(data.message_id), after
        return b"".join((*numbers, business[: self._longest_business], _ETX))

    def _make_envelope(self, now_ns: int, length: int) -> _Envelope:
        """All of a DATA-MSG before its business is the same throughout a step, but two fields."""
        primitive, stamps = self.mmtp.layouts["DATA-MSG"], self._admin.layouts["E1"]
        admin = stamps.pack({"sent": int(f"{to_datetime(now_ns):%m%d%H%M%S%f}"[:12])})
        lengths = {"admin_length": len(admin), "data_length": length}
        head = self.encode("DATA-MSG", admin + bytes(length), **lengths)
        first, second = primitive.places["sequence"], stamps.places["message_id"]
        between = head[first.stop : primitive.length - 1] + admin[: second.start]
        writers = primitive.writer("sequence"), stamps.writer("message_id")
        return head[: first.start], writers[0], between, writers[1], admin[second.stop :]

    def decode_data(self, message: Message) -> Data:
        length = message.fields["admin_length"]
        admin, business = message.data[:length], message.data[length:]
        layout = self._admin.layout_of(admin)
        if length != layout.length:
            raise MalformedError(f"the admin block {layout.name} must be {layout.length} bytes")
        message_id = layout.unpack(admin)["message_id"]
        if not message_id:
            raise MalformedError("a DATA-MSG needs a message id")
        return Data(message.fields["sequence"], message_id, business)

    def encode_business(self, name: str, reference: str, fields: Mapping[str, Any]) -> bytes:
        return _referenced(reference, self.sle.layouts[name].pack(fields))

    def encode_business_from(self, name: str, known: Mapping[str, Any]) -> bytes:
        return _referenced(known.get("reference", ""), self.sle.layouts[name].pack_from(known))

    def decode_business(self, data: Data) -> Message:
        layout = self.sle.layout_of(data.business)
        if len(data.business) < layout.length:
            raise MalformedError(f"{layout.code} must be {layout.length} bytes long")
        fields = layout.unpack(data.business)
        fields.setdefault("reference", data.reference)
        return Message(layout.name, fields)

    def without_secrets(self, frame: bytes) -> bytes:
        """A frame that cannot be read might be a logon, and so keeps only its head."""
        try:
            message = self.decode(frame)
        except MalformedError:
            return frame[:_HEAD_BYTES] + _ETX
        if message.name != "CONX-REQ":
            return frame
        fields = message.fields | {"password": HIDDEN}
        if fields["options"].strip("01"):  # a field of the wrong width has moved the password
            fields["options"] = HIDDEN
        return self.encode(message.name, b"", **fields)

    def accepted_logon(self, frame: bytes, _: Discretion) -> bytes:
        return self.without_secrets(frame)

    def refused_logon(self, frame: bytes, discretion: Discretion) -> bytes:
        try:
            message = self.decode(self.without_secrets(frame))
        except MalformedError:
            return self.without_secrets(frame)
        if message.name != "CONX-REQ":
            return self.encode(message.name)
        subscriber = discretion.known(message.fields["subscriber"])
        return self.encode(message.name, b"", **(message.fields | {"subscriber": subscriber}))
