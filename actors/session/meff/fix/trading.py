"""A trader's session on the FIX trading port."""

from simvenue.actors.session.meff.fix import (
    business_reports,
    business_requests,
    order_requests,
    public_reports,
)
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.order_reports import OrderReports
from simvenue.actors.session.meff.fix.rejects import Excerpt, send_reject
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.derivatives.public import Topic
from simvenue.codecs.events.unit import OrderEnded, Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.market import RejectionError
from simvenue.codecs.value import Event

_NOT_TRADING = ("H", "o")  # a trader that may only watch can still set filters


class MeffFixSession(MeffGate):
    request_types = frozenset(
        {*order_requests.TYPES, *business_requests.ID_TAGS, *public_reports.REQUESTS}
    )
    implied_topics = tuple(Topic)

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._orders = OrderReports(self)

    def request(self, message: Message, received_ns: int) -> None:
        if message.type in public_reports.REQUESTS:
            public_reports.request(self, message)
            return
        if message.type not in _NOT_TRADING:
            self.check_trades()
        if message.type in order_requests.TYPES:
            for command in order_requests.commands(self, message, received_ns):
                self.pass_on(command)
        else:
            self.pass_on(business_requests.command(self, message))

    def reject(self, message: Message, error: RejectionError) -> None:
        send_reject(self, Excerpt.of_message(message), error.reason, error.text)

    def report(self, event: Event, at_ns: int) -> None:
        if type(event) is Rejected:
            send_reject(
                self, Excerpt.of_command(event.command), event.reason, event.text, event.order
            )
        elif not (self._orders.report(event, at_ns) or business_reports.report(self, event, at_ns)):
            public_reports.report(self, event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._orders.mass_cancel(command, count or 0, at_ns)

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        self._orders.cancelled_quote(sides, at_ns)
