"""What the auditor knows of UTP Direct."""

from simvenue.codecs.events.faults import NumberSet
from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.requests import Requests
from simvenue.ops.audit.fixed.stream import Recovery
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.transcript import Entry


class UtpRequests(Requests):
    _forgot_at = 0  # the position at which a fault last set the venue's count

    def on_note(self, line: Line | None, note: Entry) -> None:
        super().on_note(line, note)
        if isinstance(note.event, NumberSet):
            self._forgot_at = note.position

    def on_in(self, line: Line, message: Message) -> None:
        if message.name in ("new-order", "replace", "cancel") and message.whole("client_id"):
            content = message.content("sequence", "client_id", "original_id", "order_id")
            names = message.text("original_id") if message.whole("original_id") else ""
            request = Request(message.entry, message.text("client_id"), None, content, names)
            first = self._orders.get(request.id)
            if first and first.entry.position < self._forgot_at:  # the venue has asked for it again
                request.flagged = first.content == content
            request.is_new_order = message.name == "new-order"
            self._request(line, request)

    def on_made(self, report: Message) -> None:
        if report.name in ("order-ack", "replace-ack", "cancel-ack"):
            self._orders.on_accepted(report.text("client_id"))

    def on_out(self, line: Line, report: Message) -> None:
        request_id = report.text("client_id")
        self._tell(line, report, request_id, finished=report.name == "killed" or None)
        if report.name == "replaced":
            self._orders.on_told_replaced(line, line.mark(report.entry), request_id)


UTP = Family(
    recovery=Recovery(
        number_of=lambda m: m.whole("sequence"),
        holds=lambda m: m.whole("last_received") if m.name == "logon" else None,
        is_public=lambda m: m.name == "session-status",
    ),
    requests=UtpRequests,
    special_rules=("number-reused", "stale-order-id", "test-request-ignored"),
    answers={"test-request": "heartbeat"},
    farewells=("logon-reject",),
    signs_of_life=("heartbeat",),
)
