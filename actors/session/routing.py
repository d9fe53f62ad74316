"""A session's side of the trading units: commands out, mass cancels joined, sweeps."""

from collections.abc import Callable, Container
from datetime import date

from msgspec.structs import replace

from simvenue.actors.core import Core
from simvenue.actors.session.mass_status import MassStatuses
from simvenue.actors.session.state import REQUESTS, Bulk, SessionState, is_news
from simvenue.actors.session.subscriptions import Subscriptions
from simvenue.actors.specs import Engine, Protocol, SessionSpec, UnitSpec, VenueSpec
from simvenue.codecs.commands import (
    AskMassStatus,
    AskStatus,
    CancelOrder,
    Command,
    ConfirmCollar,
    DerivativesCommand,
    GiveMassStatus,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Scope,
    Target,
    sweep,
    sweep_groups,
)
from simvenue.codecs.declarations import AnswerDeclaration
from simvenue.codecs.events.session import Swept
from simvenue.codecs.events.unit import MassCancelBegun, MassCancelFinished
from simvenue.codecs.market import UNIT_NUMBERS, Reason, RejectionError
from simvenue.codecs.market_data import MarketDataCommand
from simvenue.codecs.quotes import EnterQuotes

MAX_OPEN_MASS_CANCELS = 1000

_UNAVAILABLE = "System Unavailable"
USED_TODAY = "The client order id has been used today"
_TARGETED = (CancelOrder, ModifyOrder, AskStatus, ConfirmCollar)


class _SymbolsOn:
    """Those of some units, with any that one of them may list."""

    def __init__(self, units: tuple[str, ...], venue: VenueSpec) -> None:
        self._units, self._venue = units, venue

    def __contains__(self, symbol: object) -> bool:
        unit = self._venue.unit_for(str(symbol))
        return unit is not None and unit.name in self._units


