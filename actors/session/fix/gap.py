"""Messages that came ahead of their turn."""

from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.instants import SECOND_NS

MAX_QUEUED_BYTES = 1024 * 1024

_ASK_AGAIN_NS = 5 * SECOND_NS
_ENTRY_BYTES = 64


class Gap:
    """A full queue loses nothing: the resend that is asked for has no end, and brings the rest."""

    def __init__(self) -> None:
        self.queue: dict[int, Message | None] = {}  # None: already acted on, only to be counted
        self._queued_bytes = 0
        self._asked_through = 0
        self._asked_from = 0
        self._asked_ns = 0

    def keep(self, number: int, message: Message | None) -> None:
        size = _size(message)
        if number not in self.queue and self._queued_bytes + size <= MAX_QUEUED_BYTES:
            self.queue[number] = message
            self._queued_bytes += size

    def pop(self, number: int) -> Message | None:
        message = self.queue.pop(number)
        self._queued_bytes -= _size(message)
        return message

    def first(self) -> int:
        return min(self.queue)

    def drop_below(self, number: int) -> None:
        for passed in [each for each in self.queue if each < number]:
            self.pop(passed)

    def should_ask(self, expected: int, got: int, now_ns: int) -> bool:
        """One resend request for a gap, and another only if the resend has stuck."""
        if expected <= self._asked_through:
            if expected != self._asked_from:
                self._asked_from, self._asked_ns = expected, now_ns
            if now_ns - self._asked_ns < _ASK_AGAIN_NS:
                return False
        self._asked_from, self._asked_through, self._asked_ns = expected, got - 1, now_ns
        return True

    def is_asked(self, number: int) -> bool:
        return number <= self._asked_through


def _size(message: Message | None) -> int:
    return _ENTRY_BYTES + (sum(map(len, message.fields.values())) if message else 0)
