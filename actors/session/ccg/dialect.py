"""Euronext's CCG on the FIX session layer."""

from simvenue.actors.session.ccg.codes import REQUEST_ID_TAGS
from simvenue.actors.session.ccg.rejects import Excerpt, Rejects
from simvenue.actors.session.ccg.reports import Reports
from simvenue.actors.session.ccg.requests import REQUEST_TYPES, Requests
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.refusals import Refusals
from simvenue.actors.session.fix.repeats import FixRepeats
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel, Scope
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, has_route
from simvenue.codecs.fix.layouts import VERSIONS
from simvenue.codecs.fix.validation import Fault
from simvenue.codecs.market import Memo, Reason, RejectionError
from simvenue.codecs.value import Event

_BUSINESS_REJECT = "j"
_UNSUPPORTED_TYPE, _UNAVAILABLE = 3, 4  # BusinessRejectReason (380); any other is 0
_TAKEN_BEFORE = "This mass cancel was taken before, and cancels nothing more"


class CcgFixSession(FixSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        self.version = VERSIONS[venue.sessions[name].fix.begin_string]
        super().__init__(venue, name, state)
        self._requests = Requests(self.router)
        self._rejects = Rejects(self.spec, self._send_routed, lambda: self.filing.sent_count)
        self._reports = Reports(self.spec, self._send_routed, self._rejects)
        self._refusals = Refusals(self, venue, self._reports.refusal, self._reports.status)
        self._repeats = FixRepeats(self)

    def objection(self, logon: Message) -> str:
        text = super().objection(logon)
        if not text:
            self._repeats.note_logon(logon)
        return text

    def after_logon(self, logon: Message) -> None:
        self._repeats.after_logon()

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.type not in REQUEST_TYPES:
            if message.type != _BUSINESS_REJECT:  # to reject a reject would never end
                self._reject_business(message, Reason.UNSUPPORTED, "Unsupported message type")
            return
        try:
            self.check_rate(received_ns)
        except RejectionError as error:
            self._reject_business(message, error.reason, error.text)
        else:
            self._take(message, received_ns)
        if message.type != "D":
            self._refusals.note(message)

    def reject_message(
        self, message: Message, fault: Fault, reason: Reason = Reason.MALFORMED
    ) -> None:
        super().reject_message(message, fault, reason)
        self._refusals.note(message)

    def report(self, event: Event, at_ns: int) -> None:
        if not self._refusals.settles(event, at_ns):
            self._reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._reports.mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self._send_routed("B", fields((148, text), (33, 1), (58, text)))

    def _send_routed(self, kind: str, rest: str) -> None:
        """Some engines know their session by the Logon's routing fields."""
        if self.logon_route and not has_route(rest):
            rest = self.logon_route + rest
        self.send(kind, rest)

    def _take(self, message: Message, received_ns: int) -> None:
        memo = self._requests.memo(message)
        if 97 in message.fields and self._answers_resend(message, memo):
            return
        try:
            command = self._requests.command(message, memo, received_ns)
            self.router.send(self._refusals.traced(command))
        except RejectionError as error:
            self._reject_request(message, memo, error)

    def _answers_resend(self, message: Message, memo: Memo) -> bool:
        if not self._refusals.repeats_mass_cancel(message):
            return self._refusals.answers_resend(message, memo)
        again = MassCancel(self.name, message.fields[11], memo, "NONE", (), Scope())
        self._reports.mass_cancel(again, 0, self.now_ns, _TAKEN_BEFORE)
        return True

    def _reject_request(self, message: Message, memo: Memo, error: RejectionError) -> None:
        if message.type == "q":
            self.emit(MessageRefused(error.reason, error.text))
            excerpt = Excerpt.of_message(message, memo)
            self._rejects.reject(excerpt, error.reason, error.text, None, self.now_ns)
        elif message.type == "H" and error.reason is not Reason.UNKNOWN_INSTRUMENT:
            self._reject_business(message, error.reason, error.text)
        else:
            self._refusals.refuse(message, memo, error)

    def _reject_business(self, message: Message, reason: Reason, text: str) -> None:
        self.emit(MessageRefused(reason, text))
        why = _UNAVAILABLE if reason is Reason.UNAVAILABLE else 0
        body = fields(
            (45, int(message.fields[34])),
            (372, message.type),
            (379, message.fields.get(REQUEST_ID_TAGS.get(message.type, 11))),
            (380, why if message.type in REQUEST_TYPES else _UNSUPPORTED_TYPE),
            (58, text),
        )
        self.send(_BUSINESS_REJECT, self.route_to(message) + body)
