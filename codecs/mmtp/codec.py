"""Primitives, admin blocks and SLE messages, to and from bytes."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any

from simvenue.codecs.discretion import HIDDEN, Discretion, Secrets
from simvenue.codecs.fixed.catalog import Catalogs, Envelope
from simvenue.codecs.fixed.field_types import Field
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.fixed.layout import Layout, MalformedError, Message
from simvenue.codecs.fixed.packing import Pack, Recurring, cutter, packer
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
_LENGTH, _OWN_REFERENCE = Field("length", 1, 4, "N"), Field("reference", 0, _REFERENCE.stop, "X")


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


def referenced(reference: str, business: bytes) -> bytes:
    size = _REFERENCE.stop
    return reference.encode("latin-1")[:size].ljust(size) + business[size:]


def _moved(fields: Iterable[Field], by: int) -> list[Field]:
    return [Field(each.name, each.offset + by, each.size, each.type) for each in fields]


@lru_cache(maxsize=64)
def _cutter(
    primitive: Layout, admin: Layout, business: Layout, length: int, names: tuple[str, ...]
) -> Callable[[bytes], tuple[Any, ...]]:
    start = primitive.length - 1
    inner = _moved((_OWN_REFERENCE, *business.fields), start + admin.length)
    fields = (*primitive.fields, *_moved(admin.fields, start), *inner)
    blanks = {_OWN_REFERENCE.name: ""} | primitive.blanks | admin.blanks | business.blanks
    named = [each for each in fields if each.name in names]
    return cutter(named, {name: blanks[name] for name in names}, length)


class MmtpCodec(Secrets):
    def __init__(self, catalogs: Catalogs) -> None:
        self.mmtp, self.sle, self._admin = catalogs.mmtp, catalogs.sle, catalogs.admin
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
        return self.frame_data(data.sequence, data.message_id, data.business, now_ns)

    def frame_data(self, sequence: int, message_id: str, business: bytes, now_ns: int) -> bytes:
        head = self._data_head(sequence, message_id, (now_ns, len(business)))
        return b"".join((head, business[: self._longest_business], _ETX))

    @cached_property
    def _data_head(self) -> Pack:
        """All of a DATA-MSG before its business is the same throughout a step, but two fields."""
        primitive, admin = self.mmtp.layouts["DATA-MSG"], self._admin.layouts["E1"]
        fields = (_LENGTH, *primitive.fields, *_moved(admin.fields, primitive.length - 1))
        empty = self.encode("DATA-MSG", admin.pack({}))[:-1]

        def values(given: tuple[int, int]) -> tuple[int, ...]:
            now_ns, length = given
            whole = len(empty) + min(length, self._longest_business) + len(_ETX)
            return whole, admin.length, length, int(f"{to_datetime(now_ns):%m%d%H%M%S%f}"[:12])

        step = Recurring((_LENGTH.name, "admin_length", "data_length", "sent"), values)
        return packer(fields, empty, ("sequence", "message_id", step))

    def cutter(self, frame: bytes, names: tuple[str, ...]) -> Callable[[bytes], tuple[Any, ...]]:
        """For DATA-MSGs that have the length and the layouts of this one, which is well formed.

        The function gives all their other bytes, and then the values of these fields.
        """
        start = self.mmtp.layouts["DATA-MSG"].length - 1
        admin = self._admin.layout_of(frame[start:])
        business = self.sle.layout_of(frame[start + admin.length :])
        return _cutter(self.mmtp.layouts["DATA-MSG"], admin, business, len(frame), names)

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
        return referenced(reference, self.sle.layouts[name].pack(fields))

    def encode_business_from(self, name: str, known: Mapping[str, Any]) -> bytes:
        return referenced(known.get("reference", ""), self.sle.layouts[name].pack_from(known))

    def business_packer(self, name: str, *arguments: str | Recurring) -> Pack:
        """As `Layout.packer`. The reference is a field like the others."""
        layout = self.sle.layouts[name]
        return packer((_OWN_REFERENCE, *layout.fields), layout.pack({}), arguments)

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
