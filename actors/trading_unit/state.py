"""A trading unit's state."""

from datetime import date

from msgspec import field

from simvenue.actors.trading_unit import book_events
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.declared import Declarations
from simvenue.actors.trading_unit.derivatives.state import Derivatives
from simvenue.actors.trading_unit.holdings import Holdings
from simvenue.actors.trading_unit.subscribers import Subscribers
from simvenue.actors.trading_unit.tail import Tail
from simvenue.codecs import quotes
from simvenue.codecs.derivatives import rules
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.session import LagBegan, LagEnded
from simvenue.codecs.events.supervisor import ClockSet, LinkChanged, PhaseScheduled
from simvenue.codecs.market import Phase
from simvenue.codecs.value import Event

_LOST_TAILS_KEPT = 256

_ORDER_EVENTS = (
    events.OrderAccepted,
    events.OrderEnded,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderCalled,
    events.OrderPriced,
    events.OrderUndone,
)


class UnitState(Holdings, dict=True):
    clock: ClockSet = ClockSet(date.min, 0, 0)
    scheduled_phase: Phase = Phase.CONTINUOUS
    links: dict[str, LinkChanged] = field(default_factory=dict)  # by gateway
    unfiled: dict[str, int] = field(default_factory=dict)  # by session, its commands' lag
    lost_tails: list[events.TailLost] = field(default_factory=list)
    midpoints: dict[str, int | None] = field(default_factory=dict)  # by lit symbol
    requests_for_execution: dict[str, int] = field(default_factory=dict)  # their ends, by symbol
    declared: Declarations = field(default_factory=Declarations)
    derivatives: Derivatives = field(default_factory=Derivatives)
    scheduled_by_hours: dict[str, Phase] = field(default_factory=dict)
    jobs: list[events.JobPutOff] = field(default_factory=list)
    subscribers: Subscribers = field(default_factory=Subscribers)
    latest_ns: int = 0  # an earlier record may be so late, although the wall clock is not

    def __post_init__(self) -> None:
        super().__post_init__()
        self.symbols = {book.instrument.code: symbol for symbol, book in self.books.items()}
        self.subscribers.watches |= self.derivatives.watches
        self.derivatives.watches = {}

    def business_day(self) -> date | None:
        return None if self.clock.day == date.min else self.clock.day

    def apply(self, event: Event) -> None:
        if self.tail is not None:
            self.tail.note(event, self.books, self._last_trades)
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
        if len(self._finished.ids) > self.remembered_orders and self.tail is None:
            self._forget_finished(self.remembered_orders, self.spared_orders)

    def _apply_rare(self, event: Event) -> None:
        if isinstance(event, book_events.BookEvent):
            book_events.apply(self.books[event.symbol], event)
        match event:
            case events.LegTraded():
                self._put_trade(event.trade)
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
            case quotes.OneSideSet(command):
                self.books[command.symbol].one_side = command.side
            case quotes.ExecutionRequested():
                self.requests_for_execution[event.symbol] = event.until_ns
            case quotes.WaitEnded():
                del self.requests_for_execution[event.symbol]
            case _:
                self._apply_fail_over(event)
                self.subscribers.apply(event)
                self.plans.apply(event)
                self.derivatives.apply(event)
                self.declared.apply(event, self.remembered_orders)

    def _apply_fail_over(self, event: Event) -> None:
        match event:
            case events.ClockWentBack():
                self.latest_ns = event.latest_ns
            case events.StandbyLagged(kept_ns, sessions):
                self.tail = Tail(kept_ns, sessions, self.order_count, self.trade_count)
                self.latest_ns = kept_ns + 1
            case events.FailedOver() if self.tail is not None:
                self.tail.undoing = True
            case events.PricesUndone():
                self._last_trades[event.symbol] = event.last_trade
            case events.StandbyCaughtUp() | events.TailUndone() if self.tail is not None:
                for number in range(self.tail.trade_count, self.trade_count):
                    self._forget_trade_before(number + 1)
                if self.tail.undoing:  # orders have come back, to the wrong end of their queues
                    self._indexes = None
                self.tail = None

    def _forget_day(self) -> None:
        self._forget_finished(keep=0)
        self.trades.clear()
        self._last_trades.clear()
        self.derivatives.forget_day()
        self.declared.settled.clear()
        for book in self.books.values():
            book_events.forget_day(book)

    def _list(self, event: events.InstrumentListed) -> None:
        instrument = event.instrument
        book = self.books.get(instrument.symbol)
        if book is None:
            hours = instrument.contract.hours if instrument.contract else ""
            phase = self.scheduled_by_hours.get(hours, self.scheduled_phase)
            book = Book(instrument, instrument.reference_price, phase)
            self.symbols[instrument.code] = instrument.symbol
            self.books[instrument.symbol] = book
            if self._indexes is not None:
                book.open_ladders()
        book_events.relist(book, event)
