"""A client of MEFF's market data port."""

from typing import Any

from simvenue.codecs.fix.groups import Entry
from simvenue.ops.clients.meff.fix_line import MeffFixLine, group

_SIDES = {"0": "buy", "1": "sell"}
_DELETE = "2"


class MeffDataClient(MeffFixLine):
    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.books: dict[str, dict[tuple[str, str], int]] = {}  # quantities, by side and price

    def watch(self, symbol: str) -> None:
        """A snapshot, and then updates until the connection ends."""
        self.send("V", (262, self.new_id()), (263, 1), (264, 0), *group(146, [((55, symbol),)]))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[35] == "W":
            self.books[message[55]] = {}
        for entry in (each.fields for each in groups.get(268, ()) if each.fields[269] in _SIDES):
            book = self.books.setdefault(entry.get(55) or message[55], {})
            level = (_SIDES[entry[269]], entry[270])
            book[level] = int(entry.get(271, 0))
            if entry.get(279) == _DELETE:
                del book[level]
        super().on_message(message, groups)
