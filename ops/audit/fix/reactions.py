"""Whether a FIX member objects to what is legal, or puts up with what is not."""

import re
from collections import Counter, deque
from collections.abc import Iterator

from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.message import GARBLED, SESSION_TYPES, Message
from simvenue.ops.audit.judge import BY_THE_MEMBER, Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry, restarts_numbers

_AT_ONCE_NS = 250 * MILLISECOND_NS
_HANG_UPS = 3  # that are no coincidence, when it is not known which were kills
_LOOP, _BRIEF_NS = 6, 700 * MILLISECOND_NS
_ABOUT_NUMBERS = re.compile(r"seq(uence|num| )|too (low|high)|poss ?dup|duplicate|\bgap", re.I)
_RECOVERY_TAGS = tags_named("MsgSeqNum PossDupFlag PossResend OrigSendingTime NewSeqNo GapFillFlag")
_GARBLED = "a garbled frame"


class Objections(Judge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._unusual: deque[tuple[str, Message]] = deque(maxlen=50)  # of this connection
        self._awaited: dict[str, Entry] = {}  # the member has not been heard since, by kind
        self._agreed = False  # the two sides have had the same numbers
        self._excused = False
        self._borne: Counter[str] = Counter()
        self._hang_ups: dict[str, tuple[int, Entry, Entry]] = {}

    def on_logon(self, line: Line, logon: Message) -> None:
        self._unusual.clear()
        self._awaited, self._excused = {}, False
        self._agreed &= not logon.entry.resets

    def on_note(self, line: Line | None, note: Entry) -> None:
        self._agreed &= not restarts_numbers(note.event)

    def on_out(self, line: Line, message: Message) -> None:
        if kind := self._kind_of(message):
            self._unusual.append((kind, message))
            self._awaited[kind] = message.entry
            self._excused |= kind == _GARBLED
            if kind != _GARBLED:
                self.book.exercise("good-message-refused")

    def on_in(self, line: Line, message: Message) -> None:
        if message.is_duplicate or line.tampered or self._delivery.rewound:
            return
        if message.type == MsgType.Logout:
            if not line.leaving:
                self._on_logout(line, message)
            return
        if message.type == MsgType.Reject:
            self._on_reject(message)
        self._agreed |= self._delivery.answer is not None and line.is_past_logon()
        asks = message.type == MsgType.ResendRequest
        for kind, entry in list(self._awaited.items()):
            if asks or message.entry.at_ns - entry.at_ns > _AT_ONCE_NS:
                self._borne[kind] += 1
                del self._awaited[kind]

    def on_end(self, line: Line, end: Entry) -> None:
        if end.text.startswith(BY_THE_MEMBER) and not line.leaving:
            self._on_hang_up(line, end)

    def conclude(self, draft: Casebook) -> None:
        for kind, (count, cause, end) in self._hang_ups.items():
            if not self._borne[kind] and (draft.knows_kills or count >= _HANG_UPS):
                rule = "garbled-frame-answered" if kind == _GARBLED else "good-message-refused"
                when = "each time" if count > 1 else "the one time"
                summary = f"The member hung up just after it was sent {kind}, {when} that it was."
                draft.charge(rule, summary, cause, end)

    def _kind_of(self, message: Message) -> str:
        if message.entry.fate:
            return _GARBLED if message.entry.fate == GARBLED else ""
        if self._delivery.is_early and message.type != MsgType.Logout:
            return "a number that was too high"
        if message.type == MsgType.SequenceReset:
            return "a gap fill" if message.is_gap_fill else "a SequenceReset"
        if message.is_duplicate:
            return "a message with PossDupFlag"
        return "a message with PossResend" if message.get(Tag.PossResend) == "Y" else ""

    def _on_reject(self, reject: Message) -> None:
        number, tag = reject.whole(Tag.RefSeqNum), reject.whole(Tag.RefTagID)
        found = [each for each in self._unusual if each[1].number == number]
        if garbled := [message for kind, message in found if kind == _GARBLED]:
            summary = f"The member sent a Reject for the garbled frame {number}."
            self.book.charge("garbled-frame-answered", summary, garbled[0].entry, reject.entry)
        elif found and not self._excused:
            kind, message = found[-1]
            about_numbers = tag in _RECOVERY_TAGS or _ABOUT_NUMBERS.search(reject.get(Tag.Text))
            if about_numbers or (tag is None and message.type == MsgType.SequenceReset):
                summary = f"The member rejected number {number}, which was {kind}."
                self.book.charge("good-message-refused", summary, message.entry, reject.entry)

    def _on_logout(self, line: Line, logout: Message) -> None:
        delivery, text = self._delivery, logout.get(Tag.Text)
        doubtful = self._excused or delivery.miscounted or any(h.asked for h in delivery.holes)
        cause = self._unusual[-1][1].entry if self._unusual else line.written
        prompt = line.written and logout.entry.at_ns - line.written.at_ns < 4 * _AT_ONCE_NS
        if _ABOUT_NUMBERS.search(text) and self._agreed and prompt and not doubtful:
            summary = (
                f"The member logged out with {text[:120]!a}, though the venue had kept the rules."
            )
            self.book.charge("good-message-refused", summary, cause, line.written, logout.entry)
        else:
            self._on_hang_up(line, logout.entry)

    def _on_hang_up(self, line: Line, end: Entry) -> None:
        delivery = self._delivery
        if not self._unusual or line.tampered or delivery.rewound or delivery.miscounted:
            return
        if self.book.was_interrupted(end.at_ns, end.at_ns) or any(h.asked for h in delivery.holes):
            return
        recent = {k: e for k, e in self._awaited.items() if end.at_ns - e.at_ns < _AT_ONCE_NS}
        calm = end.at_ns - line.disturbed_ns > line.interval_ns and self._agreed
        for kind, cause in recent.items():
            if kind == _GARBLED or (calm and not self._excused):
                count, cause, first_end = self._hang_ups.get(kind, (0, cause, end))
                self._hang_ups[kind] = count + 1, cause, first_end


class LogonLoops(Judge[Message]):
    """A member that cannot agree with the venue's numbers is right to leave each time."""

    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._has_stayed = False  # on some connection with these numbers
        self._meant_it = False  # it has traded, or said a plain goodbye
        self._loop: list[Entry] = []

    def on_logon(self, line: Line, logon: Message) -> None:
        self._meant_it = False
        if self._has_stayed:
            self.book.exercise("logon-loop")

    def on_note(self, line: Line | None, note: Entry) -> None:
        self._has_stayed &= not restarts_numbers(note.event)

    def on_in(self, line: Line, message: Message) -> None:
        if message.type == MsgType.Logout:
            self._meant_it |= not _ABOUT_NUMBERS.search(message.get(Tag.Text))
        elif not message.is_duplicate:
            self._meant_it |= message.type not in SESSION_TYPES
            self._has_stayed |= line.is_past_logon()

    def on_end(self, line: Line, end: Entry) -> None:
        delivery = self._delivery
        excused = delivery.rewound or delivery.miscounted or line.tampered or line.disturbed_ns
        brief = end.at_ns - line.logon.at_ns < _BRIEF_NS and end.text.startswith(BY_THE_MEMBER)
        answered = delivery.answer is not None and not delivery.may_be_swallowed
        if self._meant_it or excused or not (brief and answered and self._has_stayed):
            self._loop = []
        elif len(self._loop) < 2 * _LOOP:
            self._loop += line.logon, end
            if len(self._loop) == 2 * _LOOP:
                summary = f"{_LOOP} times in a row the member logged on, and hung up at once."
                self.book.charge("logon-loop", summary, *self._loop[:4])


class LowNumbers(Judge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._low: Mark | None = None
        self._before: Entry | None = None  # the last message that was in its turn
        self._was_rewound = False

    def on_end(self, line: Line, end: Entry) -> None:
        self._low = None

    def on_out(self, line: Line, message: Message) -> None:
        delivery, proven = self._delivery, self._delivery.proven
        if not delivery.is_low:
            self._was_rewound = delivery.rewound
            self._before = self._before if self._low else message.entry
            return
        if self._low or self._was_rewound or delivery.may_be_swallowed or line.tampered:
            return
        if message.type in (MsgType.Logout, MsgType.ResendRequest):
            return
        if message is delivery.answer:
            certain = (
                proven is not None
                and message.number <= proven.number
                and self.book.has_run_since(proven.entry.at_ns, message.entry.at_ns)
            )
        else:
            certain = not delivery.holes and (
                delivery.in_step or message.number > delivery.shaky_through
            )
        if certain:
            self._low, self._was_rewound = line.mark(message.entry, message.number), True
            self.book.exercise("low-number-accepted")

    def on_in(self, line: Line, message: Message) -> None:
        if (low := self._low) is None:
            return
        if line.leaving or message.type == MsgType.Logout or self._delivery.is_void(low):
            self._low = None
        elif line.is_overdue(low):
            self._low = None
            summary = (
                f"The venue used number {low.number} again, without PossDupFlag, and the member"
                " stayed logged on."
            )
            self.book.charge("low-number-accepted", summary, self._before, low.entry, message.entry)

    def undecided(self) -> Iterator[str]:
        if self._low:
            yield "low-number-accepted"
