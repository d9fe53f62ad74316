"""What every protocol's session does: the business day, operations, and cancel on disconnect."""

from abc import abstractmethod

from simvenue.actors.core import Core
from simvenue.actors.logons import Logons
from simvenue.actors.session.access import Access
from simvenue.actors.session.business.strikes import BusinessFaults
from simvenue.actors.session.faults.engine import Faults
from simvenue.actors.session.outbox import Filing, Outbox
from simvenue.actors.session.routing import Router
from simvenue.actors.session.state import SessionState
from simvenue.actors.session.throttle import Throttle
from simvenue.actors.signals import Replayed, Signal
from simvenue.actors.specs import SUPERVISOR, Reset, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.business_faults import AnswerDelayed
from simvenue.codecs.commands import MassCancel, Scope
from simvenue.codecs.events import session as events
from simvenue.codecs.events.recovery import RepeatsWaived, SeriesEnded
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import ActorKilled, ClockSet, GatewayLost
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event, Value

PRUNED_TEXT = "Messages up to {} were pruned"
EARLIER_PRUNED_TEXT = "Reports of an earlier day were pruned"


class SessionView(Value, frozen=True):
    logged_on: bool
    next_in: int
    next_out: int
    received: int
    sent: int
    heartbeat_s: float = 0.0  # while logged on
    paths: tuple[Path, ...] = ()  # those that are started
    lagging: tuple[Path, ...] = ()
    gateway: str = ""  # at MEFF, of the last logon, as is the next
    taic: str = ""


