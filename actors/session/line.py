"""A session on a single connection, with sequence numbers that last across connections."""

from abc import abstractmethod

from msgspec.structs import replace

from simvenue.actors.session.attempt import Attempt
from simvenue.actors.session.core import Session, SessionView
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.outbox import MAX_QUEUED, Outbox
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Closed, Connected, Drained, Read, Replayed, Signal
from simvenue.actors.specs import VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events import session as events
from simvenue.codecs.instants import SECOND_NS

NO_REPLY = "No reply to the test request"


class LineSession(Session):
    """A dialect supplies the abstract methods, and calls `log_on`, `expel` and the router."""

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self.next_in = state.next_in  # recorded once for each read
        self.listening = False  # there is a connection, and the member has not said goodbye
        self.leaving = False  # the venue has said goodbye, and awaits the reply
        self._leave_by_ns = 0
        self._outbox: Outbox | None = None
        self._liveness: Liveness | None = None
        self._closing_text = ""  # the member has said goodbye

    @abstractmethod
    def on_frame(self, frame: bytes, received_ns: int) -> None: ...

    @abstractmethod
    def keep_alive(self, due: Due) -> None:
        """Send a heartbeat or a test request."""

    def restamp(self, piece: Replayed) -> list[bytes]:
        """What goes on the wire to replay the piece."""
        return list(piece.frames)

    def say_goodbye(self, text: str) -> bool:
        """Send the protocol's logout. False if it has none."""
        return False

    def on_broken_stream(self, text: str) -> None:
        self.expel(text[0].upper() + text[1:])

    def turn_away(self, second: Outbox) -> None:
        """Say whatever the protocol says to a second connection."""

    @property
    def outbox(self) -> Outbox:
        assert self._outbox is not None, "no connection"
        return self._outbox

    @property
    def has_connection(self) -> bool:
        return self._outbox is not None

    @property
    def parting(self) -> bool:
        return self.leaving or not self.listening

    def outboxes(self) -> list[Outbox]:
        return [] if self._outbox is None else [self._outbox]

    def is_admitted(self, outbox: Outbox) -> bool:
        return outbox.connection == self.state.connection

    def drop(self, outbox: Outbox, text: str) -> None:
        self.hang_up(text)

    def excuse(self, outbox: Outbox) -> None:
        if self._liveness is not None:
            self._liveness.heard(self.steady_ns)

    def report_outbox(self) -> Outbox | None:
        return None if self.leaving or self.state.connection is None else self._outbox

    def view(self) -> SessionView:
        heartbeat_ns = self._liveness.heartbeat_ns if self._liveness else 0
        return replace(super().view(), heartbeat_s=heartbeat_ns / SECOND_NS)

    def log_on(self, liveness: Liveness | None) -> None:
        self._liveness = liveness
        self.emit(events.LoggedOn(self.outbox.connection))

    def close_when_sent(self, text: str) -> None:
        """Read no more, and hang up once a replay that is under way has ended."""
        self._closing_text, self.listening = text, False
        if not self.outbox.queued:
            self.hang_up(text)

    def expel(self, text: str) -> None:
        self.outbox.abandon_replays()
        self.say_goodbye(text)
        self.hang_up(text)

    def hang_up(self, text: str) -> None:
        outbox = self._outbox
        self._outbox = self._liveness = None
        self.listening = self.leaving = False
        self._closing_text = ""
        if outbox is not None:
            outbox.close()
        if self.logged_on:
            self.note_disconnection(text)
        elif outbox is not None:
            self.emit(events.LogonRefused(outbox.connection, text))

    def reset_numbers(self) -> None:
        if self._outbox is not None:
            self._outbox.abandon_replays()
        self.filing.flush()
        self.emit(events.NumbersReset())
        if self.state.first_of_day != 1:
            self.emit(events.DayBegun(1, forget_inbound=False))
        self.next_in = 1

    def take_signal(self, signal: Signal) -> None:
        if self.access.intercepts(signal):
            return
        outbox = self._outbox
        if isinstance(signal, Read):
            if outbox is not None and signal.connection == outbox.connection and self.listening:
                self._read(signal, outbox)
                if self.next_in != self.state.next_in:
                    self.emit(events.InboundAdvanced(self.next_in))
        elif isinstance(signal, Connected):
            self.connect(signal)
        else:
            super().take_signal(signal)
            if outbox is not None:
                self._follow(signal, outbox)

    def operate(self, operation: ops.Operation) -> None:
        match operation:
            case ops.LogOut(text, patience_ns, path=None):
                if self.parting:
                    raise ops.RefusedError(f"{self.name} is already logging out")
                if self.say_goodbye(text):
                    self.leaving, self._leave_by_ns = True, self.steady_ns + patience_ns
                else:
                    self.hang_up("logged out by the venue")
            case ops.Disconnect(path=None):
                self.hang_up("disconnected by the operator")
            case ops.Probe(path=None, sync=False):
                self.keep_alive(Due.TEST_REQUEST)
            case _:
                raise ops.RefusedError(f"that needs an MMTP session, and {self.name} is not one")

    def timer_ns(self) -> int | None:
        own_ns, request_ns = self._own_deadline_ns(), self.access.deadline_ns()
        return own_ns if request_ns is None else min(own_ns or request_ns, request_ns)

    def on_timer(self) -> None:
        self.access.on_deadline()
        if (due_ns := self._own_deadline_ns()) is None or due_ns > self.steady_ns:
            return
        if self.leaving:
            self.hang_up("logged out by the venue, with no reply")
        elif self._liveness is None:
            super().on_timer()
        elif (due := self._liveness.due(self.steady_ns)) is Due.LOST:
            self.expel(NO_REPLY)
        elif due is not None:
            self.keep_alive(due)

    def flush(self) -> None:
        if (outbox := self._outbox) is None:
            return
        if outbox.queued > MAX_QUEUED:
            self.expel(f"More than {MAX_QUEUED} messages are waiting behind a resend")
        elif outbox.flush() and self._liveness is not None:
            self._liveness.spoke(self.steady_ns)

    def connect(self, connected: Connected, refusal: bytes = b"") -> None:
        """A second connection is closed, after the refusal if one is given."""
        super().take_signal(connected)
        outbox = Outbox(self.filing, connected.connection, self.restamp)
        if self._outbox is None:
            self._outbox, self.listening = outbox, True
            return
        self.emit(events.LogonRefused(outbox.connection, f"{self.name} is already logged on"))
        if refusal:
            outbox.say(refusal)
        self.turn_away(outbox)
        outbox.close()

    def _own_deadline_ns(self) -> int | None:
        if self.leaving:
            return self._leave_by_ns
        return self._liveness.deadline_ns() if self._liveness else self.state.sweep_ns

    def _follow(self, signal: Signal, outbox: Outbox) -> None:
        match signal:
            case Drained(outbox.connection):
                outbox.on_drained(signal.size)
            case Replayed(outbox.connection):
                outbox.on_replayed(signal)
                if self._closing_text:
                    self.close_when_sent(self._closing_text)
            case Closed(outbox.connection):
                self.hang_up(signal.text)

    def _read(self, read: Read, outbox: Outbox) -> None:
        cut, frames = read.cut, read.cut.frames
        self.read_stepped_ns = read.stepped_ns
        if cut.garbled:
            self.emit(events.Garbled(cut.garbled[0], len(cut.garbled)))
        outbox.handled_bytes += sum(map(len, frames))
        while frames and not self.logged_on:
            self._attempt(frames[0], read.received_ns)
            if not self.listening:
                return
            frames = frames[1:]
        if frames:
            kept = self.without_secrets(frames)
            received = events.Received(self.spec.protocol, kept, outbox.connection)
            self.emit(received, self.spec.persist_file)
            if self._liveness is not None:
                self._liveness.heard(self.steady_ns)
        for frame in frames:
            if self.take(frame):
                self.on_frame(frame, read.received_ns)
            if not self.listening:
                return
        if cut.fatal:
            self.on_broken_stream(cut.fatal)

    def _attempt(self, frame: bytes, received_ns: int) -> None:
        attempt = Attempt(self.filing, self.logons, frame, self.outbox.connection)
        if self.take(frame):
            self.on_frame(frame, received_ns)
        if self.logged_on:
            attempt.accept()
        else:
            attempt.refuse()
