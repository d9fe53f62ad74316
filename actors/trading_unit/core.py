"""The trading unit's inputs, each sent to the module that decides it. This is the lit book."""

from msgspec.structs import replace

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.specs import Engine, VenueSpec
from simvenue.actors.trading_unit import (
    acts,
    admission,
    carrying,
    confirmation,
    lookup,
    mass_status,
    matching,
    on_demand,
    operator,
    order_feed,
    orders,
    phases,
    plain_orders,
    publishing,
    relisting,
    standby,
)
from simvenue.actors.trading_unit.book import CALL_PHASES, Book
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.rescaling import TooFineError
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import operations as ops
from simvenue.codecs.business_faults import RequestStruck
from simvenue.codecs.commands import (
    AskMassStatus,
    AskStatus,
    CancelOrder,
    Command,
    ConfirmCollar,
    FindOrder,
    GiveMassStatus,
    MassCancel,
    ModifyOrder,
    NewOrder,
    RefuseChange,
)
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.session import LagBegan, LagEnded
from simvenue.codecs.events.supervisor import ClockSet, Direction, LinkChanged, PhaseScheduled
from simvenue.codecs.market import Order, Phase, Reason, RejectionError, Status, Terms
from simvenue.codecs.market_data import Subscribe, Unwatch, Unwatched, Watch
from simvenue.codecs.records import Delivery, StoredEvent
from simvenue.codecs.scales import PLAIN
from simvenue.codecs.value import Event

_INPUT = "take-input"
_DECODED_IN_A_STEP = 1000  # of the orders and trades that a restore left encoded


