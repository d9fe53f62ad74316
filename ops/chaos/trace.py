"""All that happened in a run, in order. A moment is a place in it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from simvenue.codecs.instants import SECOND_NS

_LINES_AROUND = 12


class Invariant(StrEnum):
    NOTHING_LOST = "no acknowledged order or reported trade is lost, and none happens twice"
    CONSERVED = "quantities are conserved, both sides of a trade agree, and no book is crossed"
    NUMBERED = "sequence numbers have no gap or reuse, and repeats need a fault"
    SWEPT = "cancel on disconnect removes exactly the orders that it should"
    MATCHED = "orders trade as they do in the reference book"
    UNDONE = "a fail-over undoes exactly the tail of a lagging standby"
    PUBLISHED = "a subscriber that folds the market data has the venue's books and trades"
    HEARD = "a listener that recovers Optiq's market data ends with the venue's books and trades"
    COPIED = "a drop copy has exactly its members' reports"
    NOT_BLAMED = "the auditor finds nothing against a correct member"
    RESTORED = "each restored actor equals a replay from the start"
    CAUGHT_UP = "once the faults stop, every member catches up"
    NO_CRASH = "no actor crashes by itself"
    FINISHED = "neither a member nor an action of the operator raises an exception"


class ViolationError(Exception):
    """`moments` are those that bear on it. Without any, it is about the present."""

    def __init__(self, invariant: Invariant, text: str, *moments: int) -> None:
        super().__init__(text)
        self.invariant, self.moments = invariant, moments


@dataclass(frozen=True, slots=True)
class Seen:
    moment: int
    day: int


@dataclass(frozen=True, slots=True)
class _Line:
    at_ns: int
    who: str
    text: str


class Trace:
    def __init__(self, clock: Callable[[], int]) -> None:
        self._clock = clock
        self._start_ns = clock()
        self._lines: list[_Line] = []
        self.day = 0  # how often it has rolled

    @property
    def now(self) -> int:
        """Later than all that has been noted."""
        return len(self._lines) + 1

    def note(self, who: str, text: str) -> Seen:
        self._lines.append(_Line(self._clock(), who, text))
        return Seen(len(self._lines), self.day)

    def around(self, moments: tuple[int, ...]) -> list[str]:
        moments, shown = moments or (len(self._lines),), []
        near = {each + step for each in moments for step in range(-_LINES_AROUND, _LINES_AROUND)}
        for moment, line in enumerate(self._lines, 1):
            if moment in near:
                seconds, mark = (line.at_ns - self._start_ns) / SECOND_NS, ">" * (moment in moments)
                shown.append(f"{mark:1} {seconds:10.6f}  {line.who:18} {line.text}")
            elif moment - 1 in near:
                shown.append("  ...")
        return shown
