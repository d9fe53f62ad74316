"""Holds a message against its layout, and finds the first thing wrong with it."""

from collections.abc import Mapping
from enum import IntEnum

from simvenue.codecs.fix.fields import FIELDS, Field, label
from simvenue.codecs.fix.formats import fits, well_formed
from simvenue.codecs.fix.layouts import Layout, Slot, Slots, Version
from simvenue.codecs.value import Value

Fields = list[tuple[int, str]]

_HEADER, _BODY, _TRAILER = range(3)


class Why(IntEnum):
    """SessionRejectReason."""

    INVALID_TAG = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_IN_MESSAGE = 2
    NO_VALUE = 4
    WRONG_VALUE = 5
    WRONG_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    REPEATED_TAG = 13
    OUT_OF_ORDER = 14
    GROUP_OUT_OF_ORDER = 15
    GROUP_COUNT = 16
    OTHER = 99


class Fault(Value, frozen=True):
    """Grounds for a Reject. The text never quotes a value, which might be a password."""

    why: Why
    tag: int | None
    text: str


def missing(tag: int, fields: Mapping[int, Field] = FIELDS) -> Fault:
    return Fault(Why.REQUIRED_TAG_MISSING, tag, f"Required tag missing: {label(tag, fields)}")


def find_fault(version: Version, layout: Layout | None, fields: Fields) -> Fault | None:
    """Without a layout, only the header and the trailer are judged."""
    sections: tuple[Slots, ...] = (version.header, layout.slots if layout else {}, version.trailer)
    seen: set[int] = set()
    reached = _HEADER
    at = 0
    while at < len(fields):
        tag, value = fields[at]
        at += 1
        section = next((n for n, slots in enumerate(sections) if tag in slots), None)
        if section is None:
            if layout is None or (version.ignores_standard_tags and tag in version.standard_tags):
                continue
            return _unknown_tag(version, tag)
        if section < reached:
            return _fault(version, Why.OUT_OF_ORDER, tag, "Tag out of required order")
        if tag in seen:
            return _fault(version, Why.REPEATED_TAG, tag, "Tag appears more than once")
        reached = section
        seen.add(tag)
        at, fault = _read_field(version, sections[section][tag], value, fields, at)
        if fault is not None:
            return fault
    required = (slot.tag for slots in sections for slot in slots.values() if slot.required)
    for tag in required:
        if tag not in seen and seen.isdisjoint(version.stand_ins.get((fields[2][1], tag), ())):
            return missing(tag, version.fields)
    return None


def _read_field(
    version: Version, slot: Slot, value: str, fields: Fields, at: int
) -> tuple[int, Fault | None]:
    """Gives the place after it, and after its entries if it counts a group."""
    field = version.fields[slot.tag]
    if fits(field, value):
        return _read_group(version, slot, int(value), fields, at) if slot.members else (at, None)
    if not value:
        return at, _fault(version, Why.NO_VALUE, slot.tag, "Tag specified without a value")
    if not well_formed(field, value):
        return at, _fault(version, Why.WRONG_FORMAT, slot.tag, "Incorrect data format for value")
    return at, _fault(version, Why.WRONG_VALUE, slot.tag, "Value is incorrect for this tag")


def _read_group(
    version: Version, group: Slot, count: int, fields: Fields, at: int
) -> tuple[int, Fault | None]:
    members = {slot.tag: slot for slot in group.members}
    first = group.first_tag(fields[at][0] if at < len(fields) else 0)
    name = label(group.tag, version.fields)
    entries = 0
    entry: set[int] = set()
    while count and at < len(fields) and fields[at][0] in members:
        tag, value = fields[at]
        if tag == first:
            entries += 1
            entry.clear()
        elif not entries:
            text = f"An entry of {name} must begin with {label(first, version.fields)}"
            return at, Fault(Why.GROUP_OUT_OF_ORDER, tag, text)
        elif tag in entry:
            break
        entry.add(tag)
        at, fault = _read_field(version, members[tag], value, fields, at + 1)
        if fault is not None:
            return at, fault
    if entries != count:
        text = f"Incorrect NumInGroup count: {name} is followed by {entries} entries"
        return at, Fault(Why.GROUP_COUNT, group.tag, text)
    return at, None


def _fault(version: Version, why: Why, tag: int, text: str) -> Fault:
    return Fault(why, tag, f"{text}: {label(tag, version.fields)}")


def _unknown_tag(version: Version, tag: int) -> Fault:
    if version.first_custom_tag is not None and tag >= version.first_custom_tag:
        return _fault(version, Why.NO_VALUE, tag, "Tag specified without a value")
    if tag in version.standard_tags or (version.first_custom_tag is None and tag in version.fields):
        return _fault(version, Why.TAG_NOT_IN_MESSAGE, tag, "Tag not defined for this message type")
    return Fault(Why.INVALID_TAG, tag, f"Invalid tag number: {tag}")
