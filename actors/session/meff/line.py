"""The part that every MEFF session holds: two gateways, central link, throttle and password."""

from datetime import date
from typing import Protocol

from simvenue.actors.session.access import Access
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.meff import admission
from simvenue.actors.session.meff.throttle import BufferedThrottle
from simvenue.actors.session.state import REQUESTS
from simvenue.actors.signals import Closed, Connected, Read, Signal
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.commands import Command, MassCancel, OnBehalf, Scope
from simvenue.codecs.events import session as events
from simvenue.codecs.events.supervisor import ClockSet, LinkChanged, LinkState, UnitAvailability
from simvenue.codecs.events.unit import (
    MassCancelBegun,
    MassCancelFinished,
    OrderAccepted,
    OrderEnded,
    Traded,
)
from simvenue.codecs.market import Order, Reason, RejectionError
from simvenue.codecs.market_data import MarketDataCommand, Subscribe, Topic
from simvenue.codecs.meff import taic
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

CONNECTED_AGAIN = "The same user has connected again"
CLOSED_FOR_LOGONS = "The gateway takes no logons at this time of day"

_CUT = LinkState.CUT
_ENDS_A_CHALLENGE = (Read, Closed)


class LineHolder(Protocol):
    """What the line needs of the session's protocol."""

    def refusal_of_takeover(self, logon: bytes) -> bytes:
        """Empty if the logon is good. One that is not must not end the connection that there is."""

    def tell_network(self, *, connected: bool) -> None: ...

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        """One side or both, ended by anything but a quote."""

    def forget_connection(self) -> None: ...


