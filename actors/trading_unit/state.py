"""A trading unit's state."""

from collections import Counter, defaultdict, deque
from datetime import date
from operator import attrgetter

from msgspec import field

from simvenue.actors.core import State
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.declared import Declarations
from simvenue.actors.trading_unit.derivatives.state import Derivatives
from simvenue.actors.trading_unit.indexes import Indexes
from simvenue.actors.trading_unit.plans import Plans
from simvenue.actors.trading_unit.subscribers import Subscribers
from simvenue.codecs import quotes
from simvenue.codecs.derivatives import rules
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.session import LagBegan, LagEnded
from simvenue.codecs.events.supervisor import ClockSet, LinkChanged, PhaseScheduled
from simvenue.codecs.market import (
    ON_BOOK,
    UNIT_NUMBERS,
    Order,
    Phase,
    Side,
    Trade,
)
from simvenue.codecs.value import Event

_LOST_TAILS_KEPT = 256

_ORDER_EVENTS = (
    events.OrderAccepted,
    events.OrderEnded,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderCalled,
    events.OrderPriced,
)


class UnitState(State, dict=True):
    """Finished orders and trades are remembered until the day ends or newer ones push them out."""

    BULKY = ("orders", "trades")

    number: int = 0
    remembered_orders: int = 0
    clock: ClockSet = ClockSet(date.min, 0, 0)
    scheduled_phase: Phase = Phase.CONTINUOUS
    links: dict[str, LinkChanged] = field(default_factory=dict)  # by gateway
    books: dict[str, Book] = field(default_factory=dict)
    orders: dict[int, Order] = field(default_factory=dict)
    finished: list[int] = field(default_factory=list)
    trades: dict[int, Trade] = field(default_factory=dict)
    order_count: int = 0
    trade_count: int = 0
    last_priority: int = 0
    unfiled: dict[str, int] = field(default_factory=dict)  # by session, its commands' lag
    lost_tails: list[events.TailLost] = field(default_factory=list)
    midpoints: dict[str, int | None] = field(default_factory=dict)  # by lit symbol
    requests_for_execution: dict[str, int] = field(default_factory=dict)  # their ends, by symbol
    declared: Declarations = field(default_factory=Declarations)
    derivatives: Derivatives = field(default_factory=Derivatives)
    scheduled_by_hours: dict[str, Phase] = field(default_factory=dict)
    jobs: list[events.JobPutOff] = field(default_factory=list)
    spared_orders: int = 0
    subscribers: Subscribers = field(default_factory=Subscribers)
    plans: Plans = field(default_factory=Plans)

    def __post_init__(self) -> None:
        self.symbols = {book.instrument.code: symbol for symbol, book in self.books.items()}
        self.subscribers.watches |= self.derivatives.watches
        self.derivatives.watches = {}
        self._last_trades = {t.symbol: t.id for t in self.trades.values() if t.kind in ON_BOOK}
        self._finished = deque(self.finished)
        counted = Counter(self.orders[each].session for each in self.finished)
        self._finished_of = defaultdict(int, counted)  # a Counter is slower to add to
        self._open_quantity = sum(map(attrgetter("open"), self.orders.values()))
        self._indexes: Indexes | None = None

    def indexes(self) -> Indexes:
        """Built when first asked for, so that a restore does not keep them up event by event."""
        if self._indexes is None:
            finished = map(self.orders.__getitem__, self._finished)
            live = filter(attrgetter("open"), self.orders.values())
            self._indexes = Indexes(self.books, finished, live)
        return self._indexes

    def settle(self) -> None:
        self.finished = list(self._finished)

    def summary(self) -> tuple[int, ...]:
        counts = (self.order_count, self.trade_count, self.last_priority)
        return (*counts, self.live_count, self._open_quantity % 2**64)

    def size(self) -> int:
        return len(self.orders) + len(self.trades)

    def business_day(self) -> date | None:
        return None if self.clock.day == date.min else self.clock.day

    @property
    def live_count(self) -> int:
        return len(self.orders) - len(self._finished)

    def next_order_id(self) -> int:
        return (self.order_count + 1) * UNIT_NUMBERS + self.number

    def next_trade_id(self) -> int:
        return (self.trade_count + 1) * UNIT_NUMBERS + self.number

    def live_orders(self, session: str = "") -> list[Order]:
        """Oldest first: of one session, or of all."""
        live = self.indexes().live
        sessions = [live[session]] if session else live.values()
        return [self.orders[each] for each in sorted(each for ids in sessions for each in ids)]

    def finished_orders(self) -> list[Order]:
        """Those that are remembered. The last to end is last."""
        return [self.orders[each] for each in self._finished]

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

    def apply(self, event: Event) -> None:
        if type(event) is events.Traded or type(event) is events.TradeAmended:
            self._put(event.buy)
            self._put(event.sell)
            self._put_trade(event.trade)
        elif type(event) is rules.PositionMoved:
            self.derivatives.move_position(event)
        elif isinstance(event, _ORDER_EVENTS):
            self._put(event.order)
        else:
            self._apply_rare(event)
            return
        if len(self._finished) > self.remembered_orders:
            self._forget_finished(self.remembered_orders, self.spared_orders)

    def _apply_rare(self, event: Event) -> None:
        match event:
            case events.LegTraded():
                self._put_trade(event.trade)
            case events.PhaseChanged():
                book = self.books[event.symbol]
                book.phase, book.halted = event.phase, event.halted
                book.deferred_phase = book.deferred_phase if event.halted else None
            case events.PhaseDeferred():
                self.books[event.symbol].deferred_phase = event.phase
            case events.ReferencePriceSet():
                book = self.books[event.symbol]
                book.set_reference_price(event.price)
                book.carried_price, book.awaits_price = None, False
            case events.LastPriceCarried():
                self.books[event.symbol].carried_price = event.price
            case events.LateSerialTaken(symbol, member):
                taken = self.books[symbol].late_serials
                taken[member] = taken.get(member, 0) + 1
            case events.JobPutOff():
                self.jobs.append(event)
            case events.JobsDone():
                self.jobs[: event.count] = event.rest
            case events.InstrumentListed():
                self._list(event)
            case events.InstrumentDelisted():
                self.symbols.pop(self.books.pop(event.symbol).instrument.code, None)
                self.requests_for_execution.pop(event.symbol, None)
                self.derivatives.forget_contract(event.symbol)
                if self._indexes is not None:
                    self._indexes.quotes.pop(event.symbol, None)
            case events.UnitConfigured():
                self.number, self.remembered_orders = event.number, event.remembered_orders
                self.spared_orders = event.spared_orders
            case PhaseScheduled(_, phase, hours) if hours:
                self.scheduled_by_hours[hours] = phase
            case PhaseScheduled():
                self.scheduled_phase = event.phase
            case LinkChanged():
                self.links[event.gateway] = event
            case events.TailLost():
                self.lost_tails = [*self.lost_tails[1 - _LOST_TAILS_KEPT :], event]
            case LagBegan():
                self.unfiled[event.session] = event.lag
            case LagEnded():
                self.unfiled.pop(event.session, None)
            case ClockSet():
                if event.day != self.clock.day:
                    self._forget_day()
                self.clock = event
            case events.MidpointMoved():
                self.midpoints[event.symbol] = event.price
            case quotes.Quoted():
                self.books[event.symbol].quote_asked = False
            case quotes.QuoteAsked():
                self.books[event.symbol].quote_asked = True
            case quotes.OneSideSet(command):
                self.books[command.symbol].one_side = command.side
            case quotes.ExecutionRequested():
                self.requests_for_execution[event.symbol] = event.until_ns
            case quotes.WaitEnded():
                del self.requests_for_execution[event.symbol]
            case _:
                self.subscribers.apply(event)
                self.plans.apply(event)
                self.derivatives.apply(event)
                self.declared.apply(event, self.remembered_orders)

    def _put(self, order: Order) -> None:
        before = self.orders.get(order.id)
        self.orders[order.id] = order
        if order.priority > self.last_priority:
            self.last_priority = order.priority
        if order.serial and (before is None or before.client_id != order.client_id):
            self.books[order.terms.symbol].last_serial = order.serial
        if before is None:
            self.order_count += 1
        self._open_quantity += order.open - (before.open if before else 0)
        if not order.open and (before is None or before.open):
            self._finished.append(order.id)
            self._finished_of[order.session] += 1
            if self.plans.pending:
                self.plans.forget_order(order.id)
        if self._indexes is not None:
            self._indexes.put(before, order)

    def _put_trade(self, trade: Trade) -> None:
        if trade.number > self.trade_count:
            self.trades.pop(self.next_trade_id() - self.remembered_orders * UNIT_NUMBERS, None)
            self.trade_count = trade.number
        if trade.version == 1 and trade.kind in ON_BOOK:
            self.books[trade.symbol].last_price = trade.price
            self._last_trades[trade.symbol] = trade.id
        self.trades[trade.id] = trade

    def _forget_finished(self, keep: int, spared: int = 0) -> None:
        """The oldest go first, but not those of a session that has no more than `spared`."""
        finished, passed = self._finished, 0
        while len(finished) > keep:
            order = self.orders[finished[0]]
            if self._finished_of[order.session] <= spared and passed < keep:
                finished.rotate(-1)
                passed += 1
                continue
            del self.orders[finished.popleft()]
            self._finished_of[order.session] -= 1
            if self._indexes is not None:
                self._indexes.forget(order)

    def _forget_day(self) -> None:
        self._forget_finished(keep=0)
        self.trades.clear()
        self._last_trades.clear()
        self.derivatives.forget_day()
        self.declared.settled.clear()
        for book in self.books.values():
            book.last_price, book.last_serial, book.late_serials = None, 0, {}
            book.one_side, book.quote_asked = None, False

    def _list(self, event: events.InstrumentListed) -> None:
        instrument, kept_price = event.instrument, event.kept_price
        book = self.books.get(instrument.symbol)
        if book is None:
            hours = instrument.contract.hours if instrument.contract else ""
            phase = self.scheduled_by_hours.get(hours, self.scheduled_phase)
            book = Book(instrument, instrument.reference_price, phase)
            self.symbols[instrument.code] = instrument.symbol
            self.books[instrument.symbol] = book
            if self._indexes is not None:
                book.open_ladders()
        if book.instrument.scale != instrument.scale:
            book.last_price = None
        book.instrument = instrument
        book.on_demand, book.awaits_price = event.on_demand, event.awaits_price
        book.set_reference_price(instrument.reference_price if kept_price is None else kept_price)
        if kept_price is None:
            book.carried_price = None
