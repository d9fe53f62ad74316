"""The trading unit's inputs, each sent to the module that decides it."""

from itertools import islice

from simvenue.actors.core import SET_ASIDE_TEXT, Core
from simvenue.actors.specs import SUPERVISOR, SessionSpec, VenueSpec
from simvenue.actors.trading_unit import ledger, orders, phases, supervision
from simvenue.actors.trading_unit.admission import check_price
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.views import BookView, view_book
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    RefuseChange,
)
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.session import LagBegan, LagEnded
from simvenue.codecs.events.supervisor import (
    ClockSet,
    Direction,
    LinkChanged,
    PhaseScheduled,
)
from simvenue.codecs.market import Cause, Order, Reason, RejectionError
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_SUPERVISION_TEXT = "Cancelled by market supervision"


class TradingUnit(Core[UnitState]):
    def __init__(self, venue: VenueSpec, name: str, state: UnitState) -> None:
        self._venue = venue
        self._audience = tuple(venue.sessions)
        super().__init__(name, state, upstream=(SUPERVISOR, *venue.sessions))

    def start(self) -> None:
        """Record what the config says, so that the fold needs no config."""
        state, spec = self.state, self._venue.units[self.name]
        settings = events.UnitConfigured(spec.number, self._venue.limits.remembered_orders)
        if settings != events.UnitConfigured(state.number, state.remembered_orders):
            self.emit(settings)
        wanted = {instrument.symbol: instrument for instrument in spec.instruments}
        for symbol in [symbol for symbol in state.books if symbol not in wanted]:
            self.emit(events.InstrumentDelisted(symbol))
        for symbol, instrument in wanted.items():
            if symbol not in state.books or state.books[symbol].instrument != instrument:
                self.emit(events.InstrumentListed(instrument))
                phases.enforce_listing(self, state.books[symbol])

    def holds(self, sender: str) -> bool:
        if not self.state.links or sender == SUPERVISOR:
            return False
        link = self.state.links.get(self._venue.sessions[sender].gateway)
        return link is not None and link.stops(Direction.TO_UNIT)

    def deadline_ns(self) -> int | None:
        expiries = self.state.expiries
        return expiries[0][0] - self.state.clock.offset_ns if expiries else None

    def on_deadline(self) -> None:
        phases.expire_by_time(self, self.now_ns + self.state.clock.offset_ns)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if isinstance(event, Command):
            if self._died_with_gateway(event, delivery):
                self.emit(events.CommandLost(event))
            else:
                self._obey(event)
        elif isinstance(event, ClockSet):
            phases.expire_by_time(self, event.market_ns)
            if event.day != self.state.clock.day:
                phases.expire_by_day(self, event.day)
            self.emit(event)
        elif isinstance(event, PhaseScheduled):
            self.emit(event)
            for book in self.state.books.values():
                phases.change_phase(self, book, event.phase, self._audience)
        elif isinstance(event, LinkChanged | LagBegan | LagEnded | events.TailLost):
            self.emit(event)

    def _died_with_gateway(self, command: Command, delivery: Delivery) -> bool:
        """Only a held link brings a command after the news that its tail was lost."""
        lag = self.state.unfiled.get(delivery.sender)
        if lag is None or (isinstance(command, MassCancel) and command.on_disconnect):
            return False
        return events.TailLost(delivery.sender, lag) in self.state.lost_tails

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, Command):
            self._reject(item, RejectionError(Reason.SET_ASIDE, SET_ASIDE_TEXT))

    def _obey(self, command: Command) -> None:
        if self.state.expiries:
            self.on_deadline()  # an order must not trade between its time and the next wake
        try:
            match command:
                case NewOrder():
                    orders.enter(self, command, self._venue.limits.max_live_orders)
                case CancelOrder():
                    orders.cancel(self, command)
                case ModifyOrder():
                    orders.modify(self, command)
                case RefuseChange():
                    raise RejectionError(command.reason, command.text)
                case AskStatus():
                    orders.give_status(self, command)
                case MassCancel():
                    orders.mass_cancel(self, command)
        except RejectionError as error:
            self._reject(command, error)

    def _reject(self, command: Command, error: RejectionError) -> None:
        order = None
        if isinstance(command, ModifyOrder | CancelOrder | RefuseChange):
            order = orders.find(self.state, command.session, command.target)
        rejected = events.Rejected(command, error.reason, error.text, order, error.collar_price)
        self.emit(rejected, command.session)

    def on_operation(self, operation: ops.Operation) -> object:
        try:
            return self._operate(operation)
        except RejectionError as error:
            raise ops.RefusedError(error.text[0].lower() + error.text[1:]) from None

    def _operate(self, operation: ops.Operation) -> object:
        match operation:
            case ops.ShowBooks(symbol, depth):
                return self._views(symbol, depth)
            case ops.ShowOrders(symbol, session, limit):
                return self._live_orders(symbol, session)[:limit]
            case ops.ShowTrades(symbol, limit):
                newest = reversed(self.state.trades.values())
                return list(islice((t for t in newest if symbol in ("", t.symbol)), limit))
            case ops.SetPhase(symbol, phase):
                for book in self._books(symbol):
                    phases.change_phase(self, book, phase, self._audience)
                return self._views(symbol)
            case ops.SetHalted(symbol, halted):
                change = phases.halt if halted else phases.resume
                for book in self._books(symbol):
                    if book.halted != halted:
                        change(self, book, self._audience)
                return self._views(symbol)
            case ops.Announce(symbol, session):
                audience = (self._session(session).name,) if session else self._audience
                for book in self._books(symbol):
                    phases.repeat_state(self, book, audience)
                return self._views(symbol)
            case ops.SetReferencePrice(symbol, price):
                book = self.state.books[symbol]
                check_price(book.instrument, price)
                phases.set_reference_price(self, book, price)
                return self._views(symbol)
            case ops.RemoveOrder(order_id):
                return self._remove([self._live_order(order_id)])
            case ops.RemoveOrders(symbol, session):
                return self._remove(self._live_orders(symbol, session))
            case ops.CreateTrade(symbol, buyer, seller, price, quantity):
                book = self.state.books[symbol]
                parties = self._session(buyer), self._session(seller)
                return supervision.create_trade(self, book, *parties, price, quantity)
            case ops.BustTrade(trade_id):
                return supervision.bust_trade(self, trade_id)
            case ops.CorrectTrade(trade_id, new_price, new_quantity):
                return supervision.correct_trade(self, trade_id, new_price, new_quantity)
        return super().on_operation(operation)

    def _books(self, symbol: str) -> list[Book]:
        return [self.state.books[symbol]] if symbol else list(self.state.books.values())

    def _views(self, symbol: str, depth: int = 1) -> list[BookView]:
        return [view_book(self.name, book, depth) for book in self._books(symbol)]

    def _session(self, name: str) -> SessionSpec:
        if name not in self._venue.sessions:
            raise ops.NotFoundError(f"there is no session {name!r}")
        return self._venue.sessions[name]

    def _live_orders(self, symbol: str, session: str) -> list[Order]:
        found = self.state.live_orders(session and self._session(session).name)
        return [order for order in found if symbol in ("", order.terms.symbol)]

    def _live_order(self, order_id: int) -> Order:
        order = self.state.orders.get(order_id)
        if order is None:
            raise ops.NotFoundError(f"there is no order {order_id}")
        if not order.open:
            raise ops.RefusedError(f"order {order_id} is already {order.status}")
        return order

    def _remove(self, found: list[Order]) -> list[int]:
        for order in found:
            ledger.end(self, order, Cause.SUPERVISION, _SUPERVISION_TEXT)
        return [order.id for order in found]