class MeffLine(Access):
    _session: LineSession
    fails_over = False  # a gateway's connections drop with it, and the other gateway's do not

    def __init__(self, session: LineSession, holder: LineHolder) -> None:
        super().__init__(session)
        assert session.spec.trader is not None
        self.name, self.spec, self.venue = session.name, session.spec, session.venue
        self.trader, self.state, self._holder = session.spec.trader, session.state, holder
        [self.unit] = (unit.name for unit in self.venue.units_of(self.spec))
        users = (each for each in self.venue.sessions.values() if each.user == self.spec.user)
        self._same_user = tuple(each.name for each in users if each.name != self.name)
        session.upstream += self._same_user
        self._gateway = ""  # of the present connection
        self._challengers: dict[int, Connected] = {}
        self.throttle = BufferedThrottle(self.spec.max_rate, session.business)
        self.subscriptions = session.subscriptions
        self._other_sides: dict[int, OrderEnded | None] = {}

    # Logging on

    def accepts(self, password: str) -> bool:
        return admission.is_password(self.spec, self.state.password, password)

    def change_password(self, password: str) -> None:
        """For all of the trader's sessions."""
        changed = admission.password_change(self.spec, password, self._session.now_ns)
        self._session.emit(changed, *self._same_user)

    def objection_to(self, application: str) -> str:
        if self.trader.needs_taic and not taic.is_issued_to(self.spec.member, application):
            return "The logon needs a TAIC that was issued to the member"
        market_ns = self._session.now_ns + self.state.clock_offset_ns
        return "" if admission.in_hours(self.trader.logon_hours, market_ns) else CLOSED_FOR_LOGONS

    def begin(self, application: str, topics: tuple[Topic, ...]) -> None:
        """Just after the answer to the logon."""
        named = self._session.logons.discretion.text(application)[:64]
        self._session.emit(events.ApplicationNamed(self._gateway, named))
        if not self.reaches_central:
            self._holder.tell_network(connected=False)
        if topics:
            self.pass_on(Subscribe(*self.sender(""), self._session.outbox.connection, topics))

    def intercepts(self, signal: Signal) -> bool:
        """A second connection with a good logon takes over, as the first may be dead."""
        if isinstance(signal, Connected):
            if self._session.has_connection:
                self._challengers[signal.connection] = signal
            else:
                self._connect(signal)
            return True
        if not isinstance(signal, _ENDS_A_CHALLENGE) or signal.connection not in self._challengers:
            return False
        connected, refusal = self._challengers.pop(signal.connection), b""
        if isinstance(signal, Closed):
            return True
        if self._session.has_connection:
            refusal = self._holder.refusal_of_takeover(signal.cut.frames[0])
            if not refusal:
                self._session.expel(CONNECTED_AGAIN)
        self._connect(connected, refusal)
        return False

    def on_disconnection(self) -> None:
        """Quotes go at once. Flagged orders go if the member is not back within the second."""
        self._holder.forget_connection()
        self.throttle = BufferedThrottle(self.spec.max_rate, self._session.business)
        if self._session.router.swept_units:
            day, quotes = self.state.day or date.max, Scope(quotes=True)
            cancel = MassCancel(self.name, "", (), "", (self.unit,), quotes, day)
            self._session.emit(cancel, self.unit)

    # To the unit

    @property
    def reaches_central(self) -> bool:
        cut = self.state.central_links.get(self._gateway) == _CUT
        return not cut and self.unit not in self.state.units_down

    def sender(self, request_id: str) -> tuple[str, str, str]:
        return self.name, self.spec.member, request_id

    def pass_on(self, command: Command) -> None:
        asked = command.command if type(command) is OnBehalf else command
        if isinstance(asked, REQUESTS):
            if self.state.has_used(asked.request_id):
                raise RejectionError(Reason.DUPLICATE, "The client order id has been used today")
        elif isinstance(command, MarketDataCommand):
            self.subscriptions.send(command)
            return
        self._session.router.forward(command, self.unit)

    def check_trades(self) -> None:
        if not self.trader.trades:
            raise RejectionError(Reason.PERMISSION, "The trader may only watch")

    def leaves_unanswered(self) -> bool:
        """True for a request whose turn comes while the central link is lost."""
        if self.reaches_central:
            return False
        text = "Not answered: the gateway has lost the central system"
        self._session.emit(events.MessageRefused(Reason.UNAVAILABLE, text))
        return True

    def deadline_ns(self) -> int | None:
        return self.throttle.deadline_ns()

    def on_deadline(self) -> None:
        self.throttle.release(self._session.steady_ns)

    # From the unit

    def holds(self, sender: str) -> bool:
        if sender != self.unit:
            return False
        return self._gateway in self.state.central_links or super().holds(sender)

    def is_mine(self, order: Order) -> bool:
        copied = self.trader.privileged and order.member == self.spec.member
        return copied or order.session == self.name

    def wants(self, topic: Topic, symbol: str = "") -> bool:
        return bool(self.subscriptions.wanting(topic, symbol))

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
            self._session.emit(event)
        elif type(event) is Traded:
            self._session.report(event, delivery.at_ns)
        elif type(event) is OrderAccepted:
            self._report_accepted(event, delivery.at_ns)
        elif isinstance(event, MassCancelBegun):
            if not event.command.on_disconnect:
                self._session.report_mass_cancel(event.command, event.count, delivery.at_ns)
        elif isinstance(event, OrderEnded) and event.order.quote:
            if (other := self._other_sides.get(event.order.id, event)) is not None:
                sides = list(dict.fromkeys((event, other)))
                self._holder.report_cancelled_quote(sides, delivery.at_ns)
        elif isinstance(event, MassCancelFinished):
            self._session.report(event, delivery.at_ns)
        else:
            super().on_event(event, delivery)

    def _mind_the_venue(self, event: Event, delivery: Delivery) -> None:
        reached = self.reaches_central
        if isinstance(event, ClockSet) and event.offset_ns != self.state.clock_offset_ns:
            self._session.emit(events.ClockOffsetSet(event.offset_ns))
        if isinstance(event, LinkChanged):
            self._session.emit(events.CentralLinkChanged(event.gateway, event.state))
        else:
            super().on_event(event, delivery)
        changed = (
            isinstance(event, LinkChanged | UnitAvailability) and reached != self.reaches_central
        )
        if changed and self._session.logged_on:
            self._holder.tell_network(connected=not reached)

    def _connect(self, connected: Connected, refusal: bytes = b"") -> None:
        if not self._session.has_connection:
            gateways = self.venue.gateways.values()
            self._gateway = next(g.name for g in gateways if connected.listener in g.listeners)
        self._session.connect(connected, refusal)
