"""What every protocol's session does: one connection at a time, and cancel on disconnect."""

from abc import abstractmethod
from datetime import date
from typing import ClassVar

from simvenue.actors.core import Core
from simvenue.actors.effects import Close
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.outbox import MAX_QUEUED, Outbox
from simvenue.actors.session.routing import Router
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Closed, Connected, Drained, Read, Replayed, Signal
from simvenue.actors.specs import SUPERVISOR, SWEEP_DELAY_NS, Reset, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events import session as events
from simvenue.codecs.events.supervisor import ClockSet, Direction, GatewayLost
from simvenue.codecs.events.unit import (
    MassCancelBegun,
    MassCancelFinished,
    OrderAccepted,
    PhaseChanged,
)
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event, Value

_CONNECTION_SIGNALS = (Read, Drained, Replayed, Closed)


class SessionView(Value, frozen=True):
    logged_on: bool
    next_in: int
    next_out: int
    received: int
    sent: int


class Session(Core[SessionState]):
    """A dialect supplies the abstract methods, and calls `log_on`, `hang_up` and the router.

    The units' reports are taken only while the member can be sent them. Until then they wait in
    the journal without sequence numbers, so that even a logon that resets the numbers gets them.
    """

    protocol: ClassVar[str]

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(name, state, upstream=(SUPERVISOR, *venue.units))
        self.spec = venue.sessions[name]
        self.router = Router(self, self.spec, venue)
        self.next_in = state.next_in  # recorded once for each step
        self._outbox: Outbox | None = None
        self._liveness: Liveness | None = None
        self._leave_by_ns: int | None = None  # the venue has said goodbye, and awaits the reply
        self._closing_text = ""  # the member has said goodbye

    @abstractmethod
    def on_frame(self, frame: bytes, received_ns: int) -> None: ...

    @abstractmethod
    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]: ...

    @abstractmethod
    def restamp(self, first: int, frames: tuple[bytes, ...], last: int) -> list[bytes]:
        """What goes on the wire to replay the numbers from `first` to `last`."""

    @abstractmethod
    def report(self, event: Event, at_ns: int) -> None:
        """Tell the member of a trading unit's event."""

    @abstractmethod
    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        """The acknowledgement, without a count, and later the report."""

    @abstractmethod
    def keep_alive(self, due: Due) -> None:
        """Send a heartbeat or a test request."""

    @abstractmethod
    def say_goodbye(self, text: str) -> None:
        """Send the protocol's logout, if it has one."""

    @property
    def outbox(self) -> Outbox:
        assert self._outbox is not None, "no connection"
        return self._outbox

    @property
    def logged_on(self) -> bool:
        return self.state.connection is not None

    @property
    def leaving(self) -> bool:
        return self._leave_by_ns is not None

    @property
    def listening(self) -> bool:
        return self._outbox is not None and not self._closing_text

    def log_on(self, liveness: Liveness | None) -> None:
        self._liveness = liveness
        self.emit(events.LoggedOn(self.outbox.connection))

    def close_when_sent(self, text: str) -> None:
        """Read no more, and hang up once a replay that is under way has ended."""
        self._closing_text = text
        if not self.outbox.queued:
            self.hang_up(text)

    def expel(self, text: str) -> None:
        """Tell the member why, and hang up."""
        self.outbox.abandon_replays()
        self.say_goodbye(text)
        self.hang_up(text)

    def hang_up(self, text: str) -> None:
        outbox = self._outbox
        self._outbox = self._liveness = self._leave_by_ns = None
        self._closing_text = ""
        if outbox is not None:
            outbox.abandon_replays()
            outbox.flush()
            self.perform(Close(outbox.connection))
        if self.logged_on:
            sweep_ns = self.now_ns + SWEEP_DELAY_NS if self.router.swept_units else None
            self.emit(events.Disconnected(text, sweep_ns))
        elif outbox is not None:
            self.emit(events.LogonRefused(outbox.connection, text))

    def reset_numbers(self) -> None:
        if self._outbox is not None:
            self._outbox.abandon_replays()
            self._outbox.file()
        self.emit(events.NumbersReset())
        self.next_in = 1

    def start(self) -> None:
        self.hang_up("the session failed")

    def holds(self, sender: str) -> bool:
        if sender == SUPERVISOR:
            return False
        if not self.logged_on or self.leaving or not self.outbox.ready:
            return True
        link = self.state.links.get(sender)
        return link is not None and link.stops(Direction.FROM_UNIT)

    def on_signal(self, signal: Signal) -> None:
        if isinstance(signal, Connected):
            self._connect(signal.connection)
        if not isinstance(signal, _CONNECTION_SIGNALS):
            return
        outbox = self._outbox
        if outbox is None or signal.connection != outbox.connection:
            return
        match signal:
            case Read() if self.listening:
                self._read(signal, outbox)
            case Drained():
                outbox.on_drained(signal.size)
            case Replayed():
                outbox.on_replayed(signal)
                if self._closing_text:
                    self.close_when_sent(self._closing_text)
            case Closed():
                self.hang_up(signal.text)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if delivery.sender == SUPERVISOR:
            self._follow_supervisor(event)
        elif isinstance(event, OrderAccepted):
            outbox = self.outbox
            outbox.ordered_ns = outbox.ordered_ns or event.order.received_ns
            self.report(event, delivery.at_ns)
        elif isinstance(event, MassCancelBegun):
            if self.router.begin(event):
                self.report_mass_cancel(event.command, None, delivery.at_ns)
        elif isinstance(event, MassCancelFinished):
            if (count := self.router.finish(event)) is not None:
                self.report_mass_cancel(event.command, count, delivery.at_ns)
        elif not isinstance(event, PhaseChanged) or event.day >= (self.state.day or date.min):
            self.report(event, delivery.at_ns)

    def on_operation(self, operation: ops.Operation) -> object:
        match operation:
            case ops.LogOut() | ops.Disconnect() if not self.logged_on:
                raise ops.RefusedError(f"{self.name} is not logged on")
            case ops.LogOut(text, patience_ns):
                if self.leaving or not self.listening:
                    raise ops.RefusedError(f"{self.name} is already logging out")
                self.say_goodbye(text)
                self._leave_by_ns = self.now_ns + patience_ns
                self.outbox.file()
            case ops.Disconnect():
                self.hang_up("disconnected by the operator")
            case ops.ResetNumbers():
                if self._outbox is not None:
                    raise ops.RefusedError(f"{self.name} is connected: log it out first")
                self.reset_numbers()
            case ops.ShowSession():
                pass
            case _:
                return super().on_operation(operation)
        state = self.state
        return SessionView(self.logged_on, self.next_in, state.next_out, state.received, state.sent)

    def deadline_ns(self) -> int | None:
        if self._leave_by_ns is not None:
            return self._leave_by_ns
        return self._liveness.deadline_ns() if self._liveness else self.state.sweep_ns

    def on_deadline(self) -> None:
        if self.leaving:
            self.hang_up("logged out by the venue, with no reply")
        elif self._liveness is None:
            self.router.sweep("the member did not come back within the second")
        elif (due := self._liveness.due(self.now_ns)) is Due.LOST:
            self.expel("No reply to the test request")
        elif due is not None:
            self.keep_alive(due)

    def finish(self) -> None:
        if self._outbox is not None and self._outbox.queued > MAX_QUEUED:
            self.expel(f"More than {MAX_QUEUED} messages are waiting behind a resend")
        if self.next_in != self.state.next_in:
            self.emit(events.InboundAdvanced(self.next_in))
        if self._outbox is not None and self._outbox.flush() and self._liveness is not None:
            self._liveness.spoke(self.now_ns)

    def _connect(self, connection: int) -> None:
        if self._outbox is None:
            persist_file = self.spec.persist_file
            self._outbox = Outbox(self, connection, self.protocol, persist_file, self.restamp)
        else:
            self.emit(events.LogonRefused(connection, f"{self.name} is already logged on"))
            self.perform(Close(connection))

    def _read(self, read: Read, outbox: Outbox) -> None:
        cut = read.cut
        if cut.garbled:
            self.emit(events.Garbled(cut.garbled[0], len(cut.garbled)))
        if cut.frames:
            received = events.Received(self.protocol, self.without_secrets(cut.frames))
            self.emit(received, self.spec.persist_file)
            outbox.handled_bytes += sum(map(len, cut.frames))
            if self._liveness is not None:
                self._liveness.heard(self.now_ns)
        for frame in cut.frames:
            if self.take(frame):
                self.on_frame(frame, read.received_ns)
            if not self.listening:
                return
        if cut.fatal:
            self.expel(cut.fatal[0].upper() + cut.fatal[1:])

    def _follow_supervisor(self, event: Event) -> None:
        if isinstance(event, GatewayLost):
            self.hang_up("the gateway failed")
            self.router.sweep("the gateway failed")
        elif not isinstance(event, ClockSet):
            self.emit(event)
        elif event.day != self.state.day:
            if self.spec.reset is Reset.DAY and self.state.day is not None:
                if self.logged_on:
                    self.expel("The business day has ended")
                self.reset_numbers()
            self.emit(event)
