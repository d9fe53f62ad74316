"""A member's connections: logging on, reading, hanging up and coming back."""

from abc import ABC, abstractmethod
from enum import Flag, auto
from random import Random
from typing import Any

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.chaos.account import Account, Loss
from simvenue.ops.chaos.checks.numbers import GapError, Repeats, Series
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError
from simvenue.ops.chaos.world import Connection, World
from simvenue.ops.members import member_of
from simvenue.ops.members.reports import Report

LONG_ABSENCE_NS = 3 * SECOND_NS  # the venue's second, and time for it to notice
_GRACE_NS = SECOND_NS
_IN_FLIGHT_NS = 2 * MILLISECOND_NS
_LONGEST_RETRY_NS = 60 * MILLISECOND_NS
_HASTY_RETRIES, _PATIENT_RETRY_NS = 3, SECOND_NS // 2  # of a member that is audited
_LOGON_PATIENCE_NS = 2 * SECOND_NS


class Harm(Flag):
    """What a wire fault may do, and so what is no longer the venue's mistake."""

    NONE = 0
    CUT = auto()  # end the connection, or refuse a logon
    LOSS = auto()  # lose or garble a message
    NUMBERS = auto()  # repeat or skip a number


class Line(ABC):
    """It drives its protocol's `Member`, and keeps a count of its own to check the numbers by."""

    def __init__(self, spec: SessionSpec, world: World, trace: Trace, random: Random) -> None:
        self.venue, self.spec, self.world, self.random = world.venue, spec, world, random
        self.account, self.series = Account(spec.name, spec.member, trace), Series(spec.name)
        self._repeats = Repeats()
        self.ready = False
        self.harms = Harm.NONE  # of all the faults that it has been given
        self.member = member_of(world.venue, spec, lambda: world.now_ns)
        self._connections: list[Connection] = []
        self._back_ns = self._connected_ns = 0
        self._last_logon = Seen(0, 0)
        self._hang_ups: list[tuple[int, Seen, bool]] = []  # since its last logon
        self.is_away = False  # until further notice
        self.backs_off = False  # or else it always retries at once, to meet actors as they start
        self._attempts = 0  # since its last logon
        self.tears = False  # it hangs up in the middle of the next frame

    @abstractmethod
    def check(self, message: Any, frame: bytes) -> bool:
        """Raises if its numbers are wrong. False for a repeat that the protocol allows."""

    @abstractmethod
    def on_report(self, report: Report) -> None: ...

    def log_on(self) -> None:
        connections = [self.open(path, path) for path in range(self.member.paths)]
        for path, connection in enumerate(connections):
            connection.send(self.member.logon(path))

    def has_received(self, number: int) -> bool:
        return self.series.last >= number

    def begin_series(self) -> None:
        self.account.note("begins a new series")
        self.series, self.member.last_received = Series(self.spec.name), 0

    def check_fixed(self, message: Message, frame: bytes) -> bool:
        """A message of fixed layout is told by all but its number."""
        self.series.take(message.fields["sequence"], frame)
        content = (message.name, *(message.fields | {"sequence": 0}).values())
        return not self._repeats.is_repeat(self.series, content)

    def keep_up(self) -> None:
        """While it is not logged on."""
        now_ns = self.world.now_ns
        if self.is_away:
            return
        if not self._connections and now_ns >= self._back_ns:
            self._connected_ns, self._attempts = now_ns, self._attempts + 1
            if self.backs_off and self._attempts >= _HASTY_RETRIES:
                self._back_ns = now_ns + _PATIENT_RETRY_NS
            self.log_on()
        elif self.harms and self._connections and now_ns - self._connected_ns > _LOGON_PATIENCE_NS:
            self.hang_up(0)

    def hang_up(self, away_ns: int) -> None:
        seen = self.account.note("hangs up" + " in mid-frame" * self.tears)
        self._hang_ups.append((self.world.now_ns, seen, away_ns >= LONG_ABSENCE_NS))
        self._forget_connections(away_ns)
        self.tears = False

    def before_roll(self) -> None:
        """The end of a connection that is still on its way may reach the venue on the new day."""
        arrived_ns = self.world.now_ns - _IN_FLIGHT_NS
        self._hang_ups = [
            (ns, seen, long and ns <= arrived_ns) for ns, seen, long in self._hang_ups
        ]

    def open(self, place: int, path: int = 0) -> Connection:
        framer = self.member.framer()

        def on_data(data: bytes) -> None:
            cut = framer.feed(data)
            if (cut.garbled or cut.fatal) and Harm.LOSS not in self.harms:
                raise self.unexpected(cut.fatal or cut.garbled[0])
            for frame in cut.frames:
                if connection in self._connections:
                    self._read(connection, path, frame)
            if cut.fatal and connection in self._connections:
                self.hang_up(0)

        def on_end() -> None:
            self._connections.remove(connection)
            connection.close()
            if self.ready:
                self.account.note("has lost its connection")
            retry_ns = self.random.randrange(_LONGEST_RETRY_NS)
            (self.hang_up if self._connections else self._forget_connections)(retry_ns)

        connection = self.world.connect(self.spec.endpoint, place, on_data, on_end)
        self._connections.append(connection)
        return connection

    def write(self, frame: bytes) -> None:
        connection = self._connections[0]
        if self.tears:
            connection.send(frame[: self.random.randrange(1, len(frame))])
            connection.close()
        else:
            connection.send(frame)

    def logged_on(self) -> None:
        """A hang-up that it made good within the second, on the same day, is no reason to sweep.

        It cannot tell when a wire fault ended its last connection.
        """
        last, hang_ups = self._last_logon, self._hang_ups
        now = self.note_logon()
        for at_ns, began, long in hang_ups:
            if self.world.now_ns - at_ns >= _GRACE_NS or began.day != now.day:
                self.account.losses.append(Loss(began, now.moment, long))
        if self.harms & (Harm.CUT | Harm.LOSS):
            self.account.losses.append(Loss(last, now.moment, certain=False))

    def note_logon(self) -> Seen:
        self.ready, self._last_logon = True, self.account.note("is logged on")
        self._hang_ups, self._attempts, self._back_ns = [], 0, 0
        return self._last_logon

    def unexpected(self, what: object) -> ViolationError:
        return ViolationError(Invariant.NUMBERED, f"{self.spec.name} did not expect {what}")

    def _read(self, connection: Connection, path: int, frame: bytes) -> None:
        message = self.member.decode(frame)
        try:
            is_new = self.check(message, frame)
        except GapError:
            if Harm.LOSS not in self.harms:
                raise
            self.hang_up(0)
            return
        for each in self.member.take(message, path):
            if isinstance(each, bytes):
                connection.send(each)
            elif is_new:
                self.on_report(each)

    def _forget_connections(self, away_ns: int) -> None:
        for connection in self._connections:
            connection.close()
        self._connections, self.ready = [], False
        self._back_ns = max(self._back_ns, self.world.now_ns + away_ns)
