"""A frame of a transcript, decoded by its layout."""

from dataclasses import dataclass

from simvenue.ops.audit.transcript import Entry
from simvenue.ops.inspection.wire import UNREADABLE, Wire
from simvenue.ops.protocols.messages import WireMessage


@dataclass(slots=True)
class Message:
    entry: Entry
    name: str
    fields: dict[str, str | int]
    decoded: WireMessage | None = None  # in which the entries of a group are all there

    def text(self, field: str) -> str:
        return str(self.fields.get(field, ""))

    def whole(self, field: str) -> int:
        value = self.fields.get(field)
        return value if isinstance(value, int) else 0

    def content(self, *left_out: str) -> tuple[object, ...]:
        return self.name, *(value for name, value in self.fields.items() if name not in left_out)


class Reader:
    """A frame that is made and then written is read once."""

    def __init__(self, wire: Wire, protocol: str) -> None:
        self._wire, self._protocol = wire, protocol
        self._last: Message | None = None

    def __call__(self, entry: Entry) -> Message:
        if not entry.frame:
            return Message(entry, UNREADABLE, {})
        if (last := self._last) and last.entry.frame is entry.frame:
            return Message(entry, last.name, last.fields, last.decoded)
        decoded = self._wire.decode(self._protocol, entry.frame)
        fields = {each.name: each.value for each in decoded.fields}
        self._last = Message(entry, decoded.name, fields, decoded)
        return self._last
