"""Arms a session's faults, counts towards their triggers, and ends those that are in force."""

from operator import attrgetter
from typing import TYPE_CHECKING

from simvenue.actors.effects import Alarm
from simvenue.actors.session.faults import acts
from simvenue.actors.session.faults.state import MAX_LIVE, Armed
from simvenue.actors.session.faults.watch import Watch
from simvenue.actors.session.outbox import Outbox
from simvenue.codecs import operations as ops
from simvenue.codecs.events import faults as events
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.kinds import BUSINESS, KINDS, Now
from simvenue.codecs.faults.trigger import Direction, Gist
from simvenue.codecs.instants import SECOND_NS

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session

_OF_A_CONNECTION = ("silence", "stop-reading")  # they end with it


class FaultListener:
    """Whoever carries out the business faults."""

    def on_armed(self, fault: Fault) -> None:
        """Before anything is recorded. It may raise RefusedError."""
        raise ops.RefusedError(f"{fault.kind} makes no sense in this session")

    def refresh(self) -> None:
        """A fault has been armed, has struck, has ended or has been cleared."""

    def on_cleared(self, number: int | None) -> None:
        """By the operator, even if it was spent. None stands for all."""


class Faults:
    """Unless it is `active`, the session asks nothing more of it."""

    def __init__(self, session: "Session") -> None:
        self.session, self._state = session, session.state.faults
        self.frames = session.venue.protocols[session.spec.protocol].frames(session.venue.catalogs)
        self.listener = FaultListener()
        self.watch = Watch(self)
        self.refusal = ""  # with which a fault refuses the logon in hand
        self.active = bool(self._state.live) or self._state.watched
        self._matched: dict[int, int] = {}  # by id; recorded once for each step
        self._alarm_ns: int | None = None
        if self._state.watched:
            session.filing.watch = self.watch

    def armed(self, *kinds: str) -> list[Armed]:
        """Those that await a message."""
        return [e for e in self._state.live.values() if e.fault.kind in kinds and not e.force]

    def in_force(self, *kinds: str) -> list[Armed]:
        return [e for e in self._state.live.values() if e.fault.kind in kinds and e.force]

    # The operator

    def operate(self, operation: ops.ArmFault | ops.ShowFaults | ops.ClearFaults) -> list[Armed]:
        self._record_matches()
        if isinstance(operation, ops.ArmFault):
            self._arm(operation.fault)
            return [each for each in self._all() if each.id == self._state.last_id]
        if isinstance(operation, ops.ClearFaults):
            self._clear(operation.id)
        return self._all()

    def clear_unsuited(self) -> None:
        """The config may have given the session another protocol."""
        for each in list(self._state.live.values()):
            if not self.frames.suits(each.fault.kind):
                self._clear(each.id)

    def _all(self) -> list[Armed]:
        return sorted([*self._state.live.values(), *self._state.finished], key=attrgetter("id"))

    def _arm(self, fault: Fault) -> None:
        session, number = self.session, self._state.last_id + 1
        if len(self._state.live) >= MAX_LIVE:
            raise ops.RefusedError(f"{session.name} has {MAX_LIVE} faults armed: clear some first")
        needs_member = fault.trigger.now and KINDS[fault.kind].now is Now.LOGGED_ON
        if needs_member and not acts.targets(session, fault):
            raise ops.RefusedError(f"{session.name} is not logged on, so it cannot be struck now")
        if not is_on_the_wire(fault):
            self.listener.on_armed(fault)
        else:
            session.flush()  # what is already on its way is not for this fault
            if not self._state.watched:
                session.emit(events.WatchBegan())
                session.filing.watch = self.watch
        session.emit(events.FaultArmed(number, fault))
        self.active = True
        if fault.trigger.now:
            self._strike(events.FaultStruck(number, fault))
            acts.act(self, number, fault)
        self.listener.refresh()

    def _clear(self, number: int | None) -> None:
        if number is not None and number > self._state.last_id:
            raise ops.NotFoundError(f"{self.session.name} has no fault {number}")
        for each in list(self._state.live.values()):
            if number in (None, each.id):
                if each.force:
                    self._end(each, "it was cleared")
                if each.id in self._state.live:
                    self.session.emit(events.FaultCleared(each.id, each.fault.kind))
        self.watch.hurry(number)
        self.listener.on_cleared(number)
        self.listener.refresh()

    # Messages

    def awaiting(self, direction: Direction) -> list[Armed]:
        """The faults on the wire that a frame in this direction might set off."""
        return [
            each
            for each in self._state.live.values()
            if each.fault.trigger.direction is direction
            and not each.force
            and is_on_the_wire(each.fault)
        ]

    def would_strike(self, armed: Armed) -> bool:
        """At the next message that matches."""
        return armed.fault.trigger.fires_at(self._matched.get(armed.id, armed.matched) + 1)

    def offer(self, armed: Armed, frame: bytes, direction: Direction) -> bool:
        """Count the frame if it matches. True if the fault strikes it, which is then recorded."""
        [kept] = self.session.without_secrets((frame,))
        return self.counts(armed, direction, self.frames.gist(frame), kept)

    def counts(
        self,
        armed: Armed,
        direction: Direction,
        gist: Gist,
        kept: bytes,
        outbox: Outbox | None = None,
    ) -> bool:
        """As `offer`, for a frame that has been read already. The journal gets `kept`."""
        fault, live = armed.fault, self._state.live.get(armed.id)
        path = outbox.path if outbox else fault.trigger.path
        if live is None or live.force or not fault.trigger.matches(direction, gist, path):
            return False
        if KINDS[fault.kind].application_only and not gist.application:
            return False
        matched = self._matched.pop(armed.id, live.matched) + 1
        if not fault.trigger.fires_at(matched):
            self._matched[armed.id] = matched
            return False
        connection = outbox.connection if outbox else self.session.state.connection
        protocol = self.session.spec.protocol
        self._strike(events.FaultStruck(armed.id, fault, matched, connection, kept, protocol))
        self.listener.refresh()
        return True

    def _strike(self, struck: events.FaultStruck) -> None:
        session, fault = self.session, struck.fault
        session.emit(struck)
        connections: set[int] = set()
        if fault.kind in _OF_A_CONNECTION:
            connections = {each.connection for each in acts.targets(session, fault)}
            connections |= {struck.connection} if struck.connection else set()
        if connections or fault.settings.for_s:
            for_ns = round(fault.settings.for_s * SECOND_NS)
            until_ns = session.steady_ns + for_ns if fault.settings.for_s else None
            session.emit(events.FaultBegan(struck.id, until_ns, tuple(sorted(connections))))

    # Time

    def deadline_ns(self) -> int | None:
        ends = (each.force.until_ns for each in self._state.live.values() if each.force)
        return min(filter(None, (*ends, *self.watch.deadlines())), default=None)

    def on_deadline(self) -> None:
        self.watch.excuse()
        for each in list(self._state.live.values()):
            if each.force and each.force.until_ns and each.force.until_ns <= self.session.steady_ns:
                self._end(each, "its time is up")
        self.watch.release()

    def finish(self) -> None:
        """The session has flushed its connections."""
        session, state = self.session, self._state
        self.watch.finish()
        connections = {each.connection for each in session.outboxes()}
        for each in list(state.live.values()):
            if (
                each.force
                and each.force.connections
                and connections.isdisjoint(each.force.connections)
            ):
                self._end(each, "the connection has ended")
        self._record_matches()
        needed = any(is_on_the_wire(each.fault) for each in state.live.values())
        if state.watched and not needed and self.watch.is_idle():
            session.emit(events.WatchEnded())
            session.filing.watch = None
        self.active = bool(state.live) or state.watched
        if (due_ns := self.deadline_ns()) is not None and due_ns != self._alarm_ns:
            self._alarm_ns = due_ns
            session.perform(Alarm(session.name, max(due_ns - session.steady_ns, 0)))

    def _end(self, armed: Armed, text: str) -> None:
        self.watch.excuse()
        self.session.emit(events.FaultEnded(armed.id, armed.fault.kind, text))
        self.listener.refresh()

    def _record_matches(self) -> None:
        for number, matched in self._matched.items():
            self.session.emit(events.FaultMatched(number, matched))
        self._matched.clear()


def is_on_the_wire(fault: Fault) -> bool:
    return KINDS[fault.kind].group != BUSINESS
