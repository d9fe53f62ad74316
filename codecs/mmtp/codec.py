"""Primitives, admin blocks and SLE messages, to and from bytes."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import Layout, MalformedError, Message
from simvenue.codecs.instants import to_datetime
from simvenue.codecs.value import Value

MAX_FRAME_BYTES = 9999

_STX, _ETX = b"\x02", b"\x03"
_HEAD_BYTES = 7
_VARIABLE = ("DATA-MSG", "ERR-IND", "SRVC-MSG")
_REFERENCE, _FUNCTION = slice(0, 16), slice(16, 20)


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


def _framed(layout: Layout, primitive: bytes, data: bytes) -> bytes:
    data = data[: MAX_FRAME_BYTES - layout.length]
    return b"%b%04d%b%b%b" % (_STX, layout.length + len(data), primitive[5:-1], data, _ETX)


def _referenced(reference: str, business: bytes) -> bytes:
    size = _REFERENCE.stop
    return reference.encode("latin-1")[:size].ljust(size) + business[size:]


@lru_cache(maxsize=8)
def _admin_time(now_ns: int) -> int:
    """MMDDHHMMSS and hundredths."""
    return int(f"{to_datetime(now_ns):%m%d%H%M%S%f}"[:12])


class MmtpCodec:
    def __init__(self, catalogs: Catalogs) -> None:
        self.mmtp, self.sle, self._admin = catalogs.mmtp, catalogs.sle, catalogs.admin

    def encode(self, name: str, data: bytes = b"", **fields: object) -> bytes:
        layout = self.mmtp.layouts[name]
        if name in _VARIABLE:
            fields.setdefault("data_length", min(len(data), MAX_FRAME_BYTES - layout.length))
        return _framed(layout, layout.pack(fields), data)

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
        stamps = {"message_id": data.message_id, "sent": _admin_time(now_ns)}
        admin, layout = self._admin.layouts["E1"].pack_from(stamps), self.mmtp.layouts["DATA-MSG"]
        lengths = len(admin), len(data.business)
        head = {"sequence": data.sequence, "admin_length": lengths[0], "data_length": lengths[1]}
        return _framed(layout, layout.pack_from(head), admin + data.business)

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
        return self.encode(message.name, b"", **(message.fields | {"password": "***"}))
