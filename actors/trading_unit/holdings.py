"""The part of a unit's state that holds its orders and trades."""

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any, Self

from msgspec import Raw, field

from simvenue.actors.core import State
from simvenue.actors.trading_unit import encoded
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.finished import Finished
from simvenue.actors.trading_unit.indexes import Indexes
from simvenue.actors.trading_unit.plans import Plans
from simvenue.actors.trading_unit.tail import Tail
from simvenue.codecs.market import ON_BOOK, UNIT_NUMBERS, Order, Side, Trade

_DECODED_PER_SEARCH = 5000  # so that only a few searches have much to look through
_SMALL_SNAPSHOT_BYTES = 1_000_000  # which is decoded at once
_stored: Callable[[dict[int, Order], int], Any] = dict.get  # which decodes nothing, and is faster


class Holdings(State, dict=True):
    """Finished orders and trades are remembered until the day ends or newer ones push them out.

    While the standby lags none is pushed out, because the undoing of the tail may need it.
    """

    BULKY = ("orders", "trades")

    number: int = 0
    remembered_orders: int = 0
    spared_orders: int = 0
    books: dict[str, Book] = field(default_factory=dict)
    orders: dict[int, Order] = field(default_factory=dict)
    finished: list[int] = field(default_factory=list)
    trades: dict[int, Trade] = field(default_factory=dict)
    order_count: int = 0
    trade_count: int = 0
    last_priority: int = 0
    plans: Plans = field(default_factory=Plans)
    tail: Tail | None = None  # while the standby lags
    # These two follow from the orders and trades, and spare a restore from decoding those.
    finished_counts: dict[str, int] | None = None  # by session
    last_trades: dict[str, int] | None = None  # by symbol

    def __post_init__(self) -> None:
        self._indexes: Indexes | None = None
        self._last_trades = dict(self.last_trades or {})
        if self.last_trades is None:
            self._last_trades = {t.symbol: t.id for t in self.trades.values() if t.kind in ON_BOOK}
        self.backlog: encoded.Backlog | None = None  # while any order or trade is encoded
        if isinstance(self.orders, encoded.PartlyEncoded):
            self._finished = Finished(self.finished, self.finished_counts or {})
            self.orders.decode_all_but(self._finished.ids)
            self.backlog = encoded.Backlog(self.orders, self.trades, list(self.finished))
        else:
            self._finished = Finished.among(self.orders, self.finished)
        self._open_quantity = sum(map(attrgetter("open"), self.every_live_order()))

    @classmethod
    def load(cls, snapshot: bytes) -> Self:
        if len(snapshot) > _SMALL_SNAPSHOT_BYTES:
            fields = encoded.fields_of(snapshot, cls)
            if fields["finished_counts"] is not None:
                return cls(**fields)
        return super().load(snapshot)

    def decode_some(self, count: int) -> None:
        """Of the orders and trades that the restore left encoded."""
        if self.backlog is None:
            return
        orders = self.backlog.decode(count)
        if self._indexes is not None:
            self._indexes.name_older(orders)
        if self.backlog.done:
            self.orders, self.trades = dict.copy(self.orders), dict.copy(self.trades)
            self.backlog = None

    def indexes(self) -> Indexes:
        """Built when first asked for, so that a restore does not keep them up event by event."""
        if self._indexes is None:
            ids = list(self._finished.ids)
            if self.backlog is not None:
                self.backlog, ids = encoded.Backlog(self.orders, self.trades, ids), []
            finished = map(self.orders.__getitem__, ids)
            self._indexes = Indexes(self.books, finished, self.every_live_order())
        return self._indexes

    def settle(self) -> None:
        self.finished = list(self._finished.ids)
        self.finished_counts = {s: n for s, n in sorted(self._finished.counts.items()) if n}
        self.last_trades = {s: n for s, n in sorted(self._last_trades.items()) if n in self.trades}

    def summary(self) -> tuple[int, ...]:
        counts = (self.order_count, self.trade_count, self.last_priority)
        return (*counts, self.live_count, self._open_quantity % 2**64)

    def size(self) -> int:
        return len(self.orders) + len(self.trades)

    def snapshot_after(self, configured_events: int) -> int:
        """What has finished costs a restore little, and so does not lengthen its fold as much."""
        return max(configured_events, self.live_count // 2, self.size() // 5)

    @property
    def live_count(self) -> int:
        return len(self.orders) - len(self._finished.ids)

    @property
    def is_lagging(self) -> bool:
        return self.tail is not None and not self.tail.undoing

    def next_order_id(self) -> int:
        return (self.order_count + 1) * UNIT_NUMBERS + self.number

    def next_trade_id(self) -> int:
        return (self.trade_count + 1) * UNIT_NUMBERS + self.number

    def every_live_order(self) -> Iterator[Order]:
        """Oldest first. It needs no index, and decodes nothing."""
        return filter(attrgetter("open"), encoded.decoded_values(self.orders))

    def live_orders(self, session: str = "") -> list[Order]:
        """Oldest first: of one session, or of all."""
        live = self.indexes().live
        sessions = [live[session]] if session else live.values()
        return [self.orders[each] for each in sorted(each for ids in sessions for each in ids)]

    def finished_orders(self) -> list[Order]:
        """Those that are remembered. The last to end is last."""
        return [self.orders[each] for each in self._finished.ids]

    def latest_finished(self) -> Iterator[Order]:
        """The same, with the last to end first."""
        return map(self.orders.__getitem__, reversed(self._finished.ids))

    def order_named(self, session: str, client_id: str) -> Order | None:
        """The latest of the session's that has or had this id, whether live or finished."""
        order_id = self.indexes().by_client_id[session].get(client_id)
        if order_id is not None or self.backlog is None:
            return self.orders.get(order_id or 0)
        found = self.backlog.find(session, client_id)
        self.decode_some(_DECODED_PER_SEARCH)
        return found

    def quote(self, session: str, symbol: str, key: str) -> dict[Side, Order]:
        """Its live sides."""
        quoted = self.indexes().quotes[symbol]
        found = ((side, quoted.get((session, key, side))) for side in Side)
        return {side: self.orders[order_id] for side, order_id in found if order_id}

    def quotes_of(self, symbol: str) -> list[Order]:
        """The live sides of every quote, oldest first."""
        return [self.orders[each] for each in sorted(self.indexes().quotes[symbol].values())]

    def last_trade(self, book: Book) -> Trade | None:
        """Today's last on the book, unless it is busted or forgotten."""
        trade = self.trades.get(self._last_trades.get(book.instrument.symbol, 0))
        return trade if trade and not trade.busted and book.last_price is not None else None

    def _put(self, order: Order) -> None:
        before = _stored(self.orders, order.id)
        if type(before) is Raw:
            before = self.orders[order.id]
        self.orders[order.id] = order
        if order.priority > self.last_priority:
            self.last_priority = order.priority
        if before is None:
            self.order_count += 1
        elif self.tail is not None:
            self.tail.note_order(before)
        is_named_anew = order.serial and (before is None or before.client_id != order.client_id)
        if is_named_anew and not (self.tail is not None and self.tail.undoing):
            self.books[order.terms.symbol].last_serial = order.serial
        self._open_quantity += order.open - (before.open if before else 0)
        if order.open:
            if before is not None and not before.open:
                self._finished.revive(order)
        elif before is None or before.open:
            self._finished.ids[order.id] = None
            self._finished.counts[order.session] += 1
            if self.plans.pending:
                self.plans.forget_order(order.id)
        if self._indexes is not None:
            self._indexes.put(before, order)

    def _put_trade(self, trade: Trade) -> None:
        if trade.number > self.trade_count:
            if self.tail is None:
                self._forget_trade_before(self.trade_count + 1)
            self.trade_count = trade.number
        if trade.version == 1 and trade.kind in ON_BOOK:
            self.books[trade.symbol].last_price = trade.price
            self._last_trades[trade.symbol] = trade.id
        self.trades[trade.id] = trade

    def _forget_trade_before(self, number: int) -> None:
        """The one that this pushes out."""
        self.trades.pop((number - self.remembered_orders) * UNIT_NUMBERS + self.number, None)

    def _forget_finished(self, keep: int, spared: int = 0) -> None:
        unname = None if self._indexes is None else self._indexes.forget
        self._finished.forget(self.orders, keep, spared, unname)