class TradingUnit(Unit):
    """Another engine is a subclass, which takes more commands and may trade in its own way."""

    def __init__(self, venue: VenueSpec, name: str, state: UnitState) -> None:
        super().__init__(venue, name, state)
        self._dark_units = venue.dark_units(self.spec)
        self._is_lit = self.spec.engine is Engine.LIT

    def begin_step(self) -> None:
        if self.state.tail is not None:
            standby.keep_time_in_tail(self)

    def start(self) -> None:
        standby.start(self)
        self._follow_config()
        order_feed.show_again(self)

    @job("follow-config")
    def _follow_config(self) -> None:
        """Record what the config says, so that the fold needs no config."""
        state, remembered = self.state, self.venue.limits.remembered_orders
        spared = remembered // 2 // (len(self.audience) + 1)
        known = (state.number, state.remembered_orders, state.spared_orders)
        if known != (self.spec.number, remembered, spared):
            self.emit(events.UnitConfigured(self.spec.number, remembered, spared))
        self.list_instruments()
        self._serve_all_or_none()
        self._give_midpoints()

    @job("give-midpoints")
    def _give_midpoints(self) -> None:
        for symbol, dark_units in self._dark_units.items():  # one of them may be new
            midpoint = self.state.books[symbol].midpoint()
            self.emit(events.MidpointMoved(symbol, midpoint), *dark_units)

    def list_instruments(self) -> None:
        relisting.follow_config(self)

    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        if book.instrument.scale != PLAIN:
            carrying.check_carried(self.venue, book.instrument, session)
        return admission.admit(book, terms)

    def match(self, book: Book, order: Order) -> None:
        matching.enter(self, book, order)

    def leave_phase(self, book: Book, phase: Phase) -> None:
        if book.phase in CALL_PHASES:
            phases.run_auction(self, book)

    def begin_trading(self, book: Book) -> None:
        matching.serve_market_orders(self, book)
        matching.trigger_at_last_price(self, book)

    def next_timer_ns(self) -> int | None:
        """In market time."""
        return expiries[0][0] if (expiries := self.indexes.expiries) else None

    def run_timers(self, market_ns: int) -> None:
        phases.expire_by_time(self, market_ns)

    def set_clock(self, clock: ClockSet) -> None:
        self.run_timers(clock.market_ns)
        lagged = False
        if clock.day != self.state.clock.day:
            lagged = standby.keep_tail(self, "the business day has ended")
            phases.expire_by_day(self, clock.day)
        self._record_clock(clock)
        if lagged:
            standby.begin_lag(self)

    @job("record-clock")
    def _record_clock(self, clock: ClockSet) -> None:
        if clock.day != self.state.clock.day:
            phases.carry_last_prices(self)
        self.emit(clock)

    def enters_plainly(self, command: NewOrder) -> bool:
        """True if the order has been entered by the short way. If not, nothing has changed."""
        book = self.state.books.get(command.terms.symbol)
        if book is None or not self._is_lit:
            return False
        return plain_orders.enter(self, book, command, command.terms, command.cancel_on_disconnect)

    def obey(self, command: Command) -> None:
        """Raises RejectionError, if at all, before it changes anything."""
        if isinstance(command, NewOrder):  # which is five times as fast as a pattern
            orders.enter(self, command)
            return
        match command:
            case CancelOrder():
                orders.cancel(self, command)
            case ModifyOrder():
                orders.modify(self, command)
            case ConfirmCollar():
                confirmation.confirm(self, command)
            case RefuseChange():
                raise RejectionError(command.reason, command.text)
            case AskStatus():
                orders.give_status(self, command)
            case FindOrder():
                found = lookup.concerned(self.state, command)
                self.emit(events.OrderLookedUp(command, found), command.session)
            case MassCancel():
                orders.mass_cancel(self, command)
            case AskMassStatus():
                mass_status.count(self, command)
            case GiveMassStatus():
                mass_status.give(self, command)
            case Subscribe():
                on_demand.list_unknown(self, (command.symbol,), command.session)
                publishing.subscribe(self, command)
            case Watch():
                on_demand.list_unknown(self, command.symbols, command.session)
                publishing.watch(self, command)
            case Unwatch():
                self.emit(Unwatched(command.session, command.request_id), command.session)
            case _:
                text = f"The market {self.spec.market} does not take this message"
                raise RejectionError(Reason.UNSUPPORTED, text)

    def operate(self, operation: ops.Operation) -> object:
        return operator.operate(self, operation)

    def holds(self, sender: str) -> bool:
        if not self.state.links or sender not in self.venue.sessions:
            return False
        link = self.state.links.get(self.venue.sessions[sender].gateway)
        return link is not None and link.stops(Direction.TO_UNIT)

    def deadline_ns(self) -> int | None:
        if self.state.backlog is not None:
            return self.steady_ns
        due_ns, planned_ns = self.next_timer_ns(), acts.deadline_ns(self)
        if self.state.subscribers.withheld:  # which the end of a step then publishes
            planned_ns = min(self.pace.next_ns, planned_ns or self.pace.next_ns)
        if due_ns is None:
            return planned_ns
        due_ns -= self.state.clock.lead_ns
        return min(due_ns, planned_ns or due_ns)

    def on_deadline(self) -> None:
        self.state.decode_some(_DECODED_IN_A_STEP)
        self.run_timers(self.market_ns)
        if self.state.plans.pending:
            acts.run_due(self)
        self._serve_all_or_none()

    def on_event(self, event: Event, delivery: Delivery) -> None:
        due_ns = self.next_timer_ns()
        if not self.room() or (due_ns is not None and due_ns <= self.market_ns):
            self._take_input(event, delivery.sender)
        elif type(event) is not NewOrder or self.state.unfiled or not self.enters_plainly(event):
            self.handle(event, delivery.sender)
        elif self.indexes.conditioned.whole:
            matching.serve_all_or_none(self)

    @job(_INPUT)
    def _take_input(self, event: StoredEvent, sender: str) -> None:
        if isinstance(event, Command | acts.Input):
            self._catch_up_timers()
        if self.busy:
            self._take_input(event, sender)
        else:
            self.handle(event, sender)

    def handle(self, event: Event, sender: str) -> None:
        if isinstance(event, Command):
            if self.state.unfiled and self._died_with_gateway(event, sender):
                self.emit(events.CommandLost(event))
                return
            try:
                self.obey(event)
            except RejectionError as error:
                self._reject(event, error)
        elif isinstance(event, ClockSet):
            self.set_clock(event)
        elif isinstance(event, PhaseScheduled):
            self.emit(event)
            for book in self.state.books.values():
                contract = book.instrument.contract
                if event.hours == (contract.hours if contract else ""):
                    phases.change_phase(self, book, event.phase)
        elif isinstance(event, LinkChanged | LagBegan | LagEnded | events.TailLost):
            self.emit(event)
        elif isinstance(event, acts.Input):
            acts.take(self, event)
        elif isinstance(event, order_feed.Request):
            order_feed.take(self, event)
        if self.indexes.conditioned.whole:  # which spares every order a call
            matching.serve_all_or_none(self)

    def _serve_all_or_none(self) -> None:
        if self.indexes.conditioned.whole:
            matching.serve_all_or_none(self)

    def on_operation(self, operation: ops.Operation) -> object:
        self._catch_up_timers()
        if self.busy:
            raise ops.RefusedError(f"{self.name} is expiring a great many orders: ask again")
        try:
            answer = self.operate(operation)
        except RejectionError as error:
            first, rest = error.text[0], error.text[1:]
            refusal = ops.ParameterError if isinstance(error, TooFineError) else ops.RefusedError
            raise refusal((first if rest[0].isupper() else first.lower()) + rest) from None
        if not self.indexes.conditioned.whole:
            return answer
        matching.serve_all_or_none(self)
        return self.final_answer(operation, answer)

    def final_answer(self, operation: ops.Operation, answer: object) -> object:
        return operator.brought_up_to_date(self, operation, answer)

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, events.JobPutOff) and item.name == _INPUT:
            item = self.arguments_of(item)[0]
        if isinstance(item, RequestStruck):
            item = item.command
        if isinstance(item, Command):
            self._reject(item, RejectionError(Reason.SET_ASIDE, SET_ASIDE_TEXT))

    def finish(self) -> None:
        standby.finish_step(self)
        if self.state.subscribers.feed:
            order_feed.show_changes(self)
        if self.state.subscribers.followers:
            publishing.tell_limits(self, self.followers())
        publishing.tell_books(self)
        if self.busy:  # a book may be crossed
            return
        for symbol, dark_units in self._dark_units.items():
            midpoint = self.state.books[symbol].midpoint()
            if midpoint != self.state.midpoints.get(symbol):
                self.emit(events.MidpointMoved(symbol, midpoint), *dark_units)

    def _catch_up_timers(self) -> None:
        """Nothing may be acted on between its time and the next wake."""
        due_ns = self.next_timer_ns()
        if due_ns is not None and due_ns <= self.market_ns:
            self.on_deadline()

    def _died_with_gateway(self, command: Command, sender: str) -> bool:
        """Only a held link brings a command after the news that its tail was lost."""
        lag = self.state.unfiled.get(sender)
        if lag is None or (isinstance(command, MassCancel) and command.on_disconnect):
            return False
        return events.TailLost(sender, lag) in self.state.lost_tails

    def _reject(self, command: Command, error: RejectionError) -> None:
        order = lookup.concerned(self.state, command)
        rejected = events.Rejected(command, error.reason, error.text, order, error.collar_price)
        if error.collar_price is not None and isinstance(command, NewOrder | ModifyOrder):
            book = self.state.books.get(command.terms.symbol)
            rejected = replace(rejected, scale=book.instrument.scale if book else PLAIN)
        self.emit(rejected, command.session)
