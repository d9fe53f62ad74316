"""The running venue, as a handler sees it."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec

from simvenue.codecs.market import UNIT_NUMBERS
from simvenue.codecs.operations import (
    EnterOrder,
    NotFoundError,
    Operation,
    RefusedError,
    ShowBooks,
    ShowDerivatives,
)
from simvenue.ops.inspection.plain import plain

if TYPE_CHECKING:
    from simvenue.actors.runtime.runtime import Runtime
    from simvenue.actors.specs import SessionSpec, VenueSpec
    from simvenue.store.journal import Journal

T = TypeVar("T")


def as_result(answer: object, kind: type[T]) -> T:
    """An actor's answer, with decimal prices, real times and only the fields of that type."""
    return msgspec.convert(plain(answer), kind)


@dataclass(frozen=True)
class Venue:
    spec: VenueSpec
    runtime: Runtime
    journal: Journal
    services: tuple[object, ...] = ()  # what runs beside the actors, such as the certifier

    def service(self, kind: type[T]) -> T:
        return next(each for each in self.services if isinstance(each, kind))

    async def ask(self, actor: str, operation: Operation) -> Any:
        return await self.runtime.ask(actor, operation)

    async def ask_if_up(self, actor: str, operation: Operation) -> Any:
        """Gives None if the actor is down."""
        from simvenue.actors.runtime.runtime import UnavailableError

        try:
            return await self.ask(actor, operation)
        except UnavailableError:
            return None

    async def ask_supervisor(self, operation: Operation) -> Any:
        from simvenue.actors.specs import SUPERVISOR

        return await self.ask(SUPERVISOR, operation)

    async def ask_unit_of(self, symbol: str, operation: Operation) -> Any:
        unit = await self.unit_of(symbol, may_list=isinstance(operation, EnterOrder))
        return await self.ask(unit, operation)

    async def ask_units(self, operation: Operation, symbol: str = "", unit: str = "") -> list[Any]:
        """The symbol's unit, the named unit, or else all. Their answers are lists, here joined."""
        units = list(self.spec.units)
        if unit and unit not in units:
            raise NotFoundError(f"there is no trading unit {unit!r}")
        if symbol and unit not in ("", owner := await self.unit_of(symbol)):
            raise NotFoundError(f"{symbol} is not on {unit}")
        if symbol or unit:
            units = [unit or owner]
        return await self.ask_each(units, operation)

    async def ask_each(self, units: list[str], operation: Operation) -> list[Any]:
        self.runtime.require(units)  # or the others would act on a call that then fails
        answers = await asyncio.gather(*(self.ask(each, operation) for each in units))
        return [item for answer in answers for item in answer]

    async def unit_of(self, symbol: str, *, may_list: bool = False) -> str:
        """A unit that lists contracts or unknown symbols by itself must be asked."""
        from simvenue.actors.runtime.runtime import UnavailableError

        if symbol in self.spec.unit_of:
            return self.spec.unit_of[symbol].name
        unavailable = None
        for unit in self.units_with("derivatives"):
            try:
                listed = await self.ask(unit, ShowDerivatives("contracts"))
            except UnavailableError as error:
                unavailable = error
                continue
            if any(each.symbol == symbol for each in listed):
                return unit
        if (listing := self.spec.listing_unit) is not None:
            if may_list and not unavailable:
                return listing.name
            with suppress(RefusedError):
                await self.ask(listing.name, ShowBooks(symbol, 1))
                return listing.name
        raise unavailable or NotFoundError(f"there is no instrument {symbol!r}")

    def units_with(self, engine: str) -> list[str]:
        return [each.name for each in self.spec.units.values() if each.engine == engine]

    def issuer_of(self, noun: str, number: int) -> str:
        """The unit that issued this id."""
        for unit in self.spec.units.values():
            if unit.number == number % UNIT_NUMBERS:
                return unit.name
        raise NotFoundError(f"there is no {noun} '{number}'")

    def session(self, name: str) -> SessionSpec:
        if name not in self.spec.sessions:
            raise NotFoundError(f"there is no session {name!r}")
        return self.spec.sessions[name]
