"""The load: members send orders, and each is timed to its acknowledgement."""

import select
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice, repeat

from simvenue.codecs.market import Side
from simvenue.ops.bench.members import SILENCE_S, Member, Order


@dataclass(frozen=True)
class Result:
    orders: int
    in_flight: int
    orders_per_s: float
    p50_ms: float
    p90_ms: float
    p99_ms: float
    max_ms: float

    def describe(self) -> str:
        return (
            f"{self.orders:,} orders, {self.in_flight:,} in flight:"
            f" {self.orders_per_s:,.0f} orders/s\n"
            f"round trip to the acknowledgement: p50 {self.p50_ms:.2f} ms,"
            f" p90 {self.p90_ms:.2f} ms, p99 {self.p99_ms:.2f} ms, max {self.max_ms:.2f} ms"
        )


def crossing() -> Iterator[Order]:
    """A buy, and then the sell that fills it."""
    return cycle((Order(Side.BUY), Order(Side.SELL)))


def drive(members: Sequence[Member], count: int, in_flight: int) -> Result:
    """The usual load. `in_flight` is for each member."""
    return flood(members, islice(crossing(), count), in_flight, fills=count // 2 * 2)


def flood(members: Sequence[Member], orders: Iterable[Order], in_flight: int, fills: int) -> Result:
    """A member sends the next orders whenever it has room. The clock stops at the last answer."""
    watch, unsent = _Stopwatch(members), iter(orders)
    answered = list(members)
    while True:
        for member in answered:
            watch.send(member, list(islice(unsent, in_flight - len(watch.sent_at[member]))))
        if not watch.awaited and watch.fills >= fills:
            return watch.result(in_flight)
        answered = watch.wait()


def paced(member: Member, count: int, orders_per_s: float) -> Result:
    """The usual load, never held back. Each order is timed from when it was due."""
    watch, unsent, sent = _Stopwatch([member]), crossing(), 0
    while sent < count:
        due = min(count, int((time.perf_counter() - watch.started) * orders_per_s) + 1)
        moments = (watch.started + number / orders_per_s for number in range(sent, due))
        watch.send(member, list(islice(unsent, due - sent)), moments)
        sent = due
        until_next_s = watch.started + sent / orders_per_s - time.perf_counter()
        select.select([member.reader], [], [], max(until_next_s, 0))  # poll counts in whole ms
        watch.poll(0)
    while watch.awaited or watch.fills < count // 2 * 2:
        watch.wait()
    return watch.result(0)


class _Stopwatch:
    """A session's acknowledgements come in the order of its orders."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._members = {member.reader.fileno(): member for member in members}
        self._readable = select.poll()
        for descriptor in self._members:
            self._readable.register(descriptor, select.POLLIN)
        self._round_trips: list[float] = []
        self.sent_at: dict[Member, deque[float]] = {member: deque() for member in members}
        self.awaited = self.fills = 0
        self.started = time.perf_counter()

    def send(self, member: Member, orders: list[Order], due: Iterable[float] | None = None) -> None:
        if orders:
            data = member.encode(orders)
            self.sent_at[member] += due or repeat(time.perf_counter(), len(orders))
            self.awaited += len(orders)
            member.writer.sendall(data)

    def wait(self) -> list[Member]:
        if not (answered := self.poll(SILENCE_S)):
            raise TimeoutError(f"it said nothing for {SILENCE_S} s")
        return answered

    def poll(self, timeout_s: float) -> list[Member]:
        answered = [self._members[each] for each, _ in self._readable.poll(1000 * timeout_s)]
        for member in answered:
            acknowledgements, fills = member.receive()
            now, sent_at = time.perf_counter(), self.sent_at[member]
            self._round_trips += (now - sent_at.popleft() for _ in range(acknowledgements))
            self.awaited -= acknowledgements
            self.fills += fills
        return answered

    def result(self, in_flight: int) -> Result:
        elapsed_s, times = time.perf_counter() - self.started, sorted(self._round_trips)
        p50, p90, p99, worst = (
            1000 * times[round(share * (len(times) - 1))] for share in (0.5, 0.9, 0.99, 1)
        )
        return Result(len(times), in_flight, len(times) / elapsed_s, p50, p90, p99, worst)
