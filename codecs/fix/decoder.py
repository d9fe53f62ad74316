"""Frames in, messages out."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from simvenue.codecs.fix.fields import Field, label
from simvenue.codecs.fix.formats import PARSERS, fits, pattern
from simvenue.codecs.fix.groups import Entry, Pairs, read_groups
from simvenue.codecs.fix.layouts import Layout, Slot, Version
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.tokens import SOH, GarbledError, tokenize
from simvenue.codecs.fix.undeclared import likely_data_tags, without_mixed_groups
from simvenue.codecs.fix.validation import Fault, Why, find_fault
from simvenue.codecs.value import Value

_MAX_SHAPES_OF_A_LENGTH = 16
_MAX_FIELDS_OF_A_SHAPE = 100
_ANY_TEXT = Field(0, "", "STRING")


class Message(Value, frozen=True):
    type: str
    fields: dict[int, str]  # of a tag that repeats, the first value
    fault: Fault | None
    groups: dict[int, list[Entry]] | None = None
    passed_over: tuple[tuple[int, str], ...] = ()  # fields that the layout does not have


class _Shape(Value, frozen=True):
    layout: Layout
    tags: tuple[int, ...]
    flat: bool  # it has no group, and no tag twice
    pattern: re.Pattern[str]
    parsed: tuple[tuple[int, Callable[[str], object]], ...]  # places that the pattern cannot judge
    foreign: tuple[int, ...]  # places that are passed over


class _Tags(Value, frozen=True):
    """Of a layout, with the header's and the trailer's."""

    every: frozenset[int]
    counts: frozenset[int]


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
                values = match.groups()
                for place, parse in shape.parsed:
                    if parse(values[place]) is None:
                        return self._decode_in_full(frame)
                if not shape.flat:
                    return _message(shape, list(zip(shape.tags, values, strict=True)))
                kind, tags = shape.layout.type, shape.tags
                if not shape.foreign:
                    return Message(kind, dict(zip(tags, values)), None)  # noqa: B905
                passed_over = tuple([(tags[place], values[place]) for place in shape.foreign])
                return Message(kind, dict(zip(tags, values)), None, None, passed_over)  # noqa: B905
        return self._decode_in_full(frame)

    def _decode_in_full(self, frame: bytes) -> Message:
        fields = self._tokenize(frame)
        kind = fields[2][1]
        layout = self._version.layouts.get(kind)
        fault: Fault | None
        if layout is not None and layout.inbound:
            message = self._read(layout, fields)
            if message.fault is None or self._version.first_custom_tag is None:
                return message
            custom, own = (
                self._foreign_tags(layout, fields),
                _tags_of(self._version, layout.type).every,
            )
            without = self._read(layout, without_mixed_groups(fields, custom, own))
            return message if without.fault else without
        if layout is not None or kind in self._version.standard_types or kind.startswith("U"):
            fault = find_fault(self._version, None, fields)
        elif kind:
            fault = Fault(Why.INVALID_TYPE, None, "Invalid MsgType")
        else:
            text = f"Tag specified without a value: {label(Tag.MsgType)}"
            fault = Fault(Why.NO_VALUE, Tag.MsgType, text)
        return Message(kind, dict(reversed(fields)), fault)

    def _read(self, layout: Layout, fields: Pairs) -> Message:
        foreign = self._foreign_tags(layout, fields)
        known = [each for each in fields if each[0] not in foreign]
        if fault := find_fault(self._version, layout, known):
            return Message(layout.type, dict(reversed(fields)), fault)
        self._remember(layout, fields, foreign)
        passed_over = tuple(each for each in fields if each[0] in foreign and SOH not in each[1])
        groups = read_groups(layout.slots, known) or None
        return Message(layout.type, dict(reversed(fields)), None, groups, passed_over)

    def _tokenize(self, frame: bytes) -> Pairs:
        """A custom data field that no dictionary declares shows itself by garbling the frame.

        It is left out with its length, since nothing else would know where it ends.
        """
        version = self._version
        try:
            return list(tokenize(frame, version.data_tags))
        except GarbledError:
            if version.first_custom_tag is None:
                raise
        likely = likely_data_tags(frame, version.first_custom_tag)
        left_out = {*likely, *likely.values()} - {*version.data_tags, *version.data_tags.values()}
        fields = tokenize(frame, likely | dict(version.data_tags))
        return [each for each in fields if each[0] not in left_out]

    def _foreign_tags(self, layout: Layout, fields: Pairs) -> set[int]:
        """The message's tags that have no place in the layout, and may yet stand anywhere."""
        version = self._version
        others = {tag for tag, _ in fields} - _tags_of(self._version, layout.type).every
        if version.ignores_standard_tags:
            return others & version.standard_tags
        if version.first_custom_tag is None:
            return set()
        empty = {tag for tag, value in fields if not value}
        first = 1 if layout.type in version.open_types else version.first_custom_tag
        return {tag for tag in others - empty if tag >= first}

    def _remember(self, layout: Layout, fields: Pairs, foreign: set[int]) -> None:
        """A group's count is part of the shape. A data field's length cannot be."""
        version, tags = self._version, tuple(tag for tag, _ in fields)
        if len(tags) > _MAX_FIELDS_OF_A_SHAPE:
            return
        if not version.data_tags.keys().isdisjoint(tags):
            return
        counts = _tags_of(self._version, layout.type).counts
        # Outside its parent's entry a count may be ignored, and so be any text of any length.
        if not all(fits(version.fields[tag], value) for tag, value in fields if tag in counts):
            return
        declared = [_ANY_TEXT if tag in foreign else version.fields[tag] for tag in tags]
        whole = ""
        for (tag, value), field in zip(fields, declared, strict=True):
            fixed = tag == Tag.MsgType or tag in counts
            whole += f"{tag}=({re.escape(value) if fixed else pattern(field)})\x01"
        shapes = self._shapes.setdefault(len(tags), [])
        if len(shapes) >= _MAX_SHAPES_OF_A_LENGTH or any(
            s.pattern.pattern == whole for s in shapes
        ):
            return
        types = enumerate(field.type for field in declared)
        parsed = tuple((place, PARSERS[kind]) for place, kind in types if kind in PARSERS)
        flat = len(set(tags) - counts) == len(tags)
        places = tuple(place for place, tag in enumerate(tags) if tag in foreign)
        shapes.append(_Shape(layout, tags, flat, re.compile(whole), parsed, places))


@lru_cache(maxsize=1024)
def _tags_of(version: Version, kind: str) -> _Tags:
    sections = version.header | version.layouts[kind].slots | version.trailer
    slots = list(_with_members(sections.values()))
    counts = frozenset(slot.tag for slot in slots if slot.members)
    return _Tags(frozenset(slot.tag for slot in slots), counts)


def _message(shape: _Shape, fields: Pairs) -> Message:
    known = [each for place, each in enumerate(fields) if place not in shape.foreign]
    groups = read_groups(shape.layout.slots, known) or None
    passed_over = tuple(fields[place] for place in shape.foreign)
    return Message(shape.layout.type, dict(reversed(fields)), None, groups, passed_over)


def _with_members(slots: Iterable[Slot]) -> Iterator[Slot]:
    for slot in slots:
        yield slot
        yield from _with_members(slot.members)
