"""Custom data fields and groups that no dictionary declares, as far as a message shows them.

These are guesses, and so are only tried on a message that would be refused otherwise.
"""

import re
from collections import Counter
from collections.abc import Set

from simvenue.codecs.fix.groups import Pairs

_DATA_PAIR = re.compile(rb"\x01([0-9]{1,9})=([0-9]{1,9})(?=\x01([0-9]{1,9})=)")
_COUNT = re.compile("[1-9][0-9]{0,3}")
_MAX_GROUP_FIELDS = 200


def likely_data_tags(frame: bytes, first_tag: int) -> dict[int, int]:
    """From that tag on: a number, and then the next tag with a value of that length and an SOH."""
    return {
        int(pair[1]): int(pair[3])
        for pair in _DATA_PAIR.finditer(frame)
        if first_tag <= int(pair[1]) == int(pair[3]) - 1
        and frame.startswith(b"\x01", end := pair.end(3) + 1 + int(pair[2]))
        and frame.find(1, pair.end(3)) < end
    }


def without_mixed_groups(fields: Pairs, custom: Set[int], own: Set[int]) -> Pairs:
    """Leaves out each group that has a custom count and a standard member.

    `own` are the tags of the message's layout. One of those that the message has only once stays,
    since it may be the message's and not the group's.
    """
    times = Counter(tag for tag, _ in fields)
    kept: Pairs = []
    at = 0
    while at < len(fields):
        tag, value = fields[at]
        end = at + 1
        if tag in custom and _COUNT.fullmatch(value):
            end = _end_of_group(fields, at + 1, int(value), own, times)
        if end == at + 1 or all(member in custom for member, _ in fields[at:end]):
            kept += fields[at:end]
        at = end
    return kept


def _end_of_group(fields: Pairs, start: int, count: int, own: Set[int], times: Counter[int]) -> int:
    """`start` if no such entries begin there."""
    first = fields[start][0]
    if times[first] < count:
        return start
    at, entries = start, 0
    entry: set[int] = set()
    earlier: set[int] = set()
    while at < min(len(fields), start + _MAX_GROUP_FIELDS):
        tag = fields[at][0]
        if tag == first and entries < count:
            entries, earlier, entry = entries + 1, earlier | entry, set()
        is_the_message_s = tag in own and (
            times[tag] == 1 or (entries == count and tag not in earlier)
        )
        if tag in entry or tag <= 0 or is_the_message_s:
            break
        entry.add(tag)
        at += 1
    return at if entries == count else start
