"""Holds a message against its layout, and finds the first thing wrong with it."""

from enum import IntEnum

from simvenue.codecs.fix.fields import FIELDS, label
from simvenue.codecs.fix.formats import fits, well_formed
from simvenue.codecs.fix.layouts import Layout, Slot, Slots, Version
from simvenue.codecs.value import Value

Fields = list[tuple[int, str]]

_HEADER, _BODY, _TRAILER = range(3)


class Why(IntEnum):
    """SessionRejectReason (373)."""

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


def missing(tag: int) -> Fault:
    return Fault(Why.REQUIRED_TAG_MISSING, tag, f"Required tag missing: {label(tag)}")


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
            if layout is None:
                continue
            return _stranger(version, tag)
        if section < reached:
            return Fault(Why.OUT_OF_ORDER, tag, f"Tag out of required order: {label(tag)}")
        if tag in seen:
            return Fault(Why.REPEATED_TAG, tag, f"Tag appears more than once: {label(tag)}")
        reached = section
        seen.add(tag)
        fault = _value_fault(tag, value)
        slot = sections[section][tag]
        if fault is None and slot.members:
            at, fault = _read_group(slot, int(value), fields, at)
        if fault is not None:
            return fault
    required = (slot.tag for slots in sections for slot in slots.values() if slot.required)
    return next((missing(tag) for tag in required if tag not in seen), None)


def _read_group(group: Slot, count: int, fields: Fields, at: int) -> tuple[int, Fault | None]:
    """Read the entries that follow a count. Gives the place after them."""
    entries = 0
    entry: set[int] = set()
    while count and at < len(fields) and fields[at][0] in group.members:
        tag, value = fields[at]
        if tag == group.members[0]:
            entries += 1
            entry.clear()
        elif not entries:
            text = f"An entry of {label(group.tag)} must begin with {label(group.members[0])}"
            return at, Fault(Why.GROUP_OUT_OF_ORDER, tag, text)
        elif tag in entry:
            break
        entry.add(tag)
        if fault := _value_fault(tag, value):
            return at, fault
        at += 1
    if entries != count:
        text = f"Incorrect NumInGroup count: {label(group.tag)} is followed by {entries} entries"
        return at, Fault(Why.GROUP_COUNT, group.tag, text)
    return at, None


def _value_fault(tag: int, value: str) -> Fault | None:
    if fits(tag, value):
        return None
    if not value:
        return Fault(Why.NO_VALUE, tag, f"Tag specified without a value: {label(tag)}")
    if not well_formed(tag, value):
        return Fault(Why.WRONG_FORMAT, tag, f"Incorrect data format for value: {label(tag)}")
    return Fault(Why.WRONG_VALUE, tag, f"Value is incorrect for this tag: {label(tag)}")


def _stranger(version: Version, tag: int) -> Fault:
    if tag in version.standard_tags or tag in FIELDS:
        text = f"Tag not defined for this message type: {label(tag)}"
        return Fault(Why.TAG_NOT_IN_MESSAGE, tag, text)
    return Fault(Why.INVALID_TAG, tag, f"Invalid tag number: {tag}")
