"""Whether a member recovers the venue's numbered messages, where a logon says from where."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from simvenue.codecs.events import faults, session
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry, as_lost

NOTHING_AGAIN = -1


class Recovery(NamedTuple):
    number_of: Callable[[Message], int]  # of the venue's message, or 0
    holds: Callable[[Message], int | None]  # the last number that a logon or a start says it has
    is_public: Callable[[Message], bool]


class Stream(Judge[Message]):
    def __init__(self, book: Casebook, recovery: Recovery, *, forced: bool) -> None:
        super().__init__(book)
        self._recovery, self._forced = recovery, forced
        self._forget()

    def _forget(self) -> None:
        self._unsent: dict[int, Message] = {}  # made, and not yet written
        self._high = self._made = 0
        self._shown: tuple[Line, Mark, int] | None = None  # and the number that is missing
        self._shaky = False  # a number is missing that this connection has not been sent

    def knows(self, line: Line, mark: Mark) -> bool:
        return not self._shaky and line.is_overdue(mark)

    def on_note(self, line: Line | None, note: Entry) -> None:
        match note.event:
            case session.NumbersReset() | session.LagEnded(lost=True) | faults.NumberSet():
                self._forget()
            case session.DayBegun():
                self._unsent, self._shown = {}, None
            case session.Resent(first, last) if not note.watched:
                self._unsent = {n: m for n, m in self._unsent.items() if not first <= n <= last}

    def on_made(self, message: Message) -> None:
        number = self._recovery.number_of(message)
        self._made = max(self._made, number)
        if message.entry.watched and number > self._high:
            self.book.keep(self._unsent, number, message, "lost messages")

    def on_out(self, line: Line, message: Message) -> None:
        if not (number := self._recovery.number_of(message)):
            return
        self._unsent.pop(number, None)
        self._high = max(self._high, number)
        missing = next(iter(self._unsent), number)
        self._shaky = missing < number
        if self._shaky and self._shown is None:
            self._shown = line, line.mark(message.entry, number), missing
            self.book.exercise("gap-ignored")

    def on_refusal_out(self, message: Message) -> None:
        self._unsent.pop(self._recovery.number_of(message), None)

    def on_end(self, line: Line, end: Entry) -> None:
        if self._shown and self._shown[0] is line:
            self._shown = None

    def on_logon(self, line: Line, logon: Message) -> None:
        if logon.entry.resets:
            self._judge_start(logon, NOTHING_AGAIN)
            self._forget()
        elif (last := self._recovery.holds(logon)) is not None:
            self._judge_start(logon, last)

    def on_refusal(self, entry: Entry, logon: Message) -> None:
        last = self._recovery.holds(logon) or 0
        beyond = entry.text.startswith("The last number sent") and not entry.resets
        if beyond and last > self._made > 0:
            summary = f"The logon claimed number {last}, but the last sent was {self._made}."
            self.book.charge("restart-point-wrong", summary, entry)

    def on_in(self, line: Line, message: Message) -> None:
        if (last := self._recovery.holds(message)) is not None:
            self._judge_start(message, last)
        elif self._shown and self._shown[0] is line and line.is_overdue(self._shown[1]):
            _, mark, missing = self._shown
            self._shown = None
            if missing in self._unsent and not line.leaving:
                summary = (
                    f"The member never got number {missing}. Number {mark.number} showed that,"
                    " and the member carried on."
                )
                lost = as_lost(self._unsent[missing].entry)
                self.book.charge("gap-ignored", summary, lost, mark.entry, message.entry)
                self._unsent = {n: m for n, m in self._unsent.items() if n > mark.number}

    def undecided(self) -> Iterator[str]:
        if self._shown:
            yield "gap-ignored"

    def _judge_start(self, start: Message, last: int) -> None:
        book, unsent = self.book, self._unsent
        if self._high:
            book.exercise("restart-point-wrong")
        reports = [each for each in unsent.values() if not self._recovery.is_public(each)]
        if reports:
            book.exercise("reset-discards-reports")
        if last == NOTHING_AGAIN and reports:
            rule = "reset-risks-reports" if self._forced else "reset-discards-reports"
            summary = (
                f"The member never got {len(reports)} of its reports, and asked for none again."
            )
            book.charge(rule, summary, as_lost(reports[0].entry), start.entry)
        elif (first := next(iter(unsent), last + 1)) <= last:
            summary = f"The member went on after number {last}, but it never got {first}."
            book.charge("restart-point-wrong", summary, as_lost(unsent[first].entry), start.entry)
        self._shown, self._shaky = None, False
        if last == NOTHING_AGAIN or not start.entry.watched:  # which is then replayed whole
            self._unsent = {}
        else:
            self._unsent = {number: each for number, each in unsent.items() if number > last}
