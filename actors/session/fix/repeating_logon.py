"""A report that comes again after the roll is a PossResend with its first ExecID."""

import re

from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.logon import LogonRules
from simvenue.actors.session.repeats import Repeats
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, split_own
from simvenue.codecs.fix.tags import MsgType, Tag

_REPORTS = (  # the others are about the old day's numbers or phases
    MsgType.ExecutionReport,
    MsgType.OrderCancelReject,
    MsgType.OrderMassCancelReport,
    MsgType.BusinessMessageReject,
    MsgType.News,
)
_POSS_RESEND = fields((Tag.PossResend, "Y"))
# A RefSeqNum is of the old day.
_OUTDATED = re.compile(rf"(?:^|(?<=\x01))(?:{Tag.PossResend}=Y|{Tag.RefSeqNum}=[0-9]+)\x01")


class RepeatingLogon(LogonRules):
    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer)
        self._repeats = Repeats(layer, self.repeat)

    def objection(self, logon: Message) -> str:
        if text := super().objection(logon):
            return text
        wanted = int(logon.fields.get(Tag.NextExpectedMsgSeqNum, 0))
        if wanted > self.layer.numbering.next_out:
            self._repeats.note_wanted(wanted)
        return ""

    def after_answer(self, logon: Message) -> None:
        """The member may yet ask for anything of this series, so the logon proves nothing."""
        layer = self.layer
        first = layer.state.doubts.first or layer.filing.next_number
        layer.filing.receipts.begin(layer.outbox, first)
        self._repeats.send()

    def is_report(self, frame: bytes) -> bool:
        return split_own(frame)[0] in _REPORTS

    def repeat(self, frame: bytes) -> None:
        if self.is_report(frame):
            kind, _, rest = split_own(frame)
            self.layer.numbering.send(kind, _POSS_RESEND + _OUTDATED.sub("", rest))
