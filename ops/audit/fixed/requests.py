"""Gives each protocol's requests and their reports to the rules about orders."""

from simvenue.codecs.events.session import LagEnded, NumbersReset
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.stream import Stream
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.requests import RequestJudge
from simvenue.ops.audit.transcript import Entry


class _Requests(RequestJudge[Message]):
    def __init__(self, book: Casebook, stream: Stream) -> None:
        super().__init__(book, stream.knows)

    def _request(self, line: Line, request: Request) -> None:
        if self._orders.on_request(line, request) and request.is_new_order:
            self._doubles.on_order(request)

    def _tell(self, line: Line, report: Message, request_id: str, *, finished: bool | None) -> None:
        if request := self._orders.get(request_id):
            self._doubles.on_answered(request, report.entry.at_ns)
            self._orders.on_told(line, line.mark(report.entry), request_id, finished=finished)


class UtpRequests(_Requests):
    def on_in(self, line: Line, message: Message) -> None:
        if message.name in ("new-order", "replace", "cancel") and message.whole("client_id"):
            content = message.content("sequence", "client_id", "original_id", "order_id")
            names = message.text("original_id") if message.whole("original_id") else ""
            request = Request(message.entry, message.text("client_id"), None, content, names)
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


class BinaryRequests(_Requests):
    """Its requests have no numbers, so a member can recover an order only by sending it again."""

    def on_in(self, line: Line, message: Message) -> None:
        order_id = self._id_of(message)
        if message.name.startswith("new-order"):
            content = message.content("request_id", "order_id")
            first = self._orders.get(order_id)
            request = Request(message.entry, order_id, None, content, is_new_order=True)
            request.flagged = first is not None and first.content == content
            self._request(line, request)
        elif message.name in ("cancel", "modify", "modify-with-data"):
            request_id = f"{order_id}, changed at {message.entry.position}"
            self._request(
                line, Request(message.entry, request_id, None, (), order_id, flagged=True)
            )

    def on_made(self, report: Message) -> None:
        if report.name == "order-status" and report.text("exec_type") == "A":
            self._orders.on_accepted(self._id_of(report))

    def on_out(self, line: Line, report: Message) -> None:
        if report.name == "order-status":
            finished = report.text("exec_type") in ("B", "X") or None
            self._tell(line, report, self._id_of(report), finished=finished)

    @staticmethod
    def _id_of(message: Message) -> str:
        return f"{message.text('order_id')} in contract {message.text('security_code')}"


class MmtpRequests(_Requests):
    """A request is known by its message id, and its answers by the reference that they repeat."""

    def __init__(self, book: Casebook, stream: Stream) -> None:
        super().__init__(book, stream)
        self._ids: dict[str, str] = {}  # by reference
        self._tail_lost = False

    def on_note(self, line: Line | None, note: Entry) -> None:
        super().on_note(line, note)
        if isinstance(note.event, NumbersReset) or getattr(note.event, "forget_inbound", False):
            self._orders.forget()
        self._tail_lost |= isinstance(note.event, LagEnded) and note.event.lost

    def on_in(self, line: Line, message: Message) -> None:
        message_id, reference = message.text("message_id"), message.text("reference")
        if message.name != "DATA-MSG" or not message_id:
            return
        content = message.content("sequence", "message_id", "reference")
        first = self._orders.get(message_id)
        request = Request(message.entry, message_id, None, content)
        request.is_new_order = message.text("function") == "0001"
        if first and not first.accepted:
            self.book.exercise("resend-changed")
        if first and first.accepted and self._tail_lost:
            # The venue's START-REQ has named an earlier message than the last that it acted on.
            summary = (
                f"After a lost tail the member resent {message_id!a}, which had been accepted."
            )
            if first.content == content:
                self.book.charge("possible-double-order", summary, first.entry, message.entry)
            request.flagged = True
        self.book.keep(self._ids, reference, message_id, "requests")
        self._request(line, request)

    def on_made(self, report: Message) -> None:
        if report.text("function") == "0172":
            self._orders.on_accepted(self._ids.get(report.text("reference"), ""))

    def on_out(self, line: Line, report: Message) -> None:
        if message_id := self._ids.get(report.text("reference")):
            self._tell(line, report, message_id, finished=None)