class Session(Core[SessionState]):
    """The units' reports are taken only while the member can be sent them.

    Until then they wait in the journal without numbers, so that even a logon that resets the
    numbers gets them.
    """

    has_feed = False  # units keep its subscriptions to market data, and are told when those end
    sweeps_at_once = True  # if its rules have no delay. It may be unset for one disconnection.

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        self.venue, self.spec = venue, venue.sessions[name]
        units = venue.units_of(self.spec) if self.spec.trader else venue.linked_units(self.spec)
        super().__init__(name, state, upstream=(SUPERVISOR, *(unit.name for unit in units)))
        self.router = Router(self, self.spec, venue)
        self.subscriptions = self.router.subscriptions
        self.access = Access(self)
        self.filing = Filing(self, self.spec, self.on_pruned)
        self._throttle = Throttle(self.spec.max_rate) if self.spec.max_rate else None
        self.logons = Logons(venue, self.spec.protocol)
        self.read_stepped_ns = 0  # the sum of the wall clock's steps at the read in hand
        self._failure_ahead = False  # what ended the last incarnation is still to be read
        self.faults = Faults(self)
        self.business = self.faults.listener = BusinessFaults(self)

    @abstractmethod
    def outboxes(self) -> list[Outbox]:
        """One for each connection."""

    @abstractmethod
    def is_admitted(self, outbox: Outbox) -> bool:
        """Whether the connection's logon has been accepted."""

    @abstractmethod
    def drop(self, outbox: Outbox, text: str) -> None:
        """Close this connection, without a word."""

    @abstractmethod
    def excuse(self, outbox: Outbox) -> None:
        """Count the member as heard on this connection."""

    @abstractmethod
    def flush(self) -> None:
        """Write what the connections have been given."""

    @abstractmethod
    def report_outbox(self) -> Outbox | None:
        """The connection that takes reports, while there is one."""

    @abstractmethod
    def report(self, event: Event, at_ns: int) -> None:
        """Tell the member of a trading unit's event."""

    @abstractmethod
    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        """The acknowledgement, without a count, and later the report."""

    @abstractmethod
    def hang_up(self, text: str) -> None:
        """Close every connection, without a word."""

    @abstractmethod
    def expel(self, text: str) -> None:
        """Tell the member why, if the protocol can, and hang up."""

    @abstractmethod
    def reset_numbers(self) -> None: ...

    @abstractmethod
    def operate(self, operation: ops.Operation) -> None:
        """An operation on the connections."""

    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]:
        """What the journal may have of a member's frames, after the logon."""
        return frames

    def look_ahead(self, delivery: Delivery) -> None:
        """Its reports are about to be sent."""

    def announce(self, text: str) -> None:
        """Tell the member of a loss, in a numbered message that answers no request."""

    def on_pruned(self, piece: Replayed) -> None:
        """A replay has left these out."""
        skipped = piece.series == self.state.series and piece.last < self.state.faults.unused_below
        if skipped or self.report_outbox() is None:
            return
        if piece.series == self.state.series:
            self.announce(PRUNED_TEXT.format(piece.last))
        else:
            self.announce(EARLIER_PRUNED_TEXT)

    @property
    def logged_on(self) -> bool:
        return self.state.connection is not None

    @property
    def parting(self) -> bool:
        """One side has said goodbye for the whole session."""
        return False

    def note_disconnection(self, text: str) -> None:
        delay_ns = self.spec.rules.sweep_delay_ns
        sweep_ns = self.steady_ns + delay_ns if delay_ns and self.router.swept_units else None
        self.emit(events.Disconnected(text, sweep_ns))
        if not delay_ns and self.sweeps_at_once:
            self.router.sweep(text)
        self.subscriptions.end_all(self.spec.member, at_units=self.has_feed)
        self.access.on_disconnection()

    def check_rate(self, received_ns: int) -> None:
        throttle = self.business.throttle_for_request() if self.faults.active else None
        throttle = throttle or self._throttle
        if throttle is not None and not throttle.admits(received_ns - self.read_stepped_ns):
            text = f"Over the limit of {throttle.max_rate} requests a second"
            raise RejectionError(Reason.LIMIT, text)

    def view(self) -> SessionView:
        state = self.state
        counts = (state.next_in, state.next_out, state.received, state.sent)
        named = state.application or events.ApplicationNamed("", "")
        return SessionView(self.logged_on, *counts, gateway=named.gateway, taic=named.taic)

    def on_gateway_lost(self) -> None:
        self.hang_up("the gateway failed")
        self.router.sweep("the gateway failed")

    def on_new_day(self) -> None:
        if self.spec.reset is Reset.DAY:
            if self.logged_on:
                self.expel("The business day has ended")
            if not self.spec.ids_go_on:
                self.filing.flush()
                self.emit(SeriesEnded(self.state.day))
            self.reset_numbers()

    def start(self) -> None:
        """Only the supervisor's stream tells on which day the connection was lost."""
        self._failure_ahead = self.logged_on
        if self.has_feed and self.state.protocol and not self.logged_on:
            # A fork of the journal ends the connection, and leaves the subscriptions.
            self.subscriptions.end_all(self.spec.member, at_units=True)
        self.hang_up("the session failed")
        self.faults.clear_unsuited()

    def holds(self, sender: str) -> bool:
        return self.access.holds(sender)

    def on_signal(self, signal: Signal) -> None:
        if self.filing.watch is None:
            self.take_signal(signal)
        else:
            self.filing.watch.on_signal(signal)

    def take_signal(self, signal: Signal) -> None:
        """One that no fault has kept from the session."""
        self.filing.receipts.on_signal(signal)

    def on_delivery(self, delivery: Delivery) -> None:
        self.access.on_delivery(delivery)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if self.business.watching or type(event) is AnswerDelayed:
            self.business.on_event(event, delivery)
        else:
            self.access.on_event(event, delivery)

    def on_operation(self, operation: ops.Operation) -> object:
        match operation:
            case ops.ShowSession():
                pass
            case ops.ArmFault() | ops.ShowFaults() | ops.ClearFaults():
                return self.faults.operate(operation)
            case ops.LogOut() | ops.Disconnect() | ops.Probe() | ops.Deafen() if not self.logged_on:
                raise ops.RefusedError(f"{self.name} is not logged on")
            case ops.CancelForMember():
                self._cancel_for_member(operation)
            case ops.ResetNumbers():
                if self.logged_on:
                    raise ops.RefusedError(f"{self.name} is connected: log it out first")
                self.reset_numbers()
                self.filing.receipts.forget()
                self.emit(RepeatsWaived())
            case _:
                self.operate(operation)
        self.filing.flush()
        return self.view()

    def deadline_ns(self) -> int | None:
        if not (self.faults.active or self.business.watching):
            return self.timer_ns()
        deadlines = self.timer_ns(), self.faults.deadline_ns(), self.business.deadline_ns()
        return min(filter(None, deadlines), default=None)

    def on_deadline(self) -> None:
        if self.faults.active:
            self.faults.on_deadline()
        self.business.on_deadline()
        self.on_timer()

    def finish(self) -> None:
        self.flush()
        if self.faults.active:
            self.faults.finish()

    def timer_ns(self) -> int | None:
        """The protocol's own deadline."""
        return self.state.sweep_ns

    def on_timer(self) -> None:
        """Do what is due, if anything is."""
        if self.state.sweep_ns is not None and self.state.sweep_ns <= self.steady_ns:
            self.router.sweep("the member did not come back within the second")

    def _cancel_for_member(self, asked: ops.CancelForMember) -> None:
        try:
            scope = Scope(asked.symbol, member=self.router.member_if_named(asked.member))
            self.access.pass_on(MassCancel(self.name, "", (), "", (), scope))
        except RejectionError as error:
            raise ops.RefusedError(f"the mass cancel was rejected: {error.text}") from None

    def follow_supervisor(self, event: Event, at_ns: int) -> None:
        self._failure_ahead &= not isinstance(event, GatewayLost | ActorKilled)
        if isinstance(event, GatewayLost):
            if self.access.fails_over:
                self.on_gateway_lost()
        elif isinstance(event, ActorKilled):
            due_ns = at_ns - self.stepped_ns + self.spec.rules.sweep_delay_ns
            if due_ns < (self.state.sweep_ns or 0):
                self.emit(events.SweepBroughtForward(due_ns))
        elif not isinstance(event, ClockSet):
            self.emit(event)
        elif event.day != self.state.day:
            if self.state.day is not None:
                self.on_new_day()
            if self.state.sweep_ns is not None and not self._failure_ahead:
                self.router.sweep("the business day ended before the member came back")
            self.emit(event)
