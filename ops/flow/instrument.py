"""One instrument's flow: its turns, and a disorderly condition from its start to the reopening."""

import asyncio
import random
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from simvenue.actors.runtime.runtime import Runtime, UnavailableError
from simvenue.actors.specs import VenueSpec
from simvenue.actors.trading_unit.views import BookView
from simvenue.codecs import operations as ops
from simvenue.codecs.market import EXCHANGE, Instrument, Order, Phase, Validity
from simvenue.ops.config.flow import FlowSpec
from simvenue.ops.flow.conditions import DISORDERS, Condition, Crash, Disorder, Drought, Storm
from simvenue.ops.flow.halts import Halts
from simvenue.ops.flow.traders import LABELS, Traders

Move = Callable[[Traders], Iterable[ops.Operation]]

_BEAT_S = 0.1  # between the turns of a disorderly condition
_CRASH_DEPTH = 1000
_LEAST_MOVE_TICKS = 10  # a percentage of a spread's price may be nothing
_SETBACKS = (ops.RefusedError, UnavailableError)


class InstrumentFlow:
    def __init__(
        self, symbol: str, spec: FlowSpec, venue: VenueSpec, runtime: Runtime, halts: Halts
    ) -> None:
        self.symbol = symbol
        self.unit = ""  # until it is known
        self.note = ""  # why it waits
        self._spec, self._venue, self._runtime, self._halts = spec, venue, runtime, halts
        self._stage = Condition.HALT if symbol in halts else Condition.NORMAL
        self._instrument: Instrument | None = None
        self._traders: Traders | None = None
        self._provoked: Disorder | None = None
        self._woken = asyncio.Event()

    @property
    def condition(self) -> Condition:
        return Condition.WAITING if self.note and self._stage is Condition.NORMAL else self._stage

    async def run(self) -> None:
        if self.symbol in self._halts:
            await self._see_through(None)
        gaps = random.Random(self._spec.seed.to_bytes(8) + self.symbol.encode())
        while True:
            await self._turn(Traders.trade)
            with suppress(TimeoutError):
                async with asyncio.timeout(gaps.uniform(0.5, 1.5) / self._spec.rate):
                    await self._woken.wait()
            self._woken.clear()
            if disorder := self._provoked:
                await self._see_through(disorder)

    async def provoke(self, disorder: Disorder) -> None:
        self._refuse_a_second()
        await self._book_in(Phase.CONTINUOUS)
        self._refuse_a_second()  # another call may have come meanwhile
        self._stage, self._provoked, self.note = DISORDERS[type(disorder)], disorder, ""
        self._woken.set()

    async def withdraw(self) -> None:
        with suppress(*_SETBACKS):
            await self._send(ops.RemoveOrder(order.id) for order in await self._resting())

    def _refuse_a_second(self) -> None:
        if self._stage is not Condition.NORMAL:
            raise ops.RefusedError(f"the {self._stage} in {self.symbol} is not over")

    async def _see_through(self, disorder: Disorder | None) -> None:
        """Without a disorder, it is the rest of one that the last process left."""
        try:
            if disorder is not None:
                await self._disturb(disorder)
                if not disorder.halt_s:
                    return
                await self._halt(disorder.halt_s)
            await self._reopen((disorder or Disorder(self.symbol)).auction_s)
        except ops.RefusedError as error:
            self.note = str(error)
        finally:
            self._stage, self._provoked = Condition.NORMAL, None

    async def _disturb(self, disorder: Disorder) -> None:
        turns, clock = round(disorder.seconds / _BEAT_S), asyncio.get_running_loop().time
        move, start = self._move(disorder, turns), clock()
        depth = _CRASH_DEPTH if isinstance(disorder, Crash) else 1
        for turn in range(1, turns + 1):
            await self._turn(move, depth=depth)
            await asyncio.sleep(start + turn * _BEAT_S - clock())

    def _move(self, disorder: Disorder, turns: int) -> Move:
        if isinstance(disorder, Storm):
            return partial(Traders.storm, messages=round(disorder.rate * _BEAT_S))
        assert isinstance(disorder, Crash | Drought)
        assert self._traders is not None
        assert self._instrument is not None
        least = _LEAST_MOVE_TICKS * self._instrument.tick
        distance = max(abs(self._traders.fair) * disorder.percent / 100, least)
        if isinstance(disorder, Crash):
            return partial(Traders.sell_off, by=distance / turns)
        return partial(Traders.dry_up, reach=distance)

    async def _halt(self, seconds: float) -> None:
        [book] = await self._insist(ops.ShowBooks(self.symbol, 1))
        _require(book, Phase.CONTINUOUS)  # or else the flow would later lift the operator's halt
        self._halts.add(self.symbol)
        await self._insist(ops.SetHalted(self.symbol, halted=True))
        # It is deferred, so a close that comes during the halt takes its place.
        await self._insist(ops.SetPhase(self.symbol, Phase.OPENING_CALL))
        self._stage = Condition.HALT
        await asyncio.sleep(seconds)

    async def _reopen(self, call_s: float) -> None:
        with suppress(ops.RefusedError):  # the contract has expired
            [book] = await self._insist(ops.SetHalted(self.symbol, halted=False))
            if book.phase is Phase.OPENING_CALL:
                self._stage = Condition.AUCTION
                await self._turn(Traders.call, Phase.OPENING_CALL)
                await asyncio.sleep(call_s)
                [book] = await self._insist(ops.ShowBooks(self.symbol, 1))
            if book.phase is Phase.OPENING_CALL:
                await self._insist(ops.SetPhase(self.symbol, Phase.CONTINUOUS))
        self._halts.remove(self.symbol)

    async def _turn(self, move: Move, phase: Phase = Phase.CONTINUOUS, depth: int = 1) -> None:
        try:
            traders, book = await self._book_in(phase, depth)
            traders.see(book, await self._resting())
            await self._send(move(traders))
            self.note = ""
        except _SETBACKS as error:
            self.note = str(error)

    async def _book_in(self, phase: Phase, depth: int = 1) -> tuple[Traders, BookView]:
        if self._runtime.stalled:
            raise UnavailableError(self._runtime.stalled)
        [book] = await self._ask(ops.ShowBooks(self.symbol, depth))
        _require(book, phase)
        assert self._instrument is not None
        self._traders = self._traders or Traders(self._spec.seed, self._instrument, book)
        return self._traders, book

    async def _resting(self) -> list[Order]:
        orders = await self._ask(ops.ShowOrders(self.symbol, EXCHANGE, sys.maxsize))
        return [o for o in orders if o.terms.labels == LABELS and o.terms.validity is Validity.DAY]

    async def _send(self, operations: Iterable[ops.Operation]) -> None:
        """An order may have traded since the look, so only the refusal of all is a setback."""
        answers = await asyncio.gather(*map(self._ask, operations), return_exceptions=True)
        errors = [each for each in answers if isinstance(each, BaseException)]
        for error in errors:
            if not isinstance(error, ops.RefusedError) or len(errors) == len(answers):
                raise error

    async def _insist(self, operation: ops.Operation) -> Any:
        """For what must not be left undone, and does no harm if it is done twice."""
        while True:
            with suppress(UnavailableError):
                return await self._ask(operation)
            await asyncio.sleep(_BEAT_S)

    async def _ask(self, operation: ops.Operation) -> Any:
        if not self.unit:
            self.unit, self._instrument = await self._find()
        return await self._runtime.ask(self.unit, operation)

    async def _find(self) -> tuple[str, Instrument]:
        for unit in self._spec.units[self.symbol]:
            listed = self._venue.units[unit].instruments
            for each in listed or await self._runtime.ask(unit, ops.ShowDerivatives("contracts")):
                if each.symbol == self.symbol:
                    return unit, each
        raise ops.RefusedError(f"{self.symbol} is not listed today")


def _require(book: BookView, phase: Phase) -> None:
    if book.halted:
        raise ops.RefusedError(f"{book.symbol} is halted")
    if book.phase is not phase:
        raise ops.RefusedError(f"the phase of {book.symbol} is {book.phase}")
