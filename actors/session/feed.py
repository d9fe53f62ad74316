"""One subscription to books: what its member has been shown, and so what it must be told next."""

from collections import Counter
from enum import Enum, auto

from sortedcontainers import SortedDict

from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import (
    ASKS,
    BIDS,
    TRADES,
    WHOLE_BOOKS,
    BookMoved,
    Depth,
    DepthLevel,
    Extent,
    Watched,
)
from simvenue.codecs.scales import Scale
from simvenue.codecs.value import Event

Levels = dict[tuple[str, int], DepthLevel]  # by entry type and price


class Action(Enum):
    NEW = auto()
    CHANGE = auto()
    DELETE = auto()


Entry = tuple[str, DepthLevel | Trade]  # with its entry type


class BookShown(Event, frozen=True):
    """All that is subscribed to of one book. Like the next, it is reported and never stored."""

    feed: "Feed"
    symbol: str
    number: int  # of the book's last change
    entries: list[Entry]


class BookChanged(Event, frozen=True):
    feed: "Feed"
    symbol: str
    number: int  # of the first of these changes; each book's count from 1
    trades: tuple[Trade, ...]  # the same object for every subscriber that one event is for
    levels: list[tuple[Action, Entry]]

    @property
    def changes(self) -> list[tuple[Action, Entry]]:
        return [*((action_of(each), (TRADES, each)) for each in self.trades), *self.levels]


class _DeepBook:
    """Every level of a book, kept from the changes that its unit sends."""

    def __init__(self, kinds: str) -> None:
        self._sides: dict[str, SortedDict[int, DepthLevel]] = {
            kind: SortedDict() for kind in (BIDS, ASKS) if kind in kinds
        }

    def take(self, book: Depth, extent: Extent) -> Levels:
        """Gives the levels that it was told of."""
        told = {}
        for kind, side in self._sides.items():
            if extent is Extent.ALL:
                side.clear()
            for level in book.bids if kind == BIDS else book.asks:
                told[kind, level.price] = level
                rank = -level.price if kind == BIDS else level.price
                if level.orders:
                    side[rank] = level
                else:
                    side.pop(rank, None)
        return told

    def best(self, depth: int) -> Levels:
        return {
            (kind, level.price): level
            for kind, side in self._sides.items()
            for level in map(side.__getitem__, side.islice(stop=depth or None))
        }


class Feed:
    def __init__(self, watched: Watched) -> None:
        self.asked = watched.command
        self.route: str | None = None  # for the protocol, which may note where its messages go
        self._symbols = frozenset(self.asked.symbols)
        self.scales: dict[str, Scale] = {book.symbol: book.scale for book in watched.books}
        self._deep: dict[str, _DeepBook] = {}
        self._shown = {book.symbol: self._levels(book, Extent.ALL) for book in watched.books}
        self._last_trades = {each.symbol: each for each in self._wanted(watched.last_trades)}
        self._numbers: Counter[str] = Counter()

    def snapshots(self) -> list[Event]:
        return [self._snapshot(symbol) for symbol in self._shown]

    def follow(self, event: BookMoved) -> Event | None:
        """None if nothing that is subscribed to has changed."""
        symbol = event.depth.symbol
        if self._symbols and symbol not in self._symbols:
            return None
        if self.asked.is_deep == (event.extent is Extent.BEST):
            return None
        self.scales[symbol] = event.depth.scale
        trades, (before, after) = self._wanted(event.trades), self._move(event)
        if WHOLE_BOOKS in self.asked.entry_types:
            if not self._move_last_trade(symbol, trades) and before == after:
                return None
            self._numbers[symbol] += 1
            return self._snapshot(symbol)
        levels = _changes(before, after)
        first = self._numbers[symbol] + 1
        self._numbers[symbol] += len(trades) + len(levels)
        return BookChanged(self, symbol, first, trades, levels) if trades or levels else None

    def _move(self, event: BookMoved) -> tuple[Levels, Levels]:
        """What was shown and what is, at least of the levels that may differ."""
        symbol, asked = event.depth.symbol, self.asked
        before = self._shown.setdefault(symbol, {})
        if event.extent is not Extent.CHANGED or asked.depth or WHOLE_BOOKS in asked.entry_types:
            after = self._shown[symbol] = self._levels(event.depth, event.extent)
            return before, after
        told = self._deep_book(symbol).take(event.depth, event.extent)
        were = {key: before.pop(key) for key in told if key in before}
        after = {key: level for key, level in told.items() if level.orders}
        before |= after
        return were, after

    def _deep_book(self, symbol: str) -> _DeepBook:
        if symbol not in self._deep:
            self._deep[symbol] = _DeepBook(self.asked.entry_types)
        return self._deep[symbol]

    def _snapshot(self, symbol: str) -> BookShown:
        entries: list[Entry] = [(kind, level) for (kind, _), level in self._shown[symbol].items()]
        if last := self._last_trades.get(symbol):
            entries.append((TRADES, last))
        return BookShown(self, symbol, self._numbers[symbol], entries)

    def _move_last_trade(self, symbol: str, trades: tuple[Trade, ...]) -> bool:
        """True if it is another than before."""
        known = self._last_trades
        before = known.get(symbol)
        for trade in trades:
            is_last = symbol in known and known[symbol].id == trade.id
            if trade.busted and is_last:
                del known[symbol]
            elif not trade.busted and (is_last or trade.version == 1):
                known[symbol] = trade
        return known.get(symbol) != before

    def _wanted(self, trades: tuple[Trade, ...]) -> tuple[Trade, ...]:
        return trades if TRADES in self.asked.entry_types else ()

    def _levels(self, book: Depth, extent: Extent) -> Levels:
        if self.asked.is_deep:
            deep = self._deep_book(book.symbol)
            deep.take(book, extent)
            return deep.best(self.asked.depth)
        return {
            (kind, level.price): level
            for kind, side in ((BIDS, book.bids), (ASKS, book.asks))
            if kind in self.asked.entry_types
            for level in side[: self.asked.depth]
        }


def _changes(before: Levels, after: Levels) -> list[tuple[Action, Entry]]:
    changes: list[tuple[Action, Entry]] = [
        (Action.DELETE, (key[0], before[key])) for key in before if key not in after
    ]
    for key, level in after.items():
        if level != before.get(key):
            changes.append((Action.CHANGE if key in before else Action.NEW, (key[0], level)))
    return changes


def action_of(trade: Trade) -> Action:
    if trade.busted:
        return Action.DELETE
    return Action.CHANGE if trade.version > 1 else Action.NEW
