"""What the auditor knows of MMTP."""

from simvenue.codecs.events.session import LagEnded, NumbersReset
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.requests import Requests
from simvenue.ops.audit.fixed.stream import Recovery, Stream
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.transcript import Entry


class MmtpRequests(Requests):
    """A request is known by its message id, and its answers by the reference that they repeat."""

    def __init__(self, book: Casebook, stream: Stream) -> None:
        super().__init__(book, stream)
        self._ids: dict[str, str] = {}  # by reference
        self._tail_lost = False
        self._acks: dict[str, tuple[Line, Mark]] = {}  # by the order's message id

    def on_note(self, line: Line | None, note: Entry) -> None:
        super().on_note(line, note)
        if isinstance(note.event, NumbersReset) or getattr(note.event, "forget_inbound", False):
            self._orders.forget()
            self._acks = {}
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
            told = self._read_acknowledgement(message_id)
            if first.content == content and told and request.is_new_order:
                summary += " It had read the acknowledgement, and now has the order twice."
                self.book.charge("order-sent-again", summary, first.entry, told, message.entry)
            elif first.content == content and request.is_new_order:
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
            if report.text("function") == "0172" and message_id not in self._acks:
                self.book.keep(self._acks, message_id, (line, line.mark(report.entry)), "requests")

    def _read_acknowledgement(self, message_id: str) -> Entry | None:
        """If the member has shown that it read as far, and has had time to act on it."""
        line, mark = self._acks.get(message_id, (None, None))
        return mark.entry if line and mark and line.has_digested(mark) else None


def _number(message: Message) -> int:
    digits = message.text("message_id").removeprefix("C")
    return int(digits) if digits.isdecimal() else 0


MMTP = Family(
    recovery=Recovery(
        number_of=lambda m: _number(m) if m.name == "DATA-MSG" else 0,
        holds=lambda m: _number(m) if m.name == "START-REQ" else None,
        is_public=lambda m: m.text("function") in ("0101", "0106"),
    ),
    requests=MmtpRequests,
    special_rules=("number-reused", "resend-changed", "test-request-ignored", "logout-ignored"),
    answers={"ping": "pong", "SYNC-REQ": "SYNC-ACK", "DCNX-REQ": "DCNX-ACK"},
    answers_prove=True,
    farewells=("DCNX-REQ",),
    logout_answer="DCNX-ACK",
    signs_of_life=("PRSC-MSG", "pong"),
    venues_heartbeat="PRSC-MSG",
)
