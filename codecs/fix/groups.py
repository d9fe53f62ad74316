"""A message's fields as a tree, in which each repeating group is a list of entries."""

from simvenue.codecs.fix.layouts import Slot, Slots
from simvenue.codecs.value import Value

Pairs = list[tuple[int, str]]


class Entry(Value, frozen=True):
    fields: dict[int, str]
    groups: dict[int, list["Entry"]]


def read_groups(slots: Slots, pairs: Pairs) -> dict[int, list[Entry]]:
    """Of a message that has no fault."""
    groups, at = {}, 0
    while at < len(pairs):
        slot, at = slots.get(pairs[at][0]), at + 1
        if slot is not None and slot.members:
            groups[slot.tag], at = _entries(slot, pairs, at)
    return groups


def _entries(group: Slot, pairs: Pairs, at: int) -> tuple[list[Entry], int]:
    members = {slot.tag: slot for slot in group.members}
    entries: list[Entry] = []
    count = int(pairs[at - 1][1])
    first = group.first_tag(pairs[at][0] if at < len(pairs) else 0)
    while count and at < len(pairs) and pairs[at][0] in members:
        tag, value = pairs[at]
        if tag == first:
            entries.append(Entry({}, {}))
        elif tag in entries[-1].fields:
            break
        entries[-1].fields[tag], at = value, at + 1
        if members[tag].members:
            entries[-1].groups[tag], at = _entries(members[tag], pairs, at)
    return entries, at