class Router:
    def __init__(self, session: Core[SessionState], spec: SessionSpec, venue: VenueSpec) -> None:
        self._session = session
        self.forward: Callable[[Command, str], None] = session.emit  # unless a fault is armed
        self._venue, self.spec = venue, spec
        self._unique_ids = spec.rules.unique_ids
        self._units = {unit.name: unit for unit in venue.units_of(spec)}
        self.instruments = {
            each.symbol: each for unit in self._units.values() for each in unit.instruments
        }
        self.subscriptions = Subscriptions(session, self._units, self._unit_of)
        self.mass_statuses = MassStatuses(session)
        self.swept_units = venue.swept_units(spec)
        self.swept_symbols: Container[str] = frozenset(
            symbol for symbol, unit in venue.unit_of.items() if unit.name in self.swept_units
        )
        if venue.listing_unit is not None:
            self.swept_symbols = _SymbolsOn(self.swept_units, venue)

    @property
    def today(self) -> date | None:
        return self._session.state.day

    def check_unused(self, request_id: str) -> None:
        if self._session.state.has_used(request_id):
            raise RejectionError(Reason.DUPLICATE, USED_TODAY)

    def member(self, named: str) -> str:
        """The one that a request is for. If it names none, the session's own."""
        if named and named not in self.spec.members:
            raise RejectionError(Reason.PERMISSION, "The session may not route for that member")
        return named or self.spec.member

    def member_if_named(self, named: str) -> str:
        return named and self.member(named)

    def send(self, command: Command) -> None:
        """Pass a command on, or raise RejectionError. A mass cancel gets its id and units here."""
        state = self._session.state
        if (
            self._unique_ids
            and isinstance(command, REQUESTS)
            and state.has_used(command.request_id)
        ):
            raise RejectionError(Reason.DUPLICATE, USED_TODAY)
        if isinstance(command, NewOrder):
            unit = self._unit_of(command.terms.symbol)
        elif isinstance(command, MassCancel):
            self._send_mass_cancel(command)
            return
        elif isinstance(command, _TARGETED):
            unit = self._unit_with(command.target)
        elif isinstance(command, AskMassStatus):
            self._send_mass_status(command)
            return
        elif isinstance(command, AnswerDeclaration):
            unit = self._issuer_of(command.declaration)
        elif isinstance(command, EnterQuotes):
            unit = self._only_unit_of(command)
        elif isinstance(command, MarketDataCommand):
            self.subscriptions.send(command)
            return
        elif isinstance(command, GiveMassStatus):
            unit = command.counted[0].unit
        elif isinstance(command, DerivativesCommand):
            raise RejectionError(Reason.UNSUPPORTED, "Only MEFF has that")
        else:
            unit = self._unit_of(command.symbol)
        if (state.links or state.units_down) and not state.reaches(unit):
            raise RejectionError(Reason.UNAVAILABLE, _UNAVAILABLE)
        self.forward(command, unit)

    def sweep(self, text: str) -> None:
        session = self._session
        # One may still be due from before a change of the config, and would stay due for ever.
        if not self.swept_units and session.state.sweep_ns is None:
            return
        session.emit(Swept(text))
        day = session.state.day or date.max  # a session without a day has no orders
        for units in sweep_groups(self.swept_units, session.state.reaches):
            session.emit(sweep(session.name, self._next_bulk_id(), units, day), *units)

    def begin(self, event: MassCancelBegun) -> bool:
        """Note one unit's answer. True if this is the moment to acknowledge the mass cancel."""
        announced = self._session.state.bulks.get(event.command.bulk_id, Bulk()).announced
        self._session.emit(event)
        return is_news(event) and not announced

    def finish(self, event: MassCancelFinished) -> int | None:
        """Gives the total once the last unit has finished a mass cancel that was acknowledged."""
        bulks = self._session.state.bulks
        bulk = bulks[event.command.bulk_id]
        self._session.emit(event)
        return bulk.count if bulk.announced and event.command.bulk_id not in bulks else None

    def _unit_of(self, symbol: str) -> str:
        unit = self._venue.unit_of.get(symbol)
        if unit is None:
            unit = self._venue.listing_unit
            if unit is None or unit.name not in self._units:
                raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown instrument")
        if unit.name not in self._units:
            raise RejectionError(Reason.PERMISSION, f"Not subscribed to {unit.market}")
        return unit.name

    def _unit_with(self, target: Target) -> str:
        """Only standard FIX lets an order's id stand for its symbol too."""
        if target.symbol or target.order_id is None or self.spec.protocol != Protocol.STANDARD_FIX:
            return self._unit_of(target.symbol)
        for unit in self._units.values():
            if unit.number == target.order_id % UNIT_NUMBERS and unit.engine is not Engine.TCS:
                return unit.name
        raise RejectionError(Reason.UNKNOWN_ORDER, "Unknown order")

    def _only_unit_of(self, command: EnterQuotes) -> str:
        units = {self._unit_of(entry.symbol) for entry in command.entries}
        if len(units) > 1:
            raise RejectionError(Reason.MISMATCH, "The quotes are for several trading units")
        return units.pop()

    def _issuer_of(self, number: int) -> str:
        for unit in self._units.values():
            if unit.number == number % UNIT_NUMBERS and unit.engine is Engine.TCS:
                return unit.name
        raise RejectionError(Reason.UNKNOWN_DECLARATION, "Unknown TCS reference")

    def _send_mass_cancel(self, command: MassCancel) -> None:
        """A unit out of reach gets it too, and the report waits: nothing is silently left out."""
        state = self._session.state
        if command.scope.symbol:
            unit = self._units[self._unit_of(command.scope.symbol)]
            if unit.engine is Engine.TCS:
                raise RejectionError(Reason.UNSUPPORTED, "TCS has no orders to cancel")
        units = self._units_in(command.scope)
        if not units:
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown instrument or class")
        if not any(map(state.reaches, units)):
            raise RejectionError(Reason.UNAVAILABLE, _UNAVAILABLE)
        if len(state.bulks) >= MAX_OPEN_MASS_CANCELS:
            raise RejectionError(Reason.LIMIT, "Too many mass cancels await a trading unit")
        self._session.emit(replace(command, bulk_id=self._next_bulk_id(), units=units), *units)

    def _send_mass_status(self, command: AskMassStatus) -> None:
        """A part of the answer would pass for the whole, so every unit must be within reach."""
        if not (units := self._units_in(command.scope)):
            raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown instrument or class")
        if not all(map(self._session.state.reaches, units)):
            raise RejectionError(Reason.UNAVAILABLE, _UNAVAILABLE)
        self.mass_statuses.ask(command, units)

    def _units_in(self, scope: Scope) -> tuple[str, ...]:
        def selects(unit: UnitSpec) -> bool:
            if unit.listing is not None and scope.group in ("", unit.listing.template.group):
                return True
            return any(
                scope.symbol in ("", each.symbol) and scope.group in ("", each.group)
                for each in unit.instruments
            )

        units = [self._units[self._unit_of(scope.symbol)]] if scope.symbol else self._units.values()
        return tuple(unit.name for unit in units if unit.engine is not Engine.TCS and selects(unit))

    def _next_bulk_id(self) -> str:
        return f"M{self._session.state.mass_cancels + 1}"
