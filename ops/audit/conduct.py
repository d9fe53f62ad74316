"""The rules about the line that are the same in every protocol."""

from collections import deque
from collections.abc import Iterator
from typing import Generic

from simvenue.actors.session.line import NO_REPLY
from simvenue.codecs.events import faults, session
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.tokens import first_values
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.judge import Judge, M
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import Entry

STORM_ATTEMPTS, STORM_NS = 10, 1250 * MILLISECOND_NS

_GIVEN_UP = (NO_REPLY, "no reply to the Ping")
_HOLD_UP = ("latency", "silence", "stop-reading", "split", "join")
_CHANGE_TAGS = ("set-tag", "add-tag", "remove-tag")
_LATE_NS = 1500 * MILLISECOND_NS
_TOLD_NS = 300 * MILLISECOND_NS  # for a frame to reach the member


def seconds(span_ns: int) -> str:
    return f"{span_ns / SECOND_NS:.1f} s"


def _is_harmless(strike: faults.FaultStruck) -> bool:
    """A message is as valid with another Text, or with none."""
    kind, settings = strike.fault.kind, strike.fault.settings
    repeats = kind == "add-tag" and Tag.Text in first_values(strike.frame)
    return (
        settings.tag == Tag.Text and not repeats and (kind == "remove-tag" or bool(settings.value))
    )


class Storms(Judge[M], Generic[M]):
    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self._attempts: deque[Entry] = deque(maxlen=STORM_ATTEMPTS)

    def on_refusal(self, entry: Entry, logon: M) -> None:
        attempts = self._attempts
        if attempts and attempts[-1].connection == entry.connection:
            return
        if attempts and attempts[-1].path != entry.path and entry.path:  # MMTP tries two at once
            return
        self.book.exercise("reconnect-storm")
        attempts.append(entry)
        span_ns = entry.at_ns - attempts[0].at_ns
        if len(attempts) == STORM_ATTEMPTS and span_ns < STORM_NS:
            summary = (
                f"The member was turned away {STORM_ATTEMPTS} times"
                f" in {span_ns // MILLISECOND_NS} ms."
            )
            self.book.charge("reconnect-storm", summary, *list(attempts)[:3], entry)
            attempts.clear()

    def on_logon(self, line: Line, logon: M) -> None:
        self._attempts.clear()


class Disturbances(Judge[M], Generic[M]):
    """Notes what faults do to the line, and judges a member that is silent or is kept in silence.

    A member may wait `dead_after` intervals, and two seconds more, before it gives a line up.
    """

    def __init__(self, book: Casebook, dead_after: float) -> None:
        super().__init__(book)
        self._dead_after = dead_after
        self._struck: Entry | None = None
        self._in_force: dict[int, Entry] = {}
        self._judged: Line | None = None
        self._waiting = False
        self._made_ns = self._silence_ended = 0
        self._freed_ns = 0  # when a fault last ended, for both of MMTP's paths
        self._stalled = False  # since the member was last heard

    def silence(self, line: Line) -> tuple[Entry, int] | None:
        """The fault that keeps the venue's frames from the member, and since when it has."""
        for strike in self._in_force.values():
            assert isinstance(strike.event, faults.FaultStruck)
            fault = strike.event.fault
            if fault.kind == "silence" and fault.settings.way != "in" and line.written:
                return strike, max(line.written.at_ns, strike.at_ns - line.interval_ns)
        return None

    def on_note(self, line: Line | None, note: Entry) -> None:
        match note.event:
            case faults.FaultStruck(fault=fault):
                self.book.strikes.append(note)
                self._struck = note if fault.kind in _HOLD_UP else None
                if line and self._struck:
                    line.disturbed_ns = note.at_ns + fault.settings.ms * MILLISECOND_NS
                if line and fault.kind in _CHANGE_TAGS and not _is_harmless(note.event):
                    line.tampered = True
            case faults.FaultBegan(id=fault_id) if self._struck:
                self._in_force[fault_id] = self._struck
            case faults.FaultEnded(id=fault_id):
                if line and self.silence(line):
                    self._silence_ended = note.position
                if self._in_force.pop(fault_id, None) and line:
                    line.disturbed_ns = self._freed_ns = note.at_ns
            case session.Deafened() | faults.NumberSet() if line:
                line.lost_inbound = True

    def on_in(self, line: Line, message: M) -> None:
        now, self._stalled, self._made_ns = line.heard, False, line.heard.at_ns
        if self._in_force:
            line.disturbed_ns = max(line.disturbed_ns, now.at_ns)
        silence = self.silence(line) if line.heartbeat_ns and not line.leaving else None
        self._waiting = silence is not None and line is not self._judged
        if silence is None or line is self._judged:
            return
        strike, since_ns = silence
        limit_ns = int(self._dead_after * line.heartbeat_ns) + 2 * SECOND_NS
        if now.at_ns - since_ns > limit_ns and line.is_steady():
            self._judged = line
            summary = (
                f"The member heard nothing for {seconds(now.at_ns - since_ns)}, with a heartbeat"
                f" interval of {seconds(line.heartbeat_ns)}, and was still using the connection."
            )
            self.book.charge("dead-line-unnoticed", summary, line.written, strike, now)

    def on_out(self, line: Line, message: M) -> None:
        """A venue that misses its own heartbeats may also have left the member's unread."""
        assert line.written is not None
        since_ns = max(self._made_ns, line.logon.at_ns)
        self._stalled |= line.written.at_ns - since_ns > line.interval_ns + _LATE_NS
        self._made_ns = line.written.at_ns

    def on_end(self, line: Line, end: Entry) -> None:
        self._waiting = False
        if self.silence(line) or self._silence_ended == end.position:
            self.book.exercise("dead-line-unnoticed")
        quiet_ns = end.at_ns - line.heard.at_ns
        if (
            end.text in _GIVEN_UP
            and not self._in_force
            and max(line.disturbed_ns, self._freed_ns) < line.heard.at_ns
            and not line.heard.fate
            and not self.book.was_interrupted(line.heard.at_ns, end.at_ns)
            and not self._stalled
            and end.at_ns - self._made_ns <= line.interval_ns + _LATE_NS
        ):
            summary = (
                f"The member sent nothing for {seconds(quiet_ns)}, until the venue gave it up."
            )
            if cause := self._strike_at(line.heard.at_ns, line.interval_ns):
                summary += " It fell silent as the fault below struck, which may have stopped it."
            line.fell_silent = True
            self.book.charge("heartbeat-missed", summary, line.heard, cause, line.written, end)

    def _strike_at(self, heard_ns: int, interval_ns: int) -> Entry | None:
        """The first fault on a frame that the member read after it had sent its last message."""
        for strike in self.book.strikes:
            assert isinstance(strike.event, faults.FaultStruck)
            is_outbound = strike.event.fault.trigger.direction is Direction.OUT
            is_near = -_TOLD_NS < strike.at_ns - heard_ns < interval_ns
            if is_outbound and strike.event.frame and is_near:
                return strike
        return None

    def undecided(self) -> Iterator[str]:
        if self._waiting:
            yield "dead-line-unnoticed"
