"""Frames in, messages out."""

import re
from collections.abc import Callable

from simvenue.codecs.fix.fields import DATA_TAG_AFTER
from simvenue.codecs.fix.formats import PARSERS, pattern
from simvenue.codecs.fix.groups import Entry, read_groups
from simvenue.codecs.fix.layouts import Layout, Version
from simvenue.codecs.fix.tokens import tokenize
from simvenue.codecs.fix.validation import Fault, Why, find_fault
from simvenue.codecs.value import Value

_MAX_SHAPES_OF_A_LENGTH = 16


class Message(Value, frozen=True):
    type: str
    fields: dict[int, str]  # of a tag that repeats, the first value
    fault: Fault | None
    groups: dict[int, list[Entry]] | None = None


class _Shape(Value, frozen=True):
    type: str
    tags: tuple[int, ...]
    pattern: re.Pattern[str]
    parsed: tuple[tuple[int, Callable[[str], object]], ...]  # tags that the pattern cannot judge


class Decoder:
    """A client sends the same tags in the same order again and again.

    So once a sequence of tags has passed, one pattern reads and checks any message like it.
    """

    def __init__(self, version: Version) -> None:
        self._version = version
        self._shapes: dict[int, list[_Shape]] = {}  # by number of fields

    def decode(self, frame: bytes) -> Message:
        """Takes a frame from the framer. Raises GarbledError if it has no fields to judge."""
        text = frame.decode("latin-1")
        for shape in self._shapes.get(frame.count(1), ()):
            if match := shape.pattern.fullmatch(text):
                fields = dict(zip(shape.tags, match.groups(), strict=True))
                for tag, parse in shape.parsed:
                    if parse(fields[tag]) is None:
                        return self._decode_in_full(frame)
                return Message(shape.type, fields, None)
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
                groups = read_groups(layout.slots, fields)
                return Message(kind, dict(reversed(fields)), None, groups or None)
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
        shapes = self._shapes.setdefault(len(tags), [])
        known = any((shape.type, shape.tags) == (layout.type, tags) for shape in shapes)
        if known or len(shapes) >= _MAX_SHAPES_OF_A_LENGTH:
            return
        known_fields = self._version.fields
        patterns = {tag: pattern(known_fields[tag]) for tag in tags} | {35: layout.type}
        whole = re.compile("".join(f"{tag}=({patterns[tag]})\x01" for tag in tags))
        types = ((tag, known_fields[tag].type) for tag in tags)
        parsed = ((tag, PARSERS[kind]) for tag, kind in types if kind in PARSERS)
        shapes.append(_Shape(layout.type, tags, whole, tuple(parsed)))
