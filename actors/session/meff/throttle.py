"""MEFF's throttle, which has a buffer."""

from collections import deque
from collections.abc import Callable

from simvenue.actors.session.throttle import Throttle

Work = Callable[[], None]


class BufferedThrottle:
    """Past the limit a request waits, and past half as many again, and one, it is refused."""

    def __init__(self, max_rate: int) -> None:
        self.refusal_text = f"Over the limit of {max_rate} messages a second"
        self._throttle = Throttle(max_rate) if max_rate else None
        self._max_waiting = max_rate // 2 + 1
        self._waiting: deque[tuple[Work, Work]] = deque()

    def admits(self, received_ns: int) -> bool:
        """If it does not, the request is to be deferred."""
        return not self._waiting and (self._throttle is None or self._throttle.admits(received_ns))

    def defer(self, act: Work, refuse: Work) -> None:
        if len(self._waiting) < self._max_waiting:
            self._waiting.append((act, refuse))
        else:
            refuse()

    def refuse_waiting(self) -> None:
        while self._waiting:
            _, refuse = self._waiting.popleft()
            refuse()

    def deadline_ns(self) -> int | None:
        return self._throttle.next_ns() if self._waiting and self._throttle else None

    def release(self, now_ns: int) -> None:
        while self._waiting and self._throttle and self._throttle.admits(now_ns):
            act, _ = self._waiting.popleft()
            act()
