"""Whether a member heeds the throttle."""

import re
from collections import deque
from typing import Generic

from simvenue.codecs.events import faults, session
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.market import Reason
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.conduct import seconds
from simvenue.ops.audit.judge import Judge, M
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import Entry

_THROTTLED = re.compile("a second|throttle's queue")  # there are other limits
_REFUSALS_THAT_HAMMER = 20
_SECONDS_THAT_IGNORE = 3
_TOLD_NS = 300 * MILLISECOND_NS  # for the first refusal to reach the member
_PAUSE_NS = 2 * SECOND_NS  # ends a spell of refusals


class Throttling(Judge[M], Generic[M]):
    """A member cannot foresee a throttle that a fault imposes, so it need only not speed up."""

    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self._refusals: deque[Entry] = deque(maxlen=_REFUSALS_THAT_HAMMER)  # one for each read
        self._first: Entry | None = None  # of this spell
        self._seconds: set[int] = set()
        self._imposed: Entry | None = None
        self._resending = False  # at the venue's own request
        # While nothing is refused: its messages, the seconds in which it sent any, and the last
        self._usual = self._usual_seconds = self._second = 0

    def on_in(self, line: Line, message: M) -> None:
        self._resending = getattr(message, "is_duplicate", False)
        if self._first is None and not self._resending:
            second = line.heard.at_ns // SECOND_NS
            self._usual += 1
            self._usual_seconds += second != self._second
            self._second = second

    def on_note(self, line: Line | None, note: Entry) -> None:
        match note.event:
            case faults.FaultStruck(fault=fault) if fault.kind == "throttle":
                self._imposed = note
            case faults.FaultEnded(kind="throttle"):
                self._imposed = self._first = None
            case session.MessageRefused(Reason.LIMIT, text) if line and _THROTTLED.search(text):
                self._on_refused(line, note)

    def _on_refused(self, line: Line, note: Entry) -> None:
        refusals, book = self._refusals, self.book
        book.exercise("throttle-ignored")
        if self._first is None or note.at_ns - refusals[-1].at_ns > _PAUSE_NS:
            self._begin_spell(note)
            if not self._imposed:
                summary = "The member sent faster than the session's throttle allows."
                book.charge("throttle-reached", summary, line.heard, note)
            return
        if self._resending or note.position == refusals[-1].position:
            return  # what is read at once was sent before any of it was refused
        refusals.append(note)
        span_ns = note.at_ns - self._first.at_ns
        if self._imposed:
            how = "by sending faster" if span_ns > _TOLD_NS and self._is_hammering() else ""
        else:
            self._seconds.add(second := span_ns // SECOND_NS)
            running = self._seconds.issuperset(second - n for n in range(_SECONDS_THAT_IGNORE))
            how = "by going on as before" * running
        if how:
            summary = (
                f"The throttle refused requests for {seconds(span_ns)}, and the member"
                f" answered {how}."
            )
            book.charge("throttle-ignored", summary, self._imposed, self._first, line.heard, note)
            self._begin_spell(note)

    def _begin_spell(self, refusal: Entry) -> None:
        self._first, self._seconds = refusal, {0}
        self._refusals.clear()
        self._refusals.append(refusal)

    def _is_hammering(self) -> bool:
        """Three times its usual pace, or ten times while that is hardly known."""
        refusals = self._refusals
        if len(refusals) < _REFUSALS_THAT_HAMMER or not self._usual_seconds:
            return False
        span_s = (refusals[-1].at_ns - refusals[0].at_ns) / SECOND_NS
        times = 3 if self._usual_seconds >= _SECONDS_THAT_IGNORE else 10
        return len(refusals) - 1 > times * self._usual / self._usual_seconds * span_s
