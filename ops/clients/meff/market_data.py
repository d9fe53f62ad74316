"""A client of MEFF's market data port."""

from typing import Any

from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.clients.meff.fix_line import MeffFixLine
from simvenue.ops.members.fix import named

_SIDES = {"0": "buy", "1": "sell"}
_DELETE = "2"


class MeffDataClient(MeffFixLine):
    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.books: dict[str, dict[tuple[str, str], int]] = {}  # quantities, by side and price

    def watch(self, symbol: str) -> None:
        """A snapshot, and then updates until the connection ends."""
        head = named(MDReqID=self.new_id(), SubscriptionRequestType=1, MarketDepth=0)
        self.send(MsgType.MarketDataRequest, *head, *named(NoRelatedSym=[named(Symbol=symbol)]))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[Tag.MsgType] == MsgType.MarketDataSnapshotFullRefresh:
            self.books[message[Tag.Symbol]] = {}
        entries = (each.fields for each in groups.get(Tag.NoMDEntries, ()))
        for entry in (each for each in entries if each[Tag.MDEntryType] in _SIDES):
            book = self.books.setdefault(entry.get(Tag.Symbol) or message[Tag.Symbol], {})
            level = (_SIDES[entry[Tag.MDEntryType]], entry[Tag.MDEntryPx])
            book[level] = int(entry.get(Tag.MDEntrySize, 0))
            if entry.get(Tag.MDUpdateAction) == _DELETE:
                del book[level]
        super().on_message(message, groups)
