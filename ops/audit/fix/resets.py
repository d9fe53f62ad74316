"""What a FIX member gives up when its Logon starts the numbers afresh."""

from collections.abc import Iterator

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.message import REPORTS, Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry, as_lost, restarts_numbers

_ENQUIRIES = (MsgType.OrderStatusRequest, MsgType.OrderMassStatusRequest)


class Resets(Judge[Message]):
    """`forced` means that the session's config resets the numbers at every logon."""

    def __init__(self, book: Casebook, delivery: Delivery, *, forced: bool) -> None:
        super().__init__(book)
        self._delivery, self._forced = delivery, forced
        self._report: Entry | None = None  # the last that was written
        self._end: Entry | None = None  # of the last connection, if it was abrupt
        self._charge: tuple[str, str, list[Entry | None]] | None = None  # unless it enquires
        self._since: Mark | None = None
        self._unseen: dict[tuple[str, int], Entry] = {}  # MEFF's reports, by ApplID and ApplSeqNum

    def on_made(self, message: Message) -> None:
        if message.entry.watched and message.type != MsgType.Logon and (key := _filed_as(message)):
            self.book.keep(self._unseen, key, message.entry, "lost messages")

    def on_out(self, line: Line, message: Message) -> None:
        if self._charge and self._since is None:
            self._since = line.mark(message.entry)
        if message.type in REPORTS and not message.entry.fate:
            self._report = message.entry
        self.on_refusal_out(message)

    def on_refusal_out(self, message: Message) -> None:
        if self._unseen and not message.entry.fate and (key := _filed_as(message)):
            self._unseen.pop(key, None)

    def on_end(self, line: Line, end: Entry) -> None:
        self._end, self._since = None if line.leaving else end, None

    def on_note(self, line: Line | None, note: Entry) -> None:
        if restarts_numbers(note.event):
            self._report = None

    def on_logon(self, line: Line, logon: Message) -> None:
        if not logon.get(Tag.NextExpectedMsgSeqNum) and not _filed_as(logon):
            self.book.out_of_reach.add("restart-point-wrong")
        if logon.entry.resets and self._forced:
            self.book.out_of_reach |= {"numbers-lost", "logon-gap-ignored"}
        lost = [each for each in self._delivery.unsent.values() if each.type in REPORTS]
        if lost or self._unseen:
            self.book.exercise("reset-discards-reports")
        if after := _filed_as(logon):
            self._on_recovery(logon, after)
        elif logon.entry.resets:
            self._on_reset(logon, [each.entry for each in lost] or list(self._unseen.values()))
        self._unseen, self._report = {}, None

    def on_in(self, line: Line, message: Message) -> None:
        if message.type in _ENQUIRIES:
            self._charge = None
        elif message.type == MsgType.ResendRequest and not message.entry.watched:
            self._unseen = {}
        elif self._charge and self._since and line.is_overdue(self._since):
            rule, summary, proof = self._charge
            self._charge = None
            self.book.charge(rule, summary, *proof)

    def undecided(self) -> Iterator[str]:
        if self._charge and self._since and self._charge[0] == "reset-discards-reports":
            yield self._charge[0]

    def _on_recovery(self, logon: Message, after: tuple[str, int]) -> None:
        self.book.exercise("restart-point-wrong")
        skipped = [key for key in self._unseen if key[0] == after[0] and key[1] <= after[1]]
        if skipped and logon.entry.resets:
            summary = (
                f"The Logon asked for the reports after ApplSeqNum {after[1]}, but the member"
                f" never got {skipped[0][1]}."
            )
            self.book.charge(
                "restart-point-wrong", summary, as_lost(self._unseen[skipped[0]]), logon.entry
            )

    def _on_reset(self, logon: Message, lost: list[Entry]) -> None:
        report, end = self._report, self._end
        if lost:
            summary = (
                f"The member never got {len(lost)} of its reports. It logged on with new numbers,"
                " and did not ask for the status of its orders."
            )
            chosen = not self._forced and (logon.number == 1 or logon.get(Tag.ResetSeqNumFlag))
            rule = "reset-discards-reports" if chosen else "reset-risks-reports"
            self._charge = rule, summary, [*map(as_lost, lost[:2]), end, logon.entry]
        elif report and end and end.at_ns - report.at_ns < SECOND_NS and not self._charge:
            summary = "The line broke just after a report, and the next logon reset the numbers."
            self._charge = "reset-risks-reports", summary, [report, end, logon.entry]


def _filed_as(message: Message) -> tuple[str, int] | None:
    number = message.whole(Tag.ApplSeqNum)
    return None if number is None else (message.get(Tag.ApplID), number)
