"""Stands between a session and its connections while it has a fault on the wire."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from simvenue.actors.effects import Close
from simvenue.actors.session.faults import acts
from simvenue.actors.session.faults.state import Armed
from simvenue.actors.session.faults.tap import Tap
from simvenue.actors.session.faults.way_in import WayIn
from simvenue.actors.session.faults.way_out import WayOut
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.signals import Closed, Connected, Read, Signal
from simvenue.codecs.events.faults import Intercepted
from simvenue.codecs.events.session import LogonRefused

if TYPE_CHECKING:
    from simvenue.actors.session.faults.engine import Faults

OUTAGE_TEXT = "a fault refuses connections"


class Watch:
    def __init__(self, faults: "Faults") -> None:
        self._faults, self._session = faults, faults.session
        self._ways: dict[int, tuple[WayIn, WayOut]] = {}  # by connection
        self._refused: set[int] = set()  # in an outage, until their logon has been recorded
        self._acts: list[tuple[Armed, Outbox, bytes]] = []  # that follow a frame on its way out
        self._acting = False

    def on_signal(self, signal: Signal) -> None:
        if self._turns_away(signal):
            return
        if isinstance(signal, Connected):
            self._make_room(signal)
        elif isinstance(signal, Read | Closed):
            for outbox in self._session.outboxes():
                if outbox.connection == signal.connection:
                    way_in, _ = self._ways_of(outbox)
                    if isinstance(signal, Read):
                        way_in.read(signal)
                        return
                    way_in.on_closed()
        self._session.take_signal(signal)

    # For an outbox

    def pass_out(self, outbox: Outbox, wire: list[bytes], resent: set[bytes]) -> list[bytes]:
        """What is to be written now, in the place of these frames."""
        _, way_out = self._ways_of(outbox)
        for frame in wire:
            struck = way_out.take(frame, resent=frame in resent, exempt=self._acting)
            self._acts += ((each, outbox, frame) for each in struck)
        return way_out.release(everything=outbox.closing)

    def part(self, outbox: Outbox) -> bool:
        """The connection is being closed. True if that is to be by a reset."""
        way_in, _ = self._ways.pop(outbox.connection)
        way_in.abandon()
        return way_in.tap.resets

    # For the engine

    def tap_of(self, outbox: Outbox) -> Tap:
        return self._ways_of(outbox)[0].tap

    def deadlines(self) -> Iterator[int | None]:
        return (way.deadline_ns() for ways in self._ways.values() for way in ways)

    def excuse(self) -> None:
        """A member that a fault keeps from being heard is not dropped for its silence."""
        for outbox in self._session.outboxes():
            if self._ways_of(outbox)[0].excuses():
                self._session.excuse(outbox)

    def release(self) -> None:
        """What comes from the member and is due. What goes to it is released by each flush."""
        for way_in, _ in list(self._ways.values()):
            way_in.release()

    def hurry(self, number: int | None) -> None:
        """What this fault delays is due at once. None stands for all."""
        for way_in, way_out in self._ways.values():
            way_in.hurry(number)
            way_out.hurry(number)
        self.release()

    def finish(self) -> None:
        """What these acts send sets off no fault, or one that repeats would never stop."""
        if self._acts:
            waiting, self._acts, self._acting = self._acts, [], True
            for armed, outbox, frame in waiting:
                acts.act(self._faults, armed.id, armed.fault, outbox, frame)
            self._session.flush()
            self._acting = False

    def is_idle(self) -> bool:
        busy = (way.is_busy() for ways in self._ways.values() for way in ways)
        queued = (each.queued for each in self._session.outboxes())
        if idle := not (self._refused or any(busy) or any(queued)):
            self._ways.clear()
        return idle

    def _ways_of(self, outbox: Outbox) -> tuple[WayIn, WayOut]:
        if outbox.connection not in self._ways:
            tap = Tap(self._faults, outbox)
            self._ways[outbox.connection] = WayIn(tap), WayOut(tap)
        return self._ways[outbox.connection]

    def _turns_away(self, signal: Signal) -> bool:
        session = self._session
        if isinstance(signal, Connected):
            path = session.venue.listeners[signal.listener].path
            outages = self._faults.in_force("refuse-connections")
            if any(each.fault.trigger.path in (None, path) for each in outages):
                self._refused.add(signal.connection)
                return True
        if not isinstance(signal, Read | Closed) or signal.connection not in self._refused:
            return False
        self._refused.remove(signal.connection)
        if isinstance(signal, Read):
            kept = tuple(map(session.logons.refused, signal.cut.frames[:1]))
            session.emit(Intercepted(session.spec.protocol, kept, signal.connection))
        session.emit(LogonRefused(signal.connection, OUTAGE_TEXT))
        session.perform(Close(signal.connection))
        return True

    def _make_room(self, connected: Connected) -> None:
        """A member may give up a dead line without closing it, and the venue would never."""
        path = self._session.venue.listeners[connected.listener].path
        for outbox in self._session.outboxes():
            if outbox.path is path and self._ways_of(outbox)[0].is_dead():
                self.tap_of(outbox).sever()
                self._session.drop(outbox, "a new connection replaced the silent one")
