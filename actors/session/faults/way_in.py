"""What faults do to the frames that a member sends on one connection."""

from collections import deque
from dataclasses import dataclass

from msgspec.structs import replace

from simvenue.actors.session.faults import acts
from simvenue.actors.session.faults.state import Armed
from simvenue.actors.session.faults.tap import CUTS, Tap
from simvenue.actors.signals import Read
from simvenue.codecs.events.faults import Intercepted, Released
from simvenue.codecs.faults.kinds import IN
from simvenue.codecs.framing import Cut

_LOSSES = ("lose-inbound", "gap-in-resend")
_LASTING = ("silence", "stop-reading", "latency")


@dataclass(slots=True)
class _Held:
    read: Read  # of one frame
    struck: list[Armed]
    due_ns: int
    cause: int  # the id of the latency that delays it, or 0


class WayIn:
    """A frame that is held does not count as handled, so the socket is soon read no further."""

    def __init__(self, tap: Tap) -> None:
        self.tap, self._session, self._outbox = tap, tap.session, tap.outbox
        self._held: deque[_Held] = deque()
        self._logon_by_ns: int | None = None  # its logon was lost, and it can never have another

    def read(self, read: Read) -> None:
        tap = self.tap
        if not (self.is_busy() or tap.faults.awaiting(IN) or tap.faults.in_force(*_LASTING)):
            self._session.take_signal(read)
            return
        for frame in read.cut.frames:
            self._take(replace(read, cut=Cut((frame,))))
        if read.cut.fatal:
            self.release(everything=True)
        if read.cut.garbled or read.cut.fatal:
            self._session.take_signal(replace(read, cut=replace(read.cut, frames=())))

    def release(self, *, everything: bool = False) -> None:
        now_ns = self._session.steady_ns
        while self._held and (everything or self._is_due(self._held[0])):
            held = self._held.popleft()
            self._session.emit(Released(self._outbox.connection))
            self._deliver(held.read, held.struck)
        if self._logon_by_ns and self._logon_by_ns <= now_ns and not self._outbox.closing:
            self._session.drop(self._outbox, "a fault lost the logon")

    def on_closed(self) -> None:
        """By the member. What it had sent still arrives, and nothing more can reach it."""
        self.tap.abandoned = True
        self.release(everything=True)

    def abandon(self) -> None:
        """The venue has closed the connection."""
        self.tap.sever()
        while self._held:
            self._held.popleft()
            self._session.emit(Released(self._outbox.connection, lost=True))

    def hurry(self, number: int | None) -> None:
        for each in self._held:
            if number in (None, each.cause):
                each.due_ns = 0

    def deadline_ns(self) -> int | None:
        if self._held and not self.tap.under("stop-reading"):
            return max(self._held[0].due_ns, 1)
        return self._logon_by_ns

    def is_dead(self) -> bool:
        return bool(
            self._logon_by_ns or self.tap.under("silence") or self.tap.under("stop-reading")
        )

    def excuses(self) -> bool:
        return self.is_dead() or bool(self._held or self._outbox.delayed_bytes)

    def is_busy(self) -> bool:
        return bool(self._held or self._logon_by_ns) or self.tap.severed

    def _is_due(self, held: _Held) -> bool:
        return held.due_ns <= self._session.steady_ns and not self.tap.under("stop-reading")

    def _take(self, read: Read) -> None:
        tap, [frame] = self.tap, read.cut.frames
        if self._logon_by_ns or tap.discards(IN):
            self._lose(frame)
            return
        struck = tap.strikes(IN, frame)
        if tap.discards(IN) or any(map(_loses, struck)):
            self._lose(frame)
            self._act(struck, frame)
            return
        held = _Held(read, struck, *tap.delay(IN, struck))
        if self._held or not self._is_due(held):
            self._held.append(held)
            self._record(frame, held=True)
        else:
            self._deliver(read, struck)

    def _deliver(self, read: Read, struck: list[Armed]) -> None:
        faults = self.tap.faults
        for each in struck:
            if each.fault.kind == "refuse-logon":
                faults.refusal = each.fault.settings.text
        self._session.take_signal(read)
        faults.refusal = ""
        self._act(struck, read.cut.frames[0])

    def _act(self, struck: list[Armed], frame: bytes) -> None:
        for each in struck:
            acts.act(self.tap.faults, each.id, each.fault, self._outbox, frame)

    def _lose(self, frame: bytes) -> None:
        session = self._session
        self._outbox.handled_bytes += len(frame)
        self._record(frame, held=False)
        if not (self._logon_by_ns or self._held or session.is_admitted(self._outbox)):
            self._logon_by_ns = session.steady_ns + session.venue.limits.logon_timeout_ns

    def _record(self, frame: bytes, *, held: bool) -> None:
        protocol, outbox, kept = self._session.spec.protocol, self._outbox, self.tap.kept(frame)
        self._session.emit(Intercepted(protocol, (kept,), outbox.connection, outbox.path, held))


def _loses(armed: Armed) -> bool:
    fault = armed.fault
    return fault.kind in _LOSSES or (fault.kind in CUTS and fault.settings.where != "after")
