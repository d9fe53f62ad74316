"""Euronext's CCG on the FIX session layer."""

from simvenue.actors.session.fix.ccg_rejects import Excerpt, Rejects
from simvenue.actors.session.fix.ccg_reports import Reports
from simvenue.actors.session.fix.ccg_requests import REQUEST_TYPES, Requests
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, reverse_route
from simvenue.codecs.fix.layouts import VERSIONS
from simvenue.codecs.market import Memo, Reason, RejectionError
from simvenue.codecs.value import Event

_BUSINESS_REJECT = "j"
_UNSUPPORTED_TYPE, _UNAVAILABLE = 3, 4  # BusinessRejectReason (380); any other is 0


class CcgFixSession(FixSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        self.version = VERSIONS[venue.sessions[name].fix.begin_string]
        super().__init__(venue, name, state)
        self._requests = Requests(self.router)
        self._rejects = Rejects(self.spec, self.send, lambda: self.filing.sent_count)
        self._reports = Reports(self.spec, self.send, self._rejects)

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.type not in REQUEST_TYPES:
            if message.type != _BUSINESS_REJECT:  # to reject a reject would never end
                self._reject_business(message, Reason.UNSUPPORTED, "Unsupported message type")
            return
        try:
            self.check_rate(received_ns)
        except RejectionError as error:
            self._reject_business(message, error.reason, error.text)
            return
        if 97 in message.fields and self._was_taken(message):
            return
        memo = self._requests.memo(message)
        try:
            self.router.send(self._requests.command(message, memo, received_ns))
        except RejectionError as error:
            self._reject_request(message, memo, error)

    def report(self, event: Event, at_ns: int) -> None:
        self._reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._reports.mass_cancel(command, count, at_ns)

    def _was_taken(self, message: Message) -> bool:
        """A PossResend of a request that was taken the first time is ignored."""
        if message.fields.get(97) != "Y" or message.type == "H":
            return False
        return self.state.has_used(message.fields.get(11, ""))

    def _reject_request(self, message: Message, memo: Memo, error: RejectionError) -> None:
        """An answer about an order has its status, which only its unit knows."""
        if message.type in "FG":
            try:
                self.router.send(self._requests.refusal(message, memo, error))
            except RejectionError as further:
                error = further
            else:
                return
        if message.type == "H" and error.reason is not Reason.UNKNOWN_INSTRUMENT:
            self._reject_business(message, error.reason, error.text)
            return
        self.emit(MessageRefused(error.reason, error.text))
        excerpt = Excerpt.of_message(message, memo)
        self._rejects.reject(excerpt, error.reason, error.text, None, self.now_ns)

    def _reject_business(self, message: Message, reason: Reason, text: str) -> None:
        self.emit(MessageRefused(reason, text))
        why = _UNAVAILABLE if reason is Reason.UNAVAILABLE else 0
        body = fields(
            (45, int(message.fields[34])),
            (372, message.type),
            (379, message.fields.get(11)),
            (380, why if message.type in REQUEST_TYPES else _UNSUPPORTED_TYPE),
            (58, text),
        )
        self.send(_BUSINESS_REJECT, reverse_route(message.fields) + body)
