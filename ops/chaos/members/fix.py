"""A FIX 4.2 member, whose numbers never start again."""

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.chaos.checks.numbers import fix_content
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.members.ccg_fix import CcgFixMember
from simvenue.ops.members.fix import Fields


class FixTrader(Trader):
    member: CcgFixMember

    def log_on(self) -> None:
        self.member.resets = self.member.asks_again = False
        self._newest = 0  # on this connection
        super().log_on()

    def check(self, message: Fields, frame: bytes) -> bool:
        series, number = self.series, int(message[Tag.MsgSeqNum])
        if message[Tag.MsgType] != MsgType.SequenceReset:
            series.witness(number, fix_content(message))
        if Tag.PossDupFlag in message:
            if not self.member.gap_asked:
                raise series.breach(f"the number {number} again, unasked")
        elif number <= series.last or self._newest not in (0, number - 1):
            raise series.breach(f"the number {number} after {self._newest or series.last}")
        else:
            self._newest = number
        if number == series.last + 1:
            series.last = int(message.get(Tag.NewSeqNo, number + 1)) - 1
        return True
