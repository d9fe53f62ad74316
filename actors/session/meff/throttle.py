"""MEFF's throttle, which has a buffer."""

from collections import deque
from collections.abc import Callable

from simvenue.actors.session.business.strikes import BusinessFaults
from simvenue.actors.session.throttle import Throttle

Work = Callable[[], None]


class BufferedThrottle:
    """Past the limit a request waits, and past half as many again, and one, it is refused."""

    def __init__(self, max_rate: int, faults: BusinessFaults) -> None:
        self._own, self._faults = Throttle(max_rate) if max_rate else None, faults
        self._waiting: deque[tuple[Work, Work]] = deque()

    @property
    def refusal_text(self) -> str:
        return f"Over the limit of {self._max_rate} messages a second"

    def admits(self, received_ns: int) -> bool:
        """If it does not, the request is to be deferred."""
        throttle = self._faults.throttle_for_request() or self._own
        return not self._waiting and (throttle is None or throttle.admits(received_ns))

    def defer(self, act: Work, refuse: Work) -> None:
        if len(self._waiting) <= self._max_rate // 2:
            self._waiting.append((self._faults.for_later(act), refuse))
        else:
            refuse()

    def refuse_waiting(self) -> None:
        while self._waiting:
            _, refuse = self._waiting.popleft()
            refuse()

    def deadline_ns(self) -> int | None:
        """Requests can outwait the fault that held them up, and are then overdue."""
        if not self._waiting:
            return None
        return throttle.next_ns() if (throttle := self._throttle) else 1

    def release(self, now_ns: int) -> None:
        while self._waiting and (self._throttle is None or self._throttle.admits(now_ns)):
            act, _ = self._waiting.popleft()
            act()

    @property
    def _throttle(self) -> Throttle | None:
        return self._faults.throttle() or self._own

    @property
    def _max_rate(self) -> int:
        return throttle.max_rate if (throttle := self._throttle) else 0
