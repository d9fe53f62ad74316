"""What the CCG and the standard gateway do with a request about orders."""

from typing import TYPE_CHECKING, Protocol

from simvenue.actors.drop_copies import drop_copies
from simvenue.actors.session.fix.order_reports import OrderReports
from simvenue.actors.session.fix.refusals import Refusals
from simvenue.actors.session.fix.refused import refusal_of_message
from simvenue.actors.session.fix.run_reports import report_run
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import Command, MassCancel, Refusal, Scope
from simvenue.codecs.events.drop_copy import RejectCopied
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Order, Reason, RejectionError
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession

_UNAVAILABLE = 4  # a BusinessRejectReason
_UNKNOWN = (Reason.UNKNOWN_INSTRUMENT, Reason.UNKNOWN_ORDER)
_TAKEN_BEFORE = "This mass cancel was taken before, and cancels nothing more"


class RequestReader(Protocol):
    def memo(self, message: Message) -> Memo:
        """What every answer to the message repeats."""

    def command(self, message: Message, memo: Memo, received_ns: int) -> Command:
        """Raises RejectionError for what no trading unit could take."""


class OrderEntry:
    def __init__(self, layer: "FixSession", requests: RequestReader, reports: OrderReports) -> None:
        self._layer, self._requests, self._reports = layer, requests, reports
        self.refusals = Refusals(layer, layer.venue, self._send_reject, reports.status)
        spec = layer.spec
        self._drop_copies = () if spec.fix.drop_copy else drop_copies(layer.venue, spec.member)

    def take(self, message: Message, received_ns: int) -> None:
        try:
            self._layer.check_rate(received_ns)
        except RejectionError as error:
            self.reject_business(message, error)
        else:
            self._pass_on(message, received_ns)
        if message.type != MsgType.NewOrderSingle:
            self.refusals.note(message)

    def lets_pass(self, request_id: str, received_ns: int) -> bool:
        if self.refusals.known.has(request_id):
            return False
        try:
            if self._layer.spec.max_rate:  # no fault is armed, so there is no other throttle
                self._layer.check_rate(received_ns)
        except RejectionError:
            return False
        return True

    def on_not_taken(self, message: Message) -> None:
        self.refusals.note(message)

    def report(self, event: Event, at_ns: int) -> None:
        if not self.refusals.settles(event, at_ns):
            self._reports.report(event, at_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        self.refusals.known.see_run(run)
        report_run(self._reports, run, at_ns, self._layer.numbering.send_all)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._reports.mass_cancel(command, count, at_ns)

    def reject(self, message: Message, memo: Memo, error: RejectionError) -> None:
        kind, reason = message.type, error.reason
        if kind == MsgType.OrderMassCancelRequest:
            self._layer.emit(MessageRefused(reason, error.text))
            refusal = refusal_of_message(message, reason, error.text)
            self._reports.refusal(refusal, memo, None, self._layer.now_ns)
        elif kind == MsgType.OrderMassStatusRequest or (
            kind == MsgType.OrderStatusRequest and reason not in _UNKNOWN
        ):
            self.reject_business(message, error)
        else:
            self.refusals.refuse(message, memo, error)

    def reject_business(self, message: Message, error: RejectionError) -> None:
        code = _UNAVAILABLE if error.reason is Reason.UNAVAILABLE else 0
        asks_all = message.type == MsgType.OrderMassStatusRequest
        id_tag = Tag.MassStatusReqID if asks_all else Tag.ClOrdID
        self._layer.reject_business(message, id_tag, error.reason, error.text, code)

    def _send_reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        if self._drop_copies and refusal.type == MsgType.NewOrderSingle and not refusal.resent:
            layer, exec_id = self._layer, self._reports.next_exec_id()
            copied = RejectCopied(layer.name, exec_id, refusal, memo, order, at_ns)
            layer.emit(copied, *self._drop_copies)
        self._reports.refusal(refusal, memo, order, at_ns)

    def _pass_on(self, message: Message, received_ns: int) -> None:
        memo = self._requests.memo(message)
        if Tag.PossResend in message.fields and self._answers_resend(message, memo):
            return
        try:
            command = self._requests.command(message, memo, received_ns)
            self._layer.router.send(self.refusals.traced(command))
        except RejectionError as error:
            self.reject(message, memo, error)

    def _answers_resend(self, message: Message, memo: Memo) -> bool:
        if not self.refusals.repeats_mass_cancel(message):
            return self.refusals.answers_resend(message, memo)
        again = MassCancel(self._layer.name, message.fields[Tag.ClOrdID], memo, "NONE", (), Scope())
        self._reports.mass_cancel(again, 0, self._layer.now_ns, _TAKEN_BEFORE)
        return True
