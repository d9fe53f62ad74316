"""What it shows when a FIX member asks for messages that did reach it."""

from collections import deque
from dataclasses import dataclass

from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.events.session import Resent
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry

_RECENT = 200
_UNPROVOKED = 3  # so many in a plain audit are no operator's doing
_SPARE_REQUESTS = 10


@dataclass(slots=True)
class _Asked:
    """The requests that began with one number."""

    number: int
    first: Entry
    allowed: int = 0  # one for each frame before it was served, since any may have come early
    count: int = 1
    served: Mark | None = None


class Needless(Judge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._unprovoked = 0
        self._start_connection()

    def _start_connection(self) -> None:
        self._recent: deque[Message] = deque(maxlen=_RECENT)
        self._skips: deque[Message] = deque(maxlen=8)  # SequenceResets that came in their turn
        self._cutting: Entry | None = None  # the last fault that split or joined frames
        self._asked: _Asked | None = None
        self._holes_began: deque[int] = deque(maxlen=_RECENT)
        self._first_hole = 0
        self._unseen = 0  # frames of resends that the journal does not have

    def on_logon(self, line: Line, logon: Message) -> None:
        self._start_connection()

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, FaultStruck) and note.event.fault.kind in ("split", "join"):
            self._cutting = note
            self.book.exercise("good-frame-lost")
        elif isinstance(resent := note.event, Resent) and not note.watched and line:
            self._unseen += resent.last - resent.first + 1
            asked = self._asked
            if asked and not asked.served and resent.first <= asked.number <= resent.last:
                asked.served = line.mark(note)._replace(serial=line.serial + 1)
                asked.allowed = line.serial + self._unseen

    def on_out(self, line: Line, message: Message) -> None:
        delivery, asked = self._delivery, self._asked
        sound = not (message.entry.fate or delivery.may_be_swallowed or delivery.is_early)
        if message.type == MsgType.SequenceReset and sound and not delivery.miscounted:
            fresh = not message.is_duplicate and delivery.in_step
            if fresh or message.number == self._first_hole:
                self._skips.append(message)
                self.book.exercise("sequence-reset-ignored")
        if asked and sound and not asked.served and message.number == asked.number:
            asked.served = line.mark(message.entry, message.number)
            asked.allowed = line.serial + self._unseen
        if not message.is_duplicate:
            self._recent.append(message)
        self._first_hole = delivery.holes[0].first if delivery.holes else 0
        if delivery.holes and delivery.holes[-1].first not in self._holes_began:
            self._holes_began.append(delivery.holes[-1].first)

    def on_in(self, line: Line, message: Message) -> None:
        first, delivery = message.whole(Tag.BeginSeqNo), self._delivery
        if message.type != MsgType.ResendRequest or not first or line.tampered or delivery.rewound:
            return
        if self._asked and self._asked.number == first:
            self._on_repeat(line, self._asked, message.entry)
            return
        self._asked = _Asked(first, message.entry)
        if skip := next((each for each in self._skips if self._passes(each, first)), None):
            summary = (
                f"A SequenceReset moved the next number to {skip.next_number}, and the member then"
                f" asked from {first} on."
            )
            self.book.charge("sequence-reset-ignored", summary, skip.entry, message.entry)
        elif delivery.shaky_through < first <= (delivery.high or 0) and not delivery.holes:
            self._on_needless(first, message.entry)
        elif delivery.proven and first < delivery.proven.number:
            summary = (
                f"The member asked from {first} on, though it had read {delivery.proven.number}."
            )
            self.book.charge(
                "needless-resend-request", summary, delivery.proven.entry, message.entry
            )

    def _passes(self, skip: Message, first: int) -> bool:
        """A request for the number of a gap fill in a resend may have crossed that resend."""
        if skip.is_duplicate:
            return skip.number < first < skip.next_number and first not in self._holes_began
        return skip.number <= first < skip.next_number and first > self._delivery.shaky_through

    def _on_needless(self, first: int, request: Entry) -> None:
        frame = next((each.entry for each in self._recent if each.number == first), None)
        later = next((each.entry for each in self._recent if each.number > first), None)
        cutting = self._cutting
        provoked = cutting and frame and cutting.at_ns <= frame.at_ns
        self._unprovoked += later is not None
        if later and (provoked or self.book.knows_kills or self._unprovoked >= _UNPROVOKED):
            summary = (
                f"Number {first} reached the member whole and in its turn, yet it asked for it."
            )
            self.book.charge(
                "good-frame-lost", summary, cutting if provoked else None, frame, request
            )
        else:
            summary = f"The member asked from {first} on, though nothing was missing."
            self.book.charge("needless-resend-request", summary, frame, request)

    def _on_repeat(self, line: Line, asked: _Asked, request: Entry) -> None:
        asked.count += 1
        lacking = any(hole.first <= asked.number for hole in self._delivery.holes)
        if (served := asked.served) is None:
            return
        late = asked.count > 2 and line.is_overdue(served)
        spare = _SPARE_REQUESTS + (request.at_ns - asked.first.at_ns) // line.interval_ns
        if not lacking and (late or asked.count > asked.allowed + spare):
            summary = (
                f"The member asked {asked.count} times for the messages from {asked.number} on,"
                " though they had been resent."
            )
            proof = (asked.first, served.entry, request)
            self.book.charge("resend-request-loop", summary, *proof)
            self._asked = None
