"""A limit on a member's requests in any one second."""

from collections import deque

from simvenue.codecs.instants import SECOND_NS


class Throttle:
    def __init__(self, max_rate: int) -> None:
        self.max_rate = max_rate
        self._passed_ns: deque[int] = deque(maxlen=max_rate)

    def admits(self, now_ns: int) -> bool:
        passed = self._passed_ns
        if len(passed) == passed.maxlen and now_ns - passed[0] < SECOND_NS:
            return False
        passed.append(now_ns)
        return True

    def next_ns(self) -> int:
        """When it next admits one, once it has refused."""
        return self._passed_ns[0] + SECOND_NS if len(self._passed_ns) == self.max_rate else 1
