"""Work that can be too much for one step, such as a mass cancel of a million orders.

A function marked as a job runs when it is called, unless the step is full. Then the call is put
off: it is recorded in the unit's state, and so survives a kill. Every later call of a job waits
behind it, and the unit takes no input until all are done. So the events are the same, and in the
same order, wherever the steps end.

Three rules follow. What depends on a job's outcome must be a job too. A job that finds the step
full calls itself with what is left. A job's name and arguments are part of the journal's format.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, wraps
from inspect import signature
from itertools import islice
from typing import Any, Concatenate, ParamSpec, TypeVar, get_type_hints

import msgspec

from simvenue.actors.core import Core
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.unit import JobPutOff, JobsDone
from simvenue.codecs.market import Order

_ORDERS_IN_A_JOB = 1000
_LOOKS_PER_EVENT = 20  # looking at so many orders takes about as long as making one event


class Worker(Core[UnitState]):
    """The part of a trading unit that ends a step when it is full, and goes on in the next."""

    step_events = 10_000

    def __init__(self, name: str, state: UnitState, upstream: tuple[str, ...]) -> None:
        super().__init__(name, state, upstream)
        self.busy = bool(state.jobs)
        self._rest: list[JobPutOff] | None = None  # of a job that was itself put off
        self._effort, self._effort_in = 0, self.output

    def room(self) -> int:
        """How many more events the step may have."""
        if self.busy:
            return 0
        output = self.output
        room = self.step_events - len(output.events)
        if self._effort_in is output:
            room -= self._effort
        return room if room > 0 else 0

    def count_looks(self, looks: int) -> None:
        """A search fills the step too, though it makes no event."""
        self.count_effort(looks // _LOOKS_PER_EVENT)

    def count_effort(self, events: int) -> None:
        if self._effort_in is not self.output:
            self._effort, self._effort_in = 0, self.output
        self._effort += events

    def put_off(self, name: str, arguments: Iterable[object]) -> None:
        plain = [each.instrument.symbol if isinstance(each, Book) else each for each in arguments]
        call = JobPutOff(name, msgspec.json.encode(plain).decode())
        self.busy = True
        if self._rest is None:
            self.emit(call)
        else:
            self._rest.append(call)

    def carry_on(self) -> None:
        if not self.state.jobs:
            return
        self.busy, self._rest, done = False, [], 0
        for call in self.state.jobs:
            done += 1
            if self.take(call):
                _JOBS[call.name].run(self, *self.arguments_of(call))
            if not self.room():
                break
        self.emit(JobsDone(done, tuple(self._rest)))
        self.busy, self._rest, self.in_hand = bool(self.state.jobs), None, None

    def arguments_of(self, call: JobPutOff) -> list[Any]:
        declared = _JOBS[call.name]
        given = zip(declared.decoder.decode(call.arguments), declared.types, strict=True)
        return [self.state.books[each] if kind is Book else each for each, kind in given]


@dataclass
class _Declared:
    run: Callable[..., None]
    annotated: Callable[..., None]

    @cached_property
    def types(self) -> list[Any]:
        """Of the arguments after the unit. An order stands for the ids of several."""
        hints = get_type_hints(self.annotated)
        types = [hints[name] for name in list(signature(self.annotated).parameters)[1:]]
        return [list[int] if each is Order else each for each in types]

    @cached_property
    def decoder(self) -> "msgspec.json.Decoder[tuple[Any, ...]]":
        stored = tuple(str if each is Book else each for each in self.types)
        return msgspec.json.Decoder(tuple.__class_getitem__(stored))


_JOBS: dict[str, _Declared] = {}

W = TypeVar("W", bound=Worker)
P = ParamSpec("P")


def job(
    name: str,
) -> Callable[[Callable[Concatenate[W, P], None]], Callable[Concatenate[W, P], None]]:
    """For a function whose first argument is the unit. It must raise no RejectionError."""

    def declare(function: Callable[Concatenate[W, P], None]) -> Callable[Concatenate[W, P], None]:
        @wraps(function)
        def call(unit: W, /, *arguments: P.args, **named: P.kwargs) -> None:
            if unit.room():
                function(unit, *arguments, **named)
            else:
                unit.put_off(name, _in_order(function, arguments, named))

        _JOBS[name] = _Declared(function, function)
        return call

    return declare


def job_for_each_order(
    name: str,
) -> Callable[
    [Callable[Concatenate[W, Order, P], None]], Callable[Concatenate[W, Iterable[Order], P], None]
]:
    """Makes a function of one order a job for many. It skips one that has ended before its turn."""

    def declare(
        function: Callable[Concatenate[W, Order, P], None],
    ) -> Callable[Concatenate[W, Iterable[Order], P], None]:
        def run(unit: W, ids: list[int], /, *arguments: P.args, **named: P.kwargs) -> None:
            left = iter(ids)
            while unit.room() and (order_id := next(left, 0)):
                if (order := unit.state.orders.get(order_id)) and order.open:
                    function(unit, order, *arguments, **named)
            while some := list(islice(left, _ORDERS_IN_A_JOB)):
                unit.put_off(name, _in_order(function, (some, *arguments), named))

        def call(unit: W, orders: Iterable[Order], /, *more: P.args, **named: P.kwargs) -> None:
            run(unit, [order.id for order in orders], *more, **named)

        _JOBS[name] = _Declared(run, function)
        return call

    return declare


def _in_order(
    function: Callable[..., None], arguments: tuple[object, ...], named: dict[str, object]
) -> tuple[object, ...]:
    bound = signature(function).bind(None, *arguments, **named)
    bound.apply_defaults()
    return bound.args[1:]
