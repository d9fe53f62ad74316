"""Finds records that the tree no longer leads to, as in a file that has lost its end and its root.

A record does not change, so even an outdated copy of its page will do.
"""

from collections import defaultdict

from simvenue.store import format
from simvenue.store.pages import PageError, Tree

_POSITIONS_PER_GROUP = 64


class Strays:
    """It reads the whole file once, at the first record that it is asked for."""

    def __init__(self) -> None:
        self._pages: defaultdict[int, list[int]] | None = None  # by group of positions

    def get(self, tree: Tree, key: bytes) -> bytes | None:
        """The tree's value, or else the one on which all the copies agree."""
        try:
            return tree.get(key)
        except PageError:
            if (group := _group(key)) is None:
                raise
            if self._pages is None:
                self._pages = defaultdict(list)
                for number, keys in tree.leaves():
                    for each in set(map(_group, keys)):
                        if each is not None:
                            self._pages[each].append(number)
            found = {tree.value_on(number, key) for number in self._pages[group]} - {None}
            if len(found) == 1:
                return found.pop()
            if not found and key.startswith(format.PIECES):
                return None  # the last was whole, or else the record's checksum will tell
            raise


def _group(key: bytes) -> int | None:
    """Of a record's key, or the key of one of its pieces."""
    if key.startswith(format.PIECES):
        key = format.prefix_of(key).removeprefix(format.PIECES)
    if format.prefix_of(key) != format.RECORDS:
        return None
    return format.position_of(key) // _POSITIONS_PER_GROUP
