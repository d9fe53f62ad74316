"""How often a unit with many subscribers may publish its books."""

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS

MANY_SUBSCRIBERS = 5  # fewer sessions are sent every change at once
MOST_WITHHELD_TRADES = 500  # of one book, so that no update grows without end

_UPDATE_NS = MILLISECOND_NS  # what one update to one session uses up
_BURST_NS = 2 * SECOND_NS
_LONGEST_WAIT_NS = 100 * MILLISECOND_NS


class Pace:
    """A quiet market is published at once, and a busy one in fewer and larger updates."""

    def __init__(self) -> None:
        self._used_until_ns = 0

    @property
    def next_ns(self) -> int:
        """In steady time, when it may publish again."""
        return self._used_until_ns - _BURST_NS

    def allows(self, steady_ns: int) -> bool:
        return self.next_ns <= steady_ns

    def count(self, updates: int, steady_ns: int) -> None:
        used_ns = max(self._used_until_ns - steady_ns, 0) + updates * _UPDATE_NS
        self._used_until_ns = steady_ns + min(used_ns, _BURST_NS + _LONGEST_WAIT_NS)
