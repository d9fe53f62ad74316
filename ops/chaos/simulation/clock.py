"""Simulated time: things to do, in the order in which they fall due."""

import itertools
from bisect import bisect
from collections.abc import Callable
from heapq import heappop, heappush
from random import Random

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS

Task = Callable[[], object]

_START_NS = 1_894_006_800 * SECOND_NS  # 09:00 UTC on Monday 7 January 2030
# Most delays are short. A few are a thread that is not scheduled, or a disk that is slow.
_LONGEST_NS = (MILLISECOND_NS // 5, 4 * MILLISECOND_NS, 80 * MILLISECOND_NS)
_SHARES = (0.93, 0.992)


class Clock:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.now_ns = _START_NS
        self._tasks: list[tuple[int, int, Task]] = []
        self._numbers = itertools.count()

    def delay_ns(self) -> int:
        random = self.random.random
        return 1 + int(_LONGEST_NS[bisect(_SHARES, random())] * random())

    def at(self, instant_ns: int, task: Task) -> None:
        due_ns = instant_ns if instant_ns > self.now_ns else self.now_ns
        heappush(self._tasks, (due_ns, next(self._numbers), task))

    def soon(self, task: Task) -> None:
        heappush(self._tasks, (self.now_ns + self.delay_ns(), next(self._numbers), task))

    def run_until(self, instant_ns: int, done: Callable[[], object] = bool) -> None:
        while self._tasks and self._tasks[0][0] <= instant_ns:
            self.now_ns, _, task = heappop(self._tasks)
            task()
            if done():
                return
        self.now_ns = max(self.now_ns, instant_ns)  # a task may have waited for the disk


class Lane:
    """Tasks that are each delayed, and never overtake each other."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last_ns = 0

    def soon(self, task: Task) -> None:
        self._last_ns = max(self._last_ns, self._clock.now_ns + self._clock.delay_ns())
        self._clock.at(self._last_ns, task)
