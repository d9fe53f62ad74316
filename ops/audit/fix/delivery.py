"""What a FIX member has been sent, and so what it can be held to. This judge charges nothing.

A number is a *hole* if it cannot have reached the member. One that was written to a connection
that then broke is neither a hole nor known to be read, and the member may ask for it or not.
"""

from collections import deque

from simvenue.actors.specs import Protocol
from simvenue.codecs.events.faults import NumberSet
from simvenue.codecs.events.session import OutboundAdvanced
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.holes import Hole, Holes
from simvenue.ops.audit.fix.message import GARBLED, Message, has_right_length
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry, as_lost, restarts_numbers

NO_END = 2**63

# Some engines act on these whatever their numbers are, and so see no gap by them.
_UNCHECKED = (MsgType.Logout, MsgType.Reject, MsgType.ResendRequest)
_SWALLOWED_FRAMES = 2  # after a garbled one, while a parser finds its place again
_SWALLOWING_NS = 300 * MILLISECOND_NS


class Delivery(Judge[Message]):
    def __init__(self, book: Casebook, protocol: str) -> None:
        super().__init__(book)
        # MEFF numbers a report as it goes out, so its journal lacks some frames unless watched.
        self._sees_all = protocol not in (Protocol.MEFF_FIX, Protocol.MEFF_MD)
        self.unsent: dict[int, Message] = {}  # made or garbled, and not yet written whole
        self._start_series()
        self._start_connection()

    def _start_series(self) -> None:
        self.high: int | None = None  # the highest number written, if it is known
        self.holes = Holes()
        self.unsent = {}
        self.proven: Mark | None = None  # the member has shown that it read this
        self._skipped = 0  # the first number that a fault last left unused
        self._skipped_through = 0
        self.astray = False  # it has been charged over a gap, and may be stuck behind it
        self.rewound = False  # the venue has used a number twice
        self.miscounted = 0  # so many frames out of turn may have been counted by the member

    def _start_connection(self) -> None:
        self.answer: Message | None = None  # to the Logon
        self.shaky_through = 0  # the member may have dropped any number up to this as early
        self.in_step = True  # it has had no gap, or has shown that it is past the last
        self.is_low = False  # this and the next two are of the message in hand
        self.is_early = False
        self.may_be_swallowed = False
        self._swallowing = 0, 0  # so many more frames, and until when
        self._requests: deque[tuple[int, int]] = deque(maxlen=32)  # a serial, and BeginSeqNo

    def knows(self, line: Line, mark: Mark) -> bool:
        """Whether a correct member has by now taken this frame in its turn, and acted on it."""
        if self.holes or self.is_void(mark) or line.tampered or self.rewound or self.astray:
            return False
        return line.is_overdue(mark) if self.in_step else line.is_long_overdue(mark)

    def is_void(self, mark: Mark) -> bool:
        """The member has since asked for this number, and so had not taken it."""
        return any(
            serial >= mark.serial and first <= mark.number for serial, first in self._requests
        )

    def prove(self, line: Line, mark: Mark) -> None:
        line.prove(mark)
        if not self.holes and not self.is_void(mark):
            self.proven = mark
            self.miscounted, self.astray = 0, False
            self.in_step |= mark.number > self.shaky_through

    def on_logon(self, line: Line, logon: Message) -> None:
        if logon.entry.resets:
            self._start_series()
        self._start_connection()
        self.holes.on_new_connection()

    def on_refusal(self, entry: Entry, logon: Message) -> None:
        if entry.resets or logon.get(Tag.ResetSeqNumFlag) == "Y":
            self._start_series()

    def on_refusal_out(self, message: Message) -> None:
        self.miscounted += 1
        if self.unsent.pop(message.number, None) and message.number == (self.high or 0) + 1:
            self.high = message.number if self.high is not None else None

    def on_end(self, line: Line, end: Entry) -> None:
        if line.fell_silent:  # so it did not go on by counting a Logout or a garbled frame
            self.miscounted = 0
            for hole in self.holes:
                if hole.rule == "garbled-frame-accepted":
                    hole.rule = "gap-ignored"
        if line.tampered:
            self._start_series()
            self.rewound = True

    def on_note(self, line: Line | None, note: Entry) -> None:
        if restarts_numbers(note.event):
            self._start_series()
            self.shaky_through = 1
        elif isinstance(moved := note.event, NumberSet) and moved.direction is Direction.OUT:
            self._skipped, self._skipped_through = moved.was, moved.number - 1
            if not self._sees_all:
                self.shaky_through = max(self.shaky_through, moved.number)
        elif isinstance(note.event, OutboundAdvanced) and not note.watched:
            self.high = max(self.high or 0, note.event.next_sequence - 1)

    def on_made(self, message: Message) -> None:
        if message.entry.watched and message.number and not message.is_duplicate:
            self.book.keep(self.unsent, message.number, message, "lost messages")

    def on_in(self, line: Line, message: Message) -> None:
        if message.type == MsgType.ResendRequest and (first := message.whole(Tag.BeginSeqNo)):
            self.on_asked(line, first, message.whole(Tag.EndSeqNo) or NO_END, message.entry)

    def on_asked(self, line: Line, first: int, last: int, request: Entry) -> None:
        self._requests.append((line.serial, first))
        self.in_step, self.shaky_through = False, max(self.shaky_through, self.high or 0)
        self.holes.ask(first, last, request)
        if not request.watched:  # so the resend will be whole, and is not in the journal
            if self.high is not None and first <= self.high + 1:  # it has those not yet shown
                used = max(self._skipped_through, max(self.unsent, default=0))
                self.high = max(self.high, min(last, used))
            line.on_resent(max(min(last, self.high or 0) - first + 1, 0), request.at_ns)
            self.holes.fill(first, last)
            self.unsent = {n: each for n, each in self.unsent.items() if not first <= n <= last}

    def on_out(self, line: Line, message: Message) -> None:
        entry, number = message.entry, message.number
        frames, until_ns = self._swallowing
        self.may_be_swallowed = frames > 0 or entry.at_ns <= until_ns
        self._swallowing = frames - 1, until_ns
        self.is_low = self.is_early = False
        if entry.fate:
            swallowed = frames - 1 if has_right_length(entry.frame) else _SWALLOWED_FRAMES
            self._swallowing = swallowed, entry.at_ns + _SWALLOWING_NS
            if entry.fate == GARBLED and number in self.unsent:
                self.unsent[number] = message
            return
        if not number or line.tampered:
            return
        if self.answer is None:
            self.answer, self.shaky_through = message, number
        if message.is_reset:
            self._on_reset(message)
        else:
            self._on_numbered(line, message)
        if self.holes or self.may_be_swallowed or (message.is_duplicate and not self.in_step):
            self.in_step, self.shaky_through = False, max(self.shaky_through, self.high or 0)

    def _on_reset(self, reset: Message) -> None:
        self.unsent.pop(reset.number, None)
        if reset.next_number <= (self.high or 0):
            self.rewound = True
        elif self.may_be_swallowed:
            self.shaky_through = reset.next_number
        self.holes.fill(0, reset.next_number - 1)
        self.high = max(self.high or 0, reset.next_number - 1)

    def _on_numbered(self, line: Line, message: Message) -> None:
        number, last = message.number, max(message.next_number - 1, message.number)
        holes, high = self.holes, self.high
        fills = any(hole.first <= number <= hole.last for hole in holes)
        if high is not None and number <= high and not (message.is_duplicate or fills):
            self.is_low = self._sees_all or message.entry.watched
            self.rewound |= self.is_low
            return
        if high is not None and number > high + 1 and self._was_never_written(high + 1):
            holes.add(self._hole(high + 1, number - 1, message))
        if holes:
            holes.fill(number, last)
        if self.unsent:
            covered = range(number, last + 1) if last - number < len(self.unsent) else self.unsent
            for each in [each for each in covered if number <= each <= last]:
                self.unsent.pop(each, None)
        self.high = max(high or 0, last)
        self.is_early = bool(holes) and holes[0].first < number
        if self.is_early and message.type in (MsgType.Logout, MsgType.Reject):
            self.miscounted += 1
        shows = self.is_early and message.type not in _UNCHECKED and not self.may_be_swallowed
        if shows and holes[0].shown is None:
            holes[0].shown = line.mark(message.entry, number)
            holes[0].first_shown_by = holes[0].first_shown_by or number

    def _was_never_written(self, number: int) -> bool:
        return self._sees_all or number in self.unsent or number == self._skipped

    def _hole(self, first: int, last: int, later: Message) -> Hole:
        lost = as_lost(self.unsent[first].entry) if first in self.unsent else None
        if lost and lost.fate == GARBLED:
            return Hole(first, last, lost, "garbled-frame-accepted")
        at_logon = later.type == MsgType.Logon
        return Hole(first, last, lost, "logon-gap-ignored" if at_logon else "gap-ignored")
