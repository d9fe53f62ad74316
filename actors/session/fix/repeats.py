"""On the CCG, a report that comes again after the roll is a PossResend with its first ExecID."""

import re

from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.repeats import Repeats
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import split_own

_REPORTS = frozenset("89rjB")  # the others are about the old day's numbers or phases
_POSS_RESEND = "97=Y\x01"
_OUTDATED = re.compile(r"(?:^|(?<=\x01))(?:97=Y|45=[0-9]+)\x01")  # RefSeqNum is of the old day


class FixRepeats(Repeats):
    def __init__(self, session: FixSession) -> None:
        super().__init__(session, self._resend)
        self._fix = session

    def note_logon(self, logon: Message) -> None:
        """One that has passed the other checks."""
        wanted = int(logon.fields.get(789, 0))
        if wanted > self._fix.next_out:
            self.note_wanted(wanted)

    def after_logon(self) -> None:
        """The member may yet ask for anything of this series, so the logon proves nothing."""
        session = self._fix
        first = session.state.doubts.first or session.filing.next_number
        session.filing.receipts.begin(session.outbox, first)
        self.send()

    def _resend(self, frame: bytes) -> None:
        kind, _, rest = split_own(frame)
        if kind in _REPORTS:
            self._fix.send(kind, _POSS_RESEND + _OUTDATED.sub("", rest))
