"""Whether a FIX member serves the venue's resend requests whole and in order."""

from collections.abc import Iterator
from dataclasses import dataclass

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import NO_END, Delivery
from simvenue.ops.audit.fix.message import Message
from simvenue.ops.audit.fix.numbers import Numbers
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry, restarts_numbers

_MOST_REQUESTS = 32


@dataclass(slots=True)
class _Owed:
    request: Entry
    mark: Mark  # from which the member's time is counted
    due: int  # the next number
    last: int  # that must be covered
    was_early: bool  # the request stood behind a gap
    latest: Entry | None = None  # of the answer so far
    other: Entry | None = None  # something resent that was no part of the answer


class Resends(Judge[Message]):
    """It sees each message before `Numbers` does."""

    def __init__(self, book: Casebook, delivery: Delivery, numbers: Numbers) -> None:
        super().__init__(book)
        self._delivery, self._numbers = delivery, numbers
        self._start_connection(0)

    def _start_connection(self, logon_number: int) -> None:
        self._owed: list[_Owed] = []
        self._logon_number = logon_number
        self._overlapped = False  # the last request came while another was being served
        self._fill: Message | None = None  # if the last message resent was a gap fill
        self._furthest: tuple[int, Entry] | None = None  # the highest EndSeqNo, and its request
        self._unasked = False  # it also resends of its own accord, or for a request in doubt

    def on_logon(self, line: Line, logon: Message) -> None:
        self._start_connection(logon.number)

    def on_end(self, line: Line, end: Entry) -> None:
        self._owed = []

    def on_note(self, line: Line | None, note: Entry) -> None:
        if restarts_numbers(note.event):
            self._owed = []

    def on_out(self, line: Line, message: Message) -> None:
        if message.type == MsgType.ResendRequest:
            first, last = message.whole(Tag.BeginSeqNo), message.whole(Tag.EndSeqNo) or NO_END
        elif message.type == MsgType.Logon and message.get(Tag.NextExpectedMsgSeqNum):
            first, last = message.whole(Tag.NextExpectedMsgSeqNum), NO_END
        else:
            return
        delivery, entry, high = self._delivery, message.entry, self._numbers.high
        if message.type == MsgType.Logon and (first or 0) >= self._logon_number:
            return
        self._numbers.owes_resend = True
        self._overlapped = bool(self._owed)
        self._fill = None
        if self._furthest is None or last > self._furthest[0]:
            self._furthest = last, entry
        if high is not None and (first or 0) > high:  # the standard has no answer to that
            self._numbers.confused = True
        doubtful = entry.fate or delivery.may_be_swallowed or delivery.rewound or line.tampered
        if doubtful or message.is_duplicate or not first or high is None or first > high:
            self._unasked = True
            return
        # The venue has the Logon and what follows it, and some engines stop short of those.
        owed = self._logon_number - 1 if first < self._logon_number else high
        self.book.exercise("resend-request-ignored", "resend-incomplete", "resend-unflagged")
        if last != NO_END:
            self.book.exercise("resend-beyond-range")
        if len(self._owed) < _MOST_REQUESTS:
            self._owed.append(
                _Owed(entry, line.mark(entry), first, min(last, owed), delivery.is_early)
            )

    def on_in(self, line: Line, message: Message) -> None:
        numbers = self._numbers
        old = message.number <= (numbers.high or 0)
        if message.is_duplicate or message.type == MsgType.SequenceReset or old:
            self._on_resent(line, message)
        if numbers.confused or line.leaving or line.tampered:
            self._owed = []
        elif self._owed and line.is_overdue(self._owed[0].mark):
            self._charge_unserved(self._owed.pop(0), message.entry)

    def undecided(self) -> Iterator[str]:
        if self._owed:
            yield "resend-request-ignored"

    def _on_resent(self, line: Line, message: Message) -> None:
        number, following, entry = message.number, message.next_number, message.entry
        if message.type == MsgType.SequenceReset:
            self.book.exercise("gap-fill-wrong", "admin-message-replayed")
        if message.is_reset or following <= number:
            self._owed = []  # `Numbers` judges it
            return
        served = [each for each in self._owed if number <= each.due < following]
        fill, self._fill = self._fill, message if message.is_gap_fill else None
        alone = not (served or self._unasked or self._overlapped or message.is_gap_fill)
        if fill and alone and message.is_duplicate and fill.number < number < fill.next_number:
            summary = (
                f"A gap fill skipped to {fill.next_number}, and number {number} came after it."
            )
            self._numbers.charge("gap-fill-wrong", summary, fill.entry, entry)
        self._unasked |= self._furthest is None
        for owed in self._owed:
            if owed in served:
                owed.due, owed.latest = following, entry
            if served or (owed.other is None and message.is_duplicate):
                owed.mark = line.mark(entry)._replace(serial=line.serial + 1)
        if self._owed and not served:
            self._on_out_of_turn(self._owed[0], message)
        self._owed = [each for each in self._owed if each.due <= each.last]
        if self._furthest and not self._unasked and message.is_duplicate:
            last, request = self._furthest
            if number > last:
                summary = f"The venue asked up to number {last}, and the member resent {number}."
                self.book.charge("resend-beyond-range", summary, request, entry)
                self._unasked = True

    def _on_out_of_turn(self, owed: _Owed, message: Message) -> None:
        number, entry, numbers = message.number, message.entry, self._numbers
        if number < owed.due:
            return
        if message.is_gap_fill and number > (numbers.high or 0) and not self._unasked:
            summary = f"The gap fill for number {owed.due} had the new number {number}."
            numbers.charge("gap-fill-wrong", summary, owed.request, owed.latest, entry)
        elif owed.latest and not self._unasked:
            summary = f"In a resend, number {number} came when {owed.due} was due."
            numbers.charge("resend-incomplete", summary, owed.request, owed.latest, entry)
        else:
            owed.other = owed.other or entry

    def _charge_unserved(self, owed: _Owed, later: Entry) -> None:
        if owed.latest or owed.other:
            rule = "resend-incomplete"
            summary = f"The member's resend neither had number {owed.due} nor filled its gap."
        else:
            rule = "resend-request-ignored"
            summary = f"The venue asked for the messages from {owed.due} on, and none came."
            if owed.was_early:
                summary += " The request stood behind a gap, and has to be served all the same."
        self._numbers.charge(rule, summary, owed.request, owed.latest, owed.other, later)
