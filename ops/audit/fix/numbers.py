"""The numbers on what a FIX member sends, and what it sends again under them."""

from simvenue.codecs.events.session import Garbled
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.fix.tokens import first_values
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.message import NEVER_RESENT, SESSION_TYPES, Message, differences
from simvenue.ops.audit.judge import BY_THE_MEMBER, Judge
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import LOST, Entry, restarts_numbers

_STORING_NS = 100 * MILLISECOND_NS  # in which a member may die with its last number not stored
_NO_CHANCE = 3
_STALE_NS = 2 * SECOND_NS


class Numbers(Judge[Message]):
    """After one fault in its numbers, the rest of that connection is not held against a member."""

    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self.confused = False
        self.owes_resend = False  # the venue has asked on this connection
        self._died_sending = False
        self._fill: Entry | None = None  # since the last new message
        self._skips_after_fills = 0  # on this connection
        self._forget()

    def _forget(self) -> None:
        self.high: int | None = None
        self._highest: Message | None = None  # that took the highest number, or skipped to it
        self._sent: dict[int, Entry] = {}
        self._requests_lost: dict[int, Entry] = {}

    def charge(self, rule: str, summary: str, *proof: Entry | None) -> None:
        if not self.confused:
            self.book.charge(rule, summary, *proof)
        self.confused = True

    def on_note(self, line: Line | None, note: Entry) -> None:
        if restarts_numbers(note.event):
            self._forget()
        self.confused |= isinstance(note.event, Garbled)

    def on_refusal(self, entry: Entry, logon: Message) -> None:
        if entry.resets or logon.get(Tag.ResetSeqNumFlag) == "Y":
            self._forget()
        elif entry.text.startswith("MsgSeqNum too low"):
            self._judge_logon(logon)

    def on_logon(self, line: Line, logon: Message) -> None:
        if logon.entry.resets or not logon.number:
            self._forget()
        else:
            self._judge_logon(logon)
        self.confused = self.owes_resend = False
        self._skips_after_fills = 0
        if logon.number:
            self._on_new(logon)

    def on_end(self, line: Line, end: Entry) -> None:
        last = self._highest
        self._died_sending = (
            last is not None
            and end.text.startswith(BY_THE_MEMBER)
            and not line.leaving
            and end.at_ns - last.entry.at_ns < _STORING_NS
            and not self.book.has_run_since(end.at_ns, end.at_ns)
        )

    def on_in(self, line: Line, message: Message) -> None:
        self.book.exercise("number-reused")
        if not message.number or message.get(Tag.ResetSeqNumFlag) == "Y":
            return
        if message.type == MsgType.SequenceReset:
            self._on_sequence_reset(message)
        elif message.is_duplicate:
            self._on_resent(message)
        else:
            if self.high is not None and message.number <= self.high:
                self._on_too_low(message)
            elif self.high and message.number > self.high + 1 and line.is_past_logon():
                self._on_skip(line, message)
            self._on_new(message)

    def _judge_logon(self, logon: Message) -> None:
        high, last = self.high, self._highest
        if high is None or last is None:
            return
        self.book.exercise("numbers-lost")
        if logon.number > high:
            return
        summary = f"The Logon had number {logon.number}, though the member had used up to {high}."
        if last.type == MsgType.SequenceReset and logon.number > last.number + 1:
            self._on_too_low(logon)
        elif logon.number == high and self._died_sending:
            self.book.charge("number-stored-late", summary, last.entry, logon.entry)
        else:
            self.charge("numbers-lost", summary, last.entry, logon.entry)
        self._forget()

    def _on_new(self, message: Message) -> None:
        if self.high is not None and message.number <= self.high:
            self._forget()
        self.high, self._highest, self._fill = message.number, message, None
        self.book.keep(self._sent, message.number, message.entry, "of the member's messages")
        if message.entry.fate == LOST and message.type not in SESSION_TYPES:
            self.book.keep(self._requests_lost, message.number, message.entry, "lost messages")

    def _on_skip(self, line: Line, message: Message) -> None:
        """An engine numbers what it is given while it logs on, and sends that only when asked."""
        last = self._highest
        if last is None or last.entry is line.logon or self.confused or line.leaving:
            return
        summary = f"Number {message.number} followed {self.high}."
        self.book.charge("number-skipped", summary, last.entry, message.entry)
        self._skips_after_fills += self._fill is not None
        if self._skips_after_fills == _NO_CHANCE:
            summary = "Each gap fill used up a new number, so the next message opened another gap."
            self.charge("gap-fill-wrong", summary, last.entry, self._fill, message.entry)

    def _on_too_low(self, message: Message) -> None:
        number, entry, last = message.number, message.entry, self._highest
        original = self._sent.get(number)
        if original is None and last and last.type == MsgType.SequenceReset:
            summary = (
                f"A gap fill said that the next number was {last.next_number}, and the next"
                f" message had {number}."
            )
            self.charge("gap-fill-wrong", summary, last.entry, entry)
        elif original and self.owes_resend and not differences(original.frame, entry.frame):
            summary = f"Number {number} was resent without PossDupFlag."
            self.charge("resend-unflagged", summary, original, entry)
        else:
            summary = f"A new message had number {number}, after {self.high} had been used."
            self.charge("number-reused", summary, original, last.entry if last else None, entry)

    def _on_resent(self, copy: Message) -> None:
        number, entry = copy.number, copy.entry
        original = self._sent.get(number)
        if entry.fate != LOST:
            self._requests_lost.pop(number, None)
        if copy.type in NEVER_RESENT:
            summary = f"The member resent the session message that had number {number}."
            self.book.charge("admin-message-replayed", summary, original, entry)
        elif not self.confused:
            self.book.exercise("resend-changed", "resend-time-wrong")
            if original and (tags := differences(original.frame, entry.frame)):
                named = ", ".join(map(label, tags[:5]))
                summary = f"The resend of number {number} differed from the original in {named}."
                self.charge("resend-changed", summary, original, entry)
            elif complaint := _time_complaint(copy, original):
                summary = f"The resend of number {number} {complaint}."
                self.book.charge("resend-time-wrong", summary, original, entry)
        if self.high is not None and number > self.high:
            self.high, self._highest = number, copy

    def _on_sequence_reset(self, reset: Message) -> None:
        number, following, high = reset.number, reset.next_number, self.high or 0
        self._fill = reset.entry
        if reset.is_reset and (self.owes_resend or following <= high):
            summary = f"The member sent a SequenceReset to {following} without GapFillFlag."
            self.charge("gap-fill-wrong", summary, reset.entry)
        elif reset.is_gap_fill and following <= number:
            summary = f"A gap fill with number {number} had the NewSeqNo {following}."
            self.charge("gap-fill-wrong", summary, reset.entry)
        elif reset.is_gap_fill and number <= high and not reset.is_duplicate:
            summary = f"A gap fill had the old number {number}, and no PossDupFlag."
            if not self.confused:  # its numbers are right, so it explains no later mistake
                self.book.charge("resend-unflagged", summary, reset.entry)
        elif skipped := [each for each in self._requests_lost if number <= each < following]:
            lost = [self._requests_lost.pop(each) for each in skipped]
            summary = f"A gap fill skipped number {skipped[0]}, a request that was lost on its way."
            self.book.charge("orders-gap-filled", summary, lost[0], reset.entry)
        if following - 1 > high:
            self.high, self._highest = following - 1, reset


def _time_complaint(copy: Message, original: Entry | None) -> str:
    """An engine may store a time less finely than it sent it, or read its clock twice."""
    if not copy.get(Tag.OrigSendingTime):
        return f"had no {label(Tag.OrigSendingTime)}"
    claimed_ns, sent_ns = (
        parse_timestamp(copy.get(t)) for t in (Tag.OrigSendingTime, Tag.SendingTime)
    )
    if claimed_ns is None or sent_ns is None:
        return ""
    if claimed_ns > sent_ns:
        return f"had an {label(Tag.OrigSendingTime)} later than its {label(Tag.SendingTime)}"
    first_text = first_values(original.frame).get(Tag.SendingTime, "") if original else ""
    if original is None or (first_ns := parse_timestamp(first_text)) is None:
        return ""
    coarse = "." not in first_text or claimed_ns % SECOND_NS == 0
    if abs(claimed_ns - first_ns) >= (SECOND_NS if coarse else 20 * MILLISECOND_NS):
        return f"had the OrigSendingTime {copy.get(Tag.OrigSendingTime)}, and not {first_text}"
    if sent_ns == first_ns and copy.entry.at_ns - original.at_ns > _STALE_NS:
        return f"still had the original's {label(Tag.SendingTime)}"
    return ""
