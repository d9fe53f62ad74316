"""What every MEFF session does: two gateways, the central link, the throttle, and its password."""

from abc import abstractmethod
from datetime import date

from simvenue.actors.session.line import LineSession
from simvenue.actors.session.meff import admission
from simvenue.actors.session.meff.subscriptions import Subscriptions
from simvenue.actors.session.meff.throttle import BufferedThrottle
from simvenue.actors.session.state import REQUESTS, SessionState
from simvenue.actors.signals import Closed, Connected, Read, Signal
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.codecs.commands import Command, MassCancel, OnBehalf, Scope
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.public import Topic
from simvenue.codecs.events import session as events
from simvenue.codecs.events.supervisor import ClockSet, LinkChanged, LinkState, UnitAvailability
from simvenue.codecs.events.unit import (
    MassCancelBegun,
    MassCancelFinished,
    OrderAccepted,
    OrderEnded,
    Rejected,
    Traded,
)
from simvenue.codecs.market import Order, Reason, RejectionError
from simvenue.codecs.meff import taic
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

CONNECTED_AGAIN = "The same user has connected again"
CLOSED_FOR_LOGONS = "The gateway takes no logons at this time of day"

_CUT = LinkState.CUT


class MeffLine(LineSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        assert self.spec.trader is not None
        self.venue, self.trader = venue, self.spec.trader
        [self.unit] = (unit.name for unit in venue.units_of(self.spec))
        self._same_user = tuple(
            s.name for s in venue.sessions.values() if s.user == self.spec.user and s.name != name
        )
        self.upstream += self._same_user
        self._gateway = ""  # of the present connection
        self._challengers: dict[int, Connected] = {}
        self.throttle = BufferedThrottle(self.spec.max_rate)
        self.subscriptions = Subscriptions()
        self._other_sides: dict[int, OrderEnded | None] = {}

    @abstractmethod
    def objection_to_takeover(self, logon: bytes) -> str:
        """A logon that would be refused must not end the connection that there is."""

    @abstractmethod
    def tell_network(self, *, connected: bool) -> None: ...

    @abstractmethod
    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        """One side or both, ended by anything but a quote."""

    # Logging on

    def accepts(self, password: str) -> bool:
        return admission.is_password(self.spec, self.state.password, password)

    def change_password(self, password: str) -> None:
        """For all of the trader's sessions."""
        self.emit(admission.password_change(self.spec, password, self.now_ns), *self._same_user)

    def objection_to(self, application: str) -> str:
        if self.trader.needs_taic and not taic.is_issued_to(self.spec.member, application):
            return "The logon needs a TAIC that was issued to the member"
        market_ns = self.now_ns + self.state.clock_offset_ns
        return "" if admission.in_hours(self.trader.logon_hours, market_ns) else CLOSED_FOR_LOGONS

    def begin(self, application: str, topics: tuple[Topic, ...]) -> None:
        """Just after the answer to the logon."""
        self.emit(
            events.ApplicationNamed(self._gateway, self.logons.discretion.text(application)[:64])
        )
        if not self.reaches_central:
            self.tell_network(connected=False)
        if topics:
            self.pass_on(public.Subscribe(*self.sender(""), self.outbox.connection, topics))

    def on_signal(self, signal: Signal) -> None:
        """A second connection with a good logon takes over, as the first may be dead."""
        if isinstance(signal, Connected) and self.has_connection:
            self._challengers[signal.connection] = signal
            return
        if isinstance(signal, Read | Closed) and signal.connection in self._challengers:
            connected = self._challengers.pop(signal.connection)
            if isinstance(signal, Closed):
                return
            frames = signal.cut.frames
            if self.has_connection and frames and not self.objection_to_takeover(frames[0]):
                self.expel(CONNECTED_AGAIN)
            self._connect_through(connected)
        if isinstance(signal, Connected):
            self._connect_through(signal)
        else:
            super().on_signal(signal)

    def note_disconnection(self, text: str) -> None:
        """Quotes go at once. Flagged orders go if the member is not back within the second."""
        super().note_disconnection(text)
        self.throttle = BufferedThrottle(self.spec.max_rate)
        self.subscriptions = Subscriptions()
        if not self.router.swept_units:
            self.emit(public.Unwatch(*self.sender("")), self.unit)
        else:
            day, quotes = self.state.day or date.max, Scope(quotes=True)
            self.emit(MassCancel(self.name, "", (), "", (self.unit,), quotes, day), self.unit)

    def on_gateway_lost(self) -> None:
        """Its connections have dropped, and the other gateway's have not."""

    # To the unit

    @property
    def reaches_central(self) -> bool:
        cut = self.state.central_links.get(self._gateway) == _CUT
        return not cut and self.unit not in self.state.units_down

    def sender(self, request_id: str) -> tuple[str, str, str]:
        return self.name, self.spec.member, request_id

    def pass_on(self, command: Command) -> None:
        asked = command.command if type(command) is OnBehalf else command
        if isinstance(asked, REQUESTS) and self.state.has_used(asked.request_id):
            raise RejectionError(Reason.DUPLICATE, "The client order id has been used today")
        if type(command) is public.Subscribe:
            self.subscriptions.ask(command)
        self.emit(command, self.unit)

    def check_trades(self) -> None:
        if not self.trader.trades:
            raise RejectionError(Reason.PERMISSION, "The trader may only watch")

    def leave_unanswered(self) -> None:
        """A request whose turn comes while the central link is lost."""
        text = "Not answered: the gateway has lost the central system"
        self.emit(events.MessageRefused(Reason.UNAVAILABLE, text))

    def deadline_ns(self) -> int | None:
        return min(filter(None, (super().deadline_ns(), self.throttle.deadline_ns())), default=None)

    def on_deadline(self) -> None:
        self.throttle.release(self.steady_ns)
        if (due_ns := super().deadline_ns()) is not None and due_ns <= self.steady_ns:
            super().on_deadline()

    # From the unit

    def holds(self, sender: str) -> bool:
        if sender != self.unit:
            return False
        return self._gateway in self.state.central_links or super().holds(sender)

    def is_mine(self, order: Order) -> bool:
        copied = self.trader.privileged and order.member == self.spec.member
        return copied or order.session == self.name

    def wants(self, topic: Topic, symbol: str = "") -> bool:
        return self.subscriptions.wants(topic, symbol)

    def is_current(self, connection: int) -> bool:
        return connection == self.state.connection

    def on_delivery(self, delivery: Delivery) -> None:
        """Pair the two sides of each quote that ends, since they make one message."""
        self._timed, self._other_sides = False, {}
        alone: dict[tuple[object, ...], OrderEnded] = {}
        for event in delivery.events:
            if type(event) is Quoted:
                alone.clear()
            elif type(event) is OrderEnded and (order := event.order).quote:
                key = (order.session, order.terms.symbol, order.quote, event.cause)
                if first := alone.pop(key, None):
                    self._other_sides |= {first.order.id: event, order.id: None}
                else:
                    alone[key] = event

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if delivery.sender == SUPERVISOR:
            self._mind_the_venue(event, delivery)
        elif delivery.sender != self.unit:
            self.emit(event)
        elif type(event) is Traded:
            self.report(event, delivery.at_ns)
        elif type(event) is OrderAccepted:
            super().on_event(event, delivery)
        elif isinstance(event, MassCancelBegun):
            if not event.command.on_disconnect:
                self.report_mass_cancel(event.command, event.count, delivery.at_ns)
        elif isinstance(event, OrderEnded) and event.order.quote:
            if (other := self._other_sides.get(event.order.id, event)) is not None:
                self.report_cancelled_quote(list(dict.fromkeys((event, other))), delivery.at_ns)
        elif isinstance(event, public.Subscribed):
            if self.is_current(event.command.connection):
                self.subscriptions.confirm(event.command)
                self.report(event, delivery.at_ns)
        elif isinstance(event, Rejected) and isinstance(event.command, public.Subscribe):
            if self.is_current(event.command.connection):
                self.subscriptions.refuse(event.command)
                self.report(event, delivery.at_ns)
        elif isinstance(event, MassCancelFinished):
            self.report(event, delivery.at_ns)
        else:
            super().on_event(event, delivery)

    def _mind_the_venue(self, event: Event, delivery: Delivery) -> None:
        reached = self.reaches_central
        if isinstance(event, ClockSet) and event.offset_ns != self.state.clock_offset_ns:
            self.emit(events.ClockOffsetSet(event.offset_ns))
        if isinstance(event, LinkChanged):
            self.emit(events.CentralLinkChanged(event.gateway, event.state))
        else:
            super().on_event(event, delivery)
        changed = (
            isinstance(event, LinkChanged | UnitAvailability) and reached != self.reaches_central
        )
        if changed and self.logged_on:
            self.tell_network(connected=not reached)

    def _connect_through(self, connected: Connected) -> None:
        if not self.has_connection:
            gateways = self.venue.gateways.values()
            self._gateway = next(g.name for g in gateways if connected.listener in g.listeners)
        super().on_signal(connected)
