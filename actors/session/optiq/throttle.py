"""Optiq's throttle: a rate, a queue for the member that asks for one, and an end to abuse."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from simvenue.actors.optiq.assumptions import Assumptions
from simvenue.actors.session.business.strikes import BusinessFaults
from simvenue.actors.session.throttle import Throttle
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.optiq.values import LogoutReason

MAX_QUEUED_BYTES = 16 * 1024 * 1024  # whatever the rate

_LOGOUTS = {
    (True, False): LogoutReason.TOO_MANY_MESSAGES,
    (False, True): LogoutReason.TOO_MANY_BYTES,
    (True, True): LogoutReason.TOO_MANY_MESSAGES_AND_BYTES,
}


@dataclass(slots=True)
class Waiting:
    frame: bytes
    message: Message
    received_ns: int
    last_number: int | None  # its clMsgSeqNum, or that of a later one that found the queue full


class QueueingThrottle:
    """Times are in steady time. A fault can impose a stricter rate than the session's own."""

    def __init__(self, max_rate: int, assumed: Assumptions, faults: BusinessFaults) -> None:
        self._own, self._faults = Throttle(max_rate) if max_rate else None, faults
        self._queue_factor = assumed.queue_factor
        self._most_messages = max_rate * assumed.excess_factor
        self._most_bytes = self._most_messages * assumed.bytes_per_message
        self._second_ends_ns = self._messages = self._bytes = self._queued_bytes = 0
        self.waiting: deque[Waiting] = deque()

    @property
    def max_rate(self) -> int:
        return throttle.max_rate if (throttle := self._throttle) else 0

    def admits(self, now_ns: int) -> bool:
        throttle = self._faults.throttle_for_request() or self._own
        return not self.waiting and (throttle is None or throttle.admits(now_ns))

    def queue(self, request: Waiting) -> bool:
        """False if the queue is full."""
        size = self._queued_bytes + len(request.frame)
        if len(self.waiting) >= self.max_rate * self._queue_factor or size > MAX_QUEUED_BYTES:
            return False
        self.waiting.append(request)
        self._queued_bytes = size
        return True

    def deadline_ns(self) -> int | None:
        """Requests can outwait the fault that held them up, and are then overdue."""
        if not self.waiting:
            return None
        return throttle.next_ns() if (throttle := self._throttle) else 1

    def due(self, now_ns: int) -> Iterator[Waiting]:
        while self.waiting and (self._throttle is None or self._throttle.admits(now_ns)):
            self._queued_bytes -= len(self.waiting[0].frame)
            yield self.waiting.popleft()

    def take_all(self) -> deque[Waiting]:
        taken, self.waiting, self._queued_bytes = self.waiting, deque(), 0
        return taken

    def excess(self, frames: tuple[bytes, ...], now_ns: int) -> LogoutReason | None:
        """Count a read. A second begins with the first read after the end of the last."""
        if not self._most_messages:
            return None
        if now_ns >= self._second_ends_ns:
            self._second_ends_ns, self._messages, self._bytes = now_ns + SECOND_NS, 0, 0
        self._messages += len(frames)
        self._bytes += sum(map(len, frames))
        reason = _LOGOUTS.get(
            (self._messages > self._most_messages, self._bytes > self._most_bytes)
        )
        if reason is not None:
            self._second_ends_ns = 0  # the next connection starts afresh
        return reason

    @property
    def _throttle(self) -> Throttle | None:
        return self._faults.throttle() or self._own
