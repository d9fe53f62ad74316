"""Frames in, messages out."""

from operator import call

from simvenue.codecs.fix.fields import DATA_TAG_AFTER
from simvenue.codecs.fix.formats import CHECKS, Check
from simvenue.codecs.fix.layouts import Layout, Version
from simvenue.codecs.fix.tokens import SOH, tokenize
from simvenue.codecs.fix.validation import Fault, Why, find_fault
from simvenue.codecs.value import Value

_MAX_SHAPES = 256

# With every other byte taken out, a frame whose values hold no "=" reads "=", SOH, "=", SOH...
_NOT_SEPARATORS = bytes(set(range(256)) - set(b"=\x01"))


class Message(Value, frozen=True):
    type: str
    fields: dict[int, str]  # of a tag that repeats, the first value
    fault: Fault | None


class _Shape(Value, frozen=True):
    tags: tuple[int, ...]
    checks: tuple[Check, ...]


class Decoder:
    """A client sends the same tags in the same order again and again.

    So once a sequence of tags has passed, only the values of its like are checked.
    """

    def __init__(self, version: Version) -> None:
        self._version = version
        self._shapes: dict[tuple[str, ...], _Shape] = {}

    def decode(self, frame: bytes) -> Message:
        """Takes a frame from the framer. Raises GarbledError if it has no fields to judge."""
        parts = frame.decode("latin-1").replace(SOH, "=").split("=")
        values = parts[1::2]
        shape = self._shapes.get((values[2], *parts[::2]))
        if (
            shape is not None
            and frame.translate(None, _NOT_SEPARATORS) == b"=\x01" * len(values)
            and all(map(call, shape.checks, values))
        ):
            return Message(values[2], dict(zip(shape.tags, values, strict=True)), None)
        return self._decode_in_full(frame)

    def _decode_in_full(self, frame: bytes) -> Message:
        fields = list(tokenize(frame))
        kind = fields[2][1]
        layout = self._version.layouts.get(kind)
        fault: Fault | None
        if layout is not None and layout.inbound:
            fault = find_fault(self._version, layout, fields)
            if fault is None:
                self._remember(layout, tuple(tag for tag, _ in fields))
        elif layout is not None or kind in self._version.standard_types or kind.startswith("U"):
            fault = find_fault(self._version, None, fields)
        elif kind:
            fault = Fault(Why.INVALID_TYPE, None, "Invalid MsgType")
        else:
            fault = Fault(Why.NO_VALUE, 35, "Tag specified without a value: MsgType (35)")
        return Message(kind, dict(reversed(fields)), fault)

    def _remember(self, layout: Layout, tags: tuple[int, ...]) -> None:
        """Not with groups or data fields, whose structure depends on values."""
        slots = self._version.header | layout.slots | self._version.trailer
        if any(tag in DATA_TAG_AFTER or tag not in slots or slots[tag].members for tag in tags):
            return
        if len(self._shapes) >= _MAX_SHAPES:
            self._shapes.clear()
        shape = _Shape(tags, tuple(CHECKS[tag] for tag in tags))
        self._shapes[(layout.type, *map(str, tags), "")] = shape
