"""The dialect of MEFF's FIX trading port."""

from functools import partial

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import ABOUT_ONE_ORDER
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.refusals import Refusals
from simvenue.actors.session.meff.fix import (
    business_reports,
    business_requests,
    order_requests,
    public_reports,
    rejects,
)
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.order_reports import OrderReports
from simvenue.actors.session.meff.fix.origins import Origin
from simvenue.actors.session.meff.fix.rejects import Excerpt, send_reject
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import MassCancel, Refusal
from simvenue.codecs.derivatives.negotiations import AnswerRfq
from simvenue.codecs.events.unit import OrderEnded, Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Order, Reason, RejectionError
from simvenue.codecs.market_data import Topic
from simvenue.codecs.value import Event

# A trader that may only watch can still set filters.
_NOT_TRADING = (MsgType.OrderStatusRequest, MsgType.RegistrationInstructions)
_REPEATED = "This request has been received before, and is not acted on again"


class TradingDialect(MeffGate):
    request_types = frozenset(
        {*order_requests.TYPES, *business_requests.ID_TAGS, *public_reports.REQUESTS}
    )
    implied_topics = tuple(Topic)

    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer)
        self._orders = OrderReports(self)
        self._refusals = Refusals(layer, self.venue, self._reject_order, self._orders.status)

    def request(self, message: Message, received_ns: int) -> None:
        origin = Origin.of_message(message, self.name)
        if message.type in ABOUT_ONE_ORDER:
            self._order_request(message, origin, received_ns)
        elif message.type == MsgType.OrderMassCancelRequest:
            self._mass_cancel(message, origin, received_ns)
        elif message.type in public_reports.REQUESTS:
            self.check_fields(message, origin)
            public_reports.request(self, message)
        else:
            self._other_request(message, origin, received_ns)

    def lets_pass(self, request_id: str, received_ns: int) -> bool:
        line = self.line
        if self._refusals.known.has(request_id) or not line.reaches_central:
            return False
        return line.throttle.admits(received_ns - self.layer.read_stepped_ns)

    def reject(self, message: Message, error: RejectionError) -> None:
        rejects.reject_request(self, message, error)

    def on_not_taken(self, message: Message) -> None:
        self._refusals.note(message)

    def announce(self, text: str) -> None:
        """Reports are missing, so the orders that were last reported live may not be."""
        super().announce(text)
        self._refusals = Refusals(self.layer, self.venue, self._reject_order, self._orders.status)

    def report(self, event: Event, at_ns: int) -> None:
        if self._refusals.settles(event, at_ns):
            return
        if type(event) is Rejected:
            rejects.reject_command(self, event)
        elif not (self._orders.report(event, at_ns) or business_reports.report(self, event, at_ns)):
            public_reports.report(self, event, at_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        self._refusals.known.see_run(run)
        self._orders.report_run(run, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._orders.mass_cancel(command, count or 0, at_ns)

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        self._orders.cancelled_quote(sides, at_ns)

    def _order_request(self, message: Message, origin: Origin, received_ns: int) -> None:
        refusals, owner, memo = self._refusals, "", origin.memo
        try:
            if message.groups and message.type != MsgType.OrderStatusRequest:
                owner = order_requests.owner_of(self.line, message)
            if Tag.PossResend in message.fields and refusals.answers_resend(message, memo, owner):
                return
            self._pass_on_orders(message, origin, received_ns)
        except RejectionError as error:
            refusals.refuse(message, memo, error, owner)
        if message.type != MsgType.NewOrderSingle:
            refusals.note(message)

    def _mass_cancel(self, message: Message, origin: Origin, received_ns: int) -> None:
        if self._refusals.repeats_mass_cancel(message):
            named = message.fields[Tag.ClOrdID], message.fields[Tag.MassCancelRequestType]
            self._orders.mass_cancel_report(*named, 0, self.layer.now_ns, origin, _REPEATED)
            return
        try:
            self._pass_on_orders(message, origin, received_ns)
        finally:
            self._refusals.note(message)

    def _other_request(self, message: Message, origin: Origin, received_ns: int) -> None:
        kind, id_tag = message.type, rejects.id_tag(message)
        request_id = values.short(message.fields, id_tag)
        if message.fields.get(Tag.PossResend) == "Y" and self.taken.has(kind, request_id):
            self.layer.reject_business(message, id_tag, Reason.DUPLICATE, _REPEATED)
            return
        if kind in order_requests.TYPES:
            self._pass_on_orders(message, origin, received_ns)
        else:
            self._check(message, origin)
            self.line.pass_on(command := business_requests.command(self.line, message))
            if isinstance(command, AnswerRfq):
                self.taken.note_route(business_reports.RFQ, command.rfq, origin.route)
        if request_id:
            self.taken.add(kind, request_id, origin.route)

    def _pass_on_orders(self, message: Message, origin: Origin, received_ns: int) -> None:
        self._check(message, origin)
        for command in order_requests.commands(self.line, message, received_ns, origin.memo):
            self.line.pass_on(self._refusals.traced(command))

    def _check(self, message: Message, origin: Origin) -> None:
        if message.type not in _NOT_TRADING:
            self.line.check_trades()
        self.check_fields(message, origin)

    def _reject_order(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        if order is not None and refusal.type == MsgType.NewOrderSingle:
            code = refusal.code or rejects.order_reject_reason(refusal.reason)
            why = fields((Tag.OrdRejReason, code), (Tag.Text, refusal.text))
            named = replace(order, client_id=refusal.request_id)
            self._orders.duplicate(named, memo, at_ns, rejects.reject_id(self), why)
        else:
            excerpt, origin = Excerpt.of_refusal(refusal), Origin.of_memo(memo, self.name)
            send_reject(
                self, excerpt, refusal.reason, refusal.text, order, origin, chosen=refusal.code
            )


MeffFixSession = partial(FixSession, TradingDialect)
