"""Leaves out of a message whatever the member's dictionary would refuse in it."""

from collections.abc import Iterable

from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.formats import fits
from simvenue.codecs.fix.groups import Pairs
from simvenue.codecs.fix.layouts import Slot, Version, tags_of

FIRST_USER_DEFINED_TAG = 5000

_LARGEST_INTEGER = 2**31 - 1  # that QuickFIX reads


class Allowed:
    """Works on *pieces*. Each is one encoded field, or a whole group with its count."""

    def __init__(self, version: Version, *, passes_user_defined: bool) -> None:
        self._version, self._passes_user_defined = version, passes_user_defined

    def has(self, kind: str) -> bool:
        return kind in self._version.layouts

    def value(self, tag: int, *wanted: str) -> str:
        """The first that the field can have. If it can have none of them, the last."""
        return next((each for each in wanted if self._fits(tag, each)), wanted[-1])

    def own(self, kind: str, body: str) -> str:
        """Of the venue's own fields, which are in no group. A required one always stays."""
        layout = self._version.layouts.get(kind)
        if layout is None:
            return body
        slots = layout.slots
        return fields(
            *(
                (tag, value)
                for tag, value in _pairs(body)
                if tag in slots and (slots[tag].required or self._fits(tag, value))
            )
        )

    def echo(self, kind: str, pieces: Iterable[str]) -> str:
        layout = self._version.layouts.get(kind)
        slots, kept = layout.slots if layout else {}, []
        read = [(piece, _pairs(piece)) for piece in pieces]
        grouped = {tag for _, pairs in read for tag, _ in pairs[1:]}
        for piece, pairs in read:
            tag, value = pairs[0]
            if tag not in slots:
                stale = len(pairs) == 1 and tag in grouped  # a later request's group has it
                if self._passes_user_defined and tag >= FIRST_USER_DEFINED_TAG and not stale:
                    kept.append(piece)
            elif slots[tag].members:
                kept.append(self._group(slots[tag], pairs[1:]))
            elif self._fits(tag, value):
                kept.append(fields((tag, value)))
        return "".join(kept)

    def _group(self, group: Slot, pairs: Pairs) -> str:
        """`pairs` follow the count, and may have fields that the group does not."""
        first, own = group.members[0].tag, set(tags_of(group.members))
        entries: list[Pairs] = []
        for pair in pairs:
            if pair[0] == first:
                entries.append([])
            if entries and pair[0] in own:
                entries[-1].append(pair)
        kept = [self._entry(group, each) for each in entries if self._fits(*each[0])]
        return fields((group.tag, len(kept))) + "".join(kept) if kept else ""

    def _entry(self, group: Slot, pairs: Pairs) -> str:
        given, encoded = dict(pairs), ""
        for slot in group.members:
            if slot.members:
                encoded += self._group(slot, pairs)
            elif slot.tag in given and self._fits(slot.tag, given[slot.tag]):
                encoded += fields((slot.tag, given[slot.tag]))
        return encoded

    def _fits(self, tag: int, value: str) -> bool:
        field = self._version.fields.get(tag)
        if field is None or not fits(field, value):
            return False
        return field.type != "INT" or bool(field.values) or abs(int(value)) <= _LARGEST_INTEGER


def _pairs(encoded: str) -> Pairs:
    split = (each.partition("=") for each in encoded.split("\x01")[:-1])
    return [(int(tag), value) for tag, _, value in split]
