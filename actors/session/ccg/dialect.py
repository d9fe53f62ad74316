"""Euronext's CCG, as a dialect of the FIX session layer."""

from functools import partial

from simvenue.actors.session.ccg.logon import CcgLogon
from simvenue.actors.session.ccg.rejects import Rejects
from simvenue.actors.session.ccg.reports import Reports
from simvenue.actors.session.ccg.requests import Requests
from simvenue.actors.session.fix.codes import ORDER_REQUESTS, REQUEST_ID_TAGS
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.refusals import Refusals
from simvenue.actors.session.fix.refused import refusal_of_message
from simvenue.codecs.commands import MassCancel, Scope
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import has_route
from simvenue.codecs.fix.layouts import VERSIONS
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Reason, RejectionError
from simvenue.codecs.value import Event

_UNAVAILABLE = 4  # a BusinessRejectReason
_TAKEN_BEFORE = "This mass cancel was taken before, and cancels nothing more"


class CcgDialect(Dialect):
    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer, VERSIONS[layer.spec.fix.begin_string])
        self.logon = CcgLogon(layer)
        self._requests = Requests(layer.router)
        rejects = Rejects(layer.spec, self._send, lambda: layer.filing.sent_count)
        self._reports = Reports(layer.spec, self._send, rejects)
        self._refusals = Refusals(layer, layer.venue, self._reports.refusal, self._reports.status)

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.type not in ORDER_REQUESTS:
            self.layer.reject_type(message, REQUEST_ID_TAGS.get(message.type, Tag.ClOrdID))
            return
        try:
            self.layer.check_rate(received_ns)
        except RejectionError as error:
            self._reject_business(message, error)
        else:
            self._take(message, received_ns)
        if message.type != MsgType.NewOrderSingle:
            self._refusals.note(message)

    def on_not_taken(self, message: Message) -> None:
        self._refusals.note(message)

    def report(self, event: Event, at_ns: int) -> None:
        if not self._refusals.settles(event, at_ns):
            self._reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._reports.mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self._send(MsgType.News, news(text))

    def _send(self, kind: str, rest: str) -> None:
        """Some engines know their session by the Logon's routing fields."""
        if self.layer.logon_route and not has_route(rest):
            rest = self.layer.logon_route + rest
        self.numbering.send(kind, rest)

    def _take(self, message: Message, received_ns: int) -> None:
        memo = self._requests.memo(message)
        if Tag.PossResend in message.fields and self._answers_resend(message, memo):
            return
        try:
            command = self._requests.command(message, memo, received_ns)
            self.layer.router.send(self._refusals.traced(command))
        except RejectionError as error:
            self._reject_request(message, memo, error)

    def _answers_resend(self, message: Message, memo: Memo) -> bool:
        if not self._refusals.repeats_mass_cancel(message):
            return self._refusals.answers_resend(message, memo)
        again = MassCancel(self.layer.name, message.fields[Tag.ClOrdID], memo, "NONE", (), Scope())
        self._reports.mass_cancel(again, 0, self.layer.now_ns, _TAKEN_BEFORE)
        return True

    def _reject_request(self, message: Message, memo: Memo, error: RejectionError) -> None:
        kind, reason = message.type, error.reason
        if kind == MsgType.OrderMassCancelRequest:
            self.layer.emit(MessageRefused(reason, error.text))
            refusal = refusal_of_message(message, reason, error.text)
            self._reports.refusal(refusal, memo, None, self.layer.now_ns)
        elif kind == MsgType.OrderStatusRequest and reason is not Reason.UNKNOWN_INSTRUMENT:
            self._reject_business(message, error)
        else:
            self._refusals.refuse(message, memo, error)

    def _reject_business(self, message: Message, error: RejectionError) -> None:
        code = _UNAVAILABLE if error.reason is Reason.UNAVAILABLE else 0
        self.layer.reject_business(message, Tag.ClOrdID, error.reason, error.text, code)


CcgFixSession = partial(FixSession, CcgDialect)
