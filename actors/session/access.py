"""How a session reaches the market: who is let in, and what passes to and from the units."""

from datetime import date
from typing import TYPE_CHECKING

from simvenue.actors.signals import Signal
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.commands import Command
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.recovery import ReportsDropped
from simvenue.codecs.events.supervisor import Direction, LinkCredit
from simvenue.codecs.events.unit import PhaseChanged
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session

# The shortest text field of any protocol has 40 characters.
DROPPED_TEXT = "Reports were dropped during your absence"


class Access:
    """A part of every session, whatever its protocol. This is the CCG's, and MEFF has its own."""

    fails_over = True  # a gateway's failure ends every connection, and cancels orders at once

    def __init__(self, session: "Session") -> None:
        self._session = session
        self._dropped_at = -1  # how many messages had been sent with the last such notice
        self._timed = False  # an order of this delivery

    def accepts(self, password: str) -> bool:
        return self._session.spec.accepts(password)

    def intercepts(self, signal: Signal) -> bool:
        """True if the signal is not for the session's own connection, and has been dealt with."""
        return False

    def on_disconnection(self) -> None:
        """It has been recorded."""

    def deadline_ns(self) -> int | None:
        """When a request that waits may go on."""
        return None

    def on_deadline(self) -> None:
        """Let those go whose turn it is."""

    def pass_on(self, command: Command) -> None:
        """Raises RejectionError."""
        self._session.router.send(command)

    def holds(self, sender: str) -> bool:
        if sender == SUPERVISOR:
            return False
        state, outbox = self._session.state, self._session.report_outbox()
        if outbox is None or not outbox.ready:
            return True
        link = state.links.get(sender)
        stopped = link is not None and link.stops(Direction.FROM_UNIT)
        return stopped and not state.credits.get(sender)

    def on_delivery(self, delivery: Delivery) -> None:
        self._timed = False
        if self._session.state.credits.get(delivery.sender):
            self._session.emit(LinkCredit(delivery.sender, -1))

    def on_event(self, event: Event, delivery: Delivery) -> None:
        session = self._session
        if delivery.sender == SUPERVISOR:
            session.follow_supervisor(event, delivery.at_ns)
        elif type(event) is events.Traded:
            session.report(event, delivery.at_ns)
        elif isinstance(event, events.OrderAccepted):
            self._report_accepted(event, delivery.at_ns)
        elif isinstance(event, ReportsDropped):
            session.emit(event)
            if self._dropped_at != session.filing.sent_count:  # once for several units in a row
                session.announce(DROPPED_TEXT)
                self._dropped_at = session.filing.sent_count
        elif isinstance(event, events.MassCancelBegun):
            if session.router.begin(event):
                session.report_mass_cancel(event.command, None, delivery.at_ns)
        elif isinstance(event, events.MassCancelFinished):
            begun = event.command.bulk_id in session.state.bulks  # or else that was dropped
            if begun and (count := session.router.finish(event)) is not None:
                session.report_mass_cancel(event.command, count, delivery.at_ns)
        elif isinstance(event, events.OrdersCounted | events.MassStatusFinished):
            if answer := session.router.mass_statuses.take(event):
                session.report(answer, delivery.at_ns)
        elif not isinstance(event, PhaseChanged) or event.day >= (session.state.day or date.min):
            for each in session.subscriptions.take(event, delivery.sender):
                session.report(each, delivery.at_ns)

    def _report_accepted(self, event: events.OrderAccepted, at_ns: int) -> None:
        if not self._timed and (outbox := self._session.report_outbox()):
            outbox.ordered_ns, self._timed = outbox.ordered_ns or event.order.received_ns, True
        self._session.report(event, at_ns)
