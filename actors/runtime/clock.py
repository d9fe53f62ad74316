"""The wall clock, and how far it has been stepped."""

import select
import time
from collections.abc import Callable

from simvenue.codecs.instants import MILLISECOND_NS

_SMALLEST_STEP_NS = 20 * MILLISECOND_NS


class Clock:
    """The wall clock less the sum of its steps is *steady time*, which timers follow.

    A step shows as a change in the distance to the monotonic clock. Any thread may read it.
    """

    def __init__(
        self, stepped_ns: int = 0, earliest_ns: int = 0, on_step: Callable[[], object] = object
    ) -> None:
        """Steady time begins no earlier than `earliest_ns`, even if the wall clock went back."""
        wall_ns, distance_ns = _measure()
        self._stepped_ns = min(stepped_ns, wall_ns - earliest_ns)
        self._origin_ns = distance_ns - self._stepped_ns
        self._on_step = on_step

    def read(self) -> tuple[int, int]:
        """The wall clock, and the sum of its steps."""
        wall_ns, stepped_ns = time.time_ns(), self._stepped_ns
        if abs(wall_ns - time.monotonic_ns() - self._origin_ns - stepped_ns) < _SMALLEST_STEP_NS:
            return wall_ns, stepped_ns
        wall_ns, distance_ns = _measure()  # the thread may only have been held up
        stepped_ns = self._stepped_ns
        if abs(distance_ns - self._origin_ns - stepped_ns) >= _SMALLEST_STEP_NS:
            stepped_ns = self._stepped_ns = distance_ns - self._origin_ns
            self._on_step()
        return wall_ns, stepped_ns

    def steady_ns(self) -> int:
        wall_ns, stepped_ns = self.read()
        return wall_ns - stepped_ns


def sleep(seconds: float) -> None:
    """Under libfaketime, with which people step a process's clock, `time.sleep` raises."""
    select.select((), (), (), seconds)


def _measure() -> tuple[int, int]:
    """The wall clock and its distance to the monotonic one, read at nearly the same moment."""
    while True:
        before_ns, wall_ns, after_ns = time.monotonic_ns(), time.time_ns(), time.monotonic_ns()
        if after_ns - before_ns < _SMALLEST_STEP_NS // 4:
            return wall_ns, wall_ns - after_ns
