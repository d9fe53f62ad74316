"""Whether a member recovers the venue's numbered messages, by its Logon's lastMsgSeqNum."""

from simvenue.codecs.optiq.settings import Settings
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.fixed.stream import NOTHING_AGAIN, Recovery, Stream
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import as_lost

_OF_A_FAIL_OVER = ("InstrumentSynchronizationList", "SynchronizationTime")


class OptiqStream(Stream):
    def __init__(self, book: Casebook, settings: Settings) -> None:
        self._null = 0 if settings.null_resends_all else NOTHING_AGAIN
        recovery = Recovery(lambda m: m.whole("msgSeqNum"), self._holds, lambda _: False)
        super().__init__(book, recovery, forced=False)

    def on_logon(self, line: Line, logon: Message) -> None:
        if self._high and self._holds(logon) == NOTHING_AGAIN:
            summary = "The Logon had a null lastMsgSeqNum, and so asked for nothing again."
            self.book.charge("reset-risks-reports", summary, logon.entry)
        self._pass_over_gaps(logon)
        super().on_logon(line, logon)

    def on_out(self, line: Line, message: Message) -> None:
        """The numbers jump at a fail-over, so no member can tell that a gap there is a loss."""
        if message.name in _OF_A_FAIL_OVER and not self._shown:
            number = message.whole("msgSeqNum")
            self._unsent = {n: each for n, each in self._unsent.items() if n > number}
        super().on_out(line, message)

    def _pass_over_gaps(self, logon: Message) -> None:
        """A member may give the last number that it got, even if one before it never came."""
        last = self._holds(logon) or 0
        through = self._high if last == NOTHING_AGAIN else min(last, self._high)
        if passed := [number for number in self._unsent if number <= through]:
            summary = f"The member never got number {passed[0]}, and went on from a later one."
            lost = as_lost(self._unsent[passed[0]].entry)
            self.book.charge("gap-ignored", summary, lost, logon.entry)
            self._unsent = {n: each for n, each in self._unsent.items() if n > through}

    def _holds(self, message: Message) -> int | None:
        if message.name != "Logon":
            return None
        return message.whole("lastMsgSeqNum") if "lastMsgSeqNum" in message.fields else self._null
