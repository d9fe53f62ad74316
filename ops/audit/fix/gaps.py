"""Whether a FIX member asks for what it has missed."""

from collections.abc import Iterator

from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import NO_END, Delivery
from simvenue.ops.audit.fix.holes import Hole
from simvenue.ops.audit.fix.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry

_NEXT_EXPECTED = label(Tag.NextExpectedMsgSeqNum)


class Gaps(Judge[Message]):
    """It sees what the member sends before `Delivery` does, and what the venue sends after."""

    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book)
        self._delivery = delivery
        self._logon: Message | None = None  # until it is answered
        self._was_in_step = True  # before the first hole
        self._open = False
        self._test: Mark | None = None  # the first test request behind the first hole

    def on_logon(self, line: Line, logon: Message) -> None:
        self._logon, self._was_in_step, self._open = logon, True, True
        self._test = None

    def on_refusal(self, entry: Entry, logon: Message) -> None:
        delivery, wanted = self._delivery, logon.whole(Tag.NextExpectedMsgSeqNum)
        trusted = delivery.high and not (delivery.rewound or delivery.miscounted or entry.resets)
        if wanted and trusted and _NEXT_EXPECTED in entry.text:
            summary = (
                f"The Logon expected number {wanted}, but the last one sent was {delivery.high}."
            )
            self.book.charge("restart-point-wrong", summary, entry)

    def on_out(self, line: Line, message: Message) -> None:
        delivery, logon = self._delivery, self._logon
        if logon and delivery.answer:
            self._logon = None
            if wanted := logon.whole(Tag.NextExpectedMsgSeqNum):
                self._on_next_expected(line, logon, wanted)
        if not delivery.holes:
            self._was_in_step, self._test = delivery.in_step, None
        elif delivery.is_early:
            hole = delivery.holes[0]
            if message.type == MsgType.TestRequest and not delivery.may_be_swallowed:
                self._test = self._test or line.mark(message.entry)
            if not hole.asked or message.is_duplicate:
                self.book.exercise("gap-abandoned" if hole.asked else hole.rule)

    def on_in(self, line: Line, message: Message) -> None:
        if line.tampered or self._delivery.rewound:
            return
        if message.type == MsgType.ResendRequest:
            self._on_request(message)
        elif not line.leaving:
            self._judge_wait(line)

    def on_end(self, line: Line, end: Entry) -> None:
        self._open = False

    def undecided(self) -> Iterator[str]:
        if self._open and self._delivery.holes and not self._delivery.rewound:
            hole = self._delivery.holes[0]
            yield "gap-abandoned" if hole.asked else hole.rule

    def _on_next_expected(self, line: Line, logon: Message, wanted: int) -> None:
        delivery = self._delivery
        if self.book.counts["logons"] > 1:
            self.book.exercise("restart-point-wrong")
        if not delivery.rewound and (hole := self._skipped(wanted, logon.entry)):
            summary = (
                f"The Logon expected number {wanted}, but the member never got {hole.numbers}."
            )
            self.book.charge("restart-point-wrong", summary, hole.lost, logon.entry)
        if delivery.answer and wanted < delivery.answer.number:
            delivery.on_asked(line, wanted, NO_END, logon.entry)

    def _on_request(self, request: Message) -> None:
        first, last = request.whole(Tag.BeginSeqNo), request.whole(Tag.EndSeqNo)
        delivery, entry = self._delivery, request.entry
        self.book.exercise("resend-request-wrong", "resend-request-loop")
        if first is None or last is None:
            return  # the venue's Reject shows that it is malformed
        if first < 1 or 0 < last < first:
            summary = f"The member asked for the numbers from {first} to {last}, which is no range."
            self.book.charge("resend-request-wrong", summary, entry)
            delivery.holes.clear()
            delivery.astray = True
        elif hole := self._skipped(first, entry):
            shown = hole.shown.entry if hole.shown else None
            is_fresh = hole.shown is not None and hole.shown.number == hole.first_shown_by
            near = first <= hole.last + 2 or (is_fresh and first - hole.first_shown_by in (0, 1))
            for_next = first > hole.last + 1 and any(e.first == first for e in delivery.holes)
            if hole.asked_before or hole.left_out_of or for_next or not near:
                self._charge_ignored(hole, entry, f"later asked only from {first} on")
            else:
                summary = f"The member lacked {hole.numbers}, and asked only from {first} on."
                self.book.charge("resend-request-wrong", summary, hole.lost, shown, entry)
        elif delivery.high and first > delivery.high + 1 + delivery.miscounted + len(
            delivery.unsent
        ):
            summary = (
                f"The member asked from {first} on, but the last one sent was {delivery.high}."
            )
            self.book.charge("resend-request-wrong", summary, entry)

    def _skipped(self, first: int, request: Entry) -> Hole | None:
        """The hole before this number that the member has not asked for. It is then given up."""
        delivery = self._delivery
        hole = next((each for each in delivery.holes if each.asked is None), None)
        if hole is None or first <= hole.first:
            return None
        lacking = sum(min(e.last + 1, first) - e.first for e in delivery.holes if e.first < first)
        delivery.holes.fill(hole.first, first - 1)
        if lacking > delivery.miscounted:
            delivery.astray = True
            return hole
        self._advise_miscount(hole, request)
        return None

    def _judge_wait(self, line: Line) -> None:
        delivery = self._delivery
        if not delivery.holes or (shown := (hole := delivery.holes[0]).shown) is None:
            return
        # An engine that still awaits one resend may ask for no other, until it times out.
        patient = hole.asked or hole.left_out_of or not self._was_in_step
        proven = hole.asked is None and line.has_digested(shown)
        if not (proven or (line.is_long_overdue if patient else line.is_overdue)(shown)):
            return
        # A member that has counted some frame in the hole's place goes on, and answers.
        excused, test = hole.last - hole.first < delivery.miscounted, self._test
        if excused and test and not line.has_digested(test):
            if not line.is_long_overdue(test):
                return
            excused = False
        delivery.holes.pop(0)
        if excused:
            self._advise_miscount(hole, line.heard)
        else:
            self._charge_ignored(hole, line.heard, "carried on without asking")
            delivery.holes.clear()  # the others have the same cause

    def _charge_ignored(self, hole: Hole, later: Entry, what: str) -> None:
        self._delivery.astray = True
        asked = hole.asked or hole.asked_before
        shown = hole.shown.entry if hole.shown else None
        if asked:
            rule = "gap-abandoned"
            summary = f"The resend never brought {hole.numbers}, and the member did not ask again."
        elif hole.left_out_of:
            rule = "resend-request-wrong"
            summary = (
                f"The member's request stopped short of {hole.numbers}, and no other followed."
            )
        elif hole.rule == "garbled-frame-accepted":
            rule = hole.rule
            summary = f"Number {hole.first} reached the member garbled, and the member {what}."
        else:
            rule = hole.rule
            by = f"Number {hole.shown.number}" if hole.shown else "A later number"
            summary = f"The member never got {hole.numbers}. {by} showed that, and it {what}."
        self.book.charge(rule, summary, hole.lost, asked or hole.left_out_of, shown, later)

    def _advise_miscount(self, hole: Hole, later: Entry) -> None:
        summary = f"The member never asked for number {hole.first}, after a Logout or a Reject."
        self.book.charge("message-counted-behind-gap", summary, hole.lost, later)
