"""A subscription on the standard gateway, and the books that its messages fold to."""

from dataclasses import dataclass, field
from decimal import Decimal

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market_data import ASKS, BIDS, TRADES
from simvenue.ops.members.fix import Fields
from simvenue.ops.members.fix_session import FixFields

_DELETE = "2"  # MDUpdateAction


@dataclass
class Book:
    bids: dict[Decimal, Decimal] = field(default_factory=dict)  # quantities by price, in no order
    asks: dict[Decimal, Decimal] = field(default_factory=dict)


@dataclass
class Subscription:
    symbols: tuple[str, ...]
    depth: int
    id: str = ""  # the MDReqID on the present connection
    books: dict[str, Book] = field(default_factory=dict)  # each from its snapshot on
    # The symbol, price and quantity of each trade that has come as an update, by its id
    trades: dict[str, tuple[str, Decimal, Decimal]] = field(default_factory=dict)
    refusal: str | None = None

    def take(self, message: FixFields) -> None:
        match message[Tag.MsgType]:
            case MsgType.MarketDataSnapshotFullRefresh:
                self.books[message[Tag.Symbol]] = book = Book()
                for entry in _entries(message, Tag.MDEntryType):
                    _set_level(book, entry)
            case MsgType.MarketDataIncrementalRefresh:
                for entry in _entries(message, Tag.MDUpdateAction):
                    if entry[Tag.MDEntryType] == TRADES:
                        self._set_trade(entry)
                    else:
                        _set_level(self.books.setdefault(entry[Tag.Symbol], Book()), entry)
            case MsgType.MarketDataRequestReject:
                self.refusal = message.get(Tag.Text, "refused")

    def _set_trade(self, entry: Fields) -> None:
        if entry[Tag.MDUpdateAction] == _DELETE:
            self.trades.pop(entry[Tag.MDEntryID], None)
        else:
            price, quantity = Decimal(entry[Tag.MDEntryPx]), Decimal(entry[Tag.MDEntrySize])
            self.trades[entry[Tag.MDEntryID]] = entry[Tag.Symbol], price, quantity


def _set_level(book: Book, entry: Fields) -> None:
    side = {BIDS: book.bids, ASKS: book.asks}.get(entry[Tag.MDEntryType], {})
    if entry.get(Tag.MDUpdateAction) == _DELETE:
        side.pop(Decimal(entry[Tag.MDEntryPx]), None)
    else:
        side[Decimal(entry[Tag.MDEntryPx])] = Decimal(entry[Tag.MDEntrySize])


def _entries(message: FixFields, first_tag: int) -> list[Fields]:
    entries: list[Fields] = []
    for tag, value in message.pairs:
        if tag == first_tag:
            entries.append({})
        if entries:
            entries[-1][tag] = value
    return entries
