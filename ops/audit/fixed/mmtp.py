"""What the auditor knows of MMTP."""

from collections import deque

from simvenue.codecs.events.session import LagEnded, NumbersReset
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.requests import Requests
from simvenue.ops.audit.fixed.stream import Recovery, Stream
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.transcript import Entry

_MOST_RESENT = 64


class MmtpRequests(Requests):
    """A request is known by its message id, and its answers by the reference that they repeat."""

    def __init__(self, book: Casebook, stream: Stream) -> None:
        super().__init__(book, stream)
        self._ids: dict[str, str] = {}  # by reference
        self._tail_lost = False
        self._acks: dict[str, Message] = {}  # by the order's message id
        self._held: int | None = 0  # what the first START-REQ since a lost tail has named
        self._resent: deque[tuple[Request, Message, Entry]] = deque(maxlen=_MOST_RESENT)

    def on_note(self, line: Line | None, note: Entry) -> None:
        super().on_note(line, note)
        if isinstance(note.event, NumbersReset) or getattr(note.event, "forget_inbound", False):
            self._orders.forget()
            self._acks = {}
        if isinstance(note.event, LagEnded) and note.event.lost:
            self._tail_lost, self._held = True, None

    def on_in(self, line: Line, message: Message) -> None:
        message_id, reference = message.text("message_id"), message.text("reference")
        if message.name == "START-REQ" and self._held is None:
            self._held = _number(message)
            self._charge_doubles()
        if message.name != "DATA-MSG" or not message_id:
            return
        content = message.content("sequence", "message_id", "reference")
        first = self._orders.get(message_id)
        request = Request(message.entry, message_id, None, content)
        request.is_new_order = message.text("function") == "0001"
        if first and not first.accepted:
            self.book.exercise("resend-changed")
            # An id that the venue never took is free. It compares none, so no reject shows a reuse.
            was_taken = first.entry.connection == message.entry.connection and not line.lost_inbound
            if first.content != content and (was_taken or first.answered):
                summary = f"Two different requests had the id {message_id!a}."
                self.book.charge("order-id-reused", summary, first.entry, message.entry)
        if first and first.accepted and self._tail_lost:
            # The venue's START-REQ has named an earlier message than the last that it acted on.
            summary = (
                f"After a lost tail the member resent {message_id!a}, which had been accepted."
            )
            if first.content == content and request.is_new_order:
                self.book.charge("possible-double-order", summary, first.entry, message.entry)
                if ack := self._acks.get(message_id):
                    self._resent.append((first, ack, message.entry))
                    self._charge_doubles()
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
                self.book.keep(self._acks, message_id, report, "requests")

    def _charge_doubles(self) -> None:
        """The two paths start in either order, so this waits for the START-REQ."""
        while self._held is not None and self._resent:
            first, ack, copy = self._resent.popleft()
            if _number(ack) <= self._held:
                summary = (
                    f"After a lost tail the member sent the order {first.id!a} again, though its"
                    " START-REQ shows that it had the acknowledgement."
                )
                self.book.charge("order-sent-again", summary, first.entry, ack.entry, copy)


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
