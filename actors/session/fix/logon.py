"""How a Logon is judged and answered."""

from typing import TYPE_CHECKING

from simvenue.actors.session.fix import checks
from simvenue.actors.session.fix.gap import Gap
from simvenue.actors.session.liveness import Liveness
from simvenue.actors.specs import Reset
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.instants import SECOND_NS

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession


class LogonRules:
    """The standard's. A dialect with more to say overrides any method but `take`."""

    def __init__(self, layer: "FixSession") -> None:
        self.layer = layer

    def objection(self, logon: Message) -> str:
        """Why it is refused, whatever the session's numbers are. Empty if it is not."""
        return checks.logon_objection(logon, self.layer.access.accepts, self.layer.dialect.version)

    def refuse(self, logon: Message, objection: str) -> None:
        self.layer.expel(objection)

    def restarts_at(self, logon: Message) -> bool:
        """Without ResetSeqNumFlag."""
        return self.layer.spec.reset is Reset.LOGON

    def before_answer(self, logon: Message) -> str:
        """It has been accepted. Gives more fields for the answer."""
        return ""

    def after_answer(self, logon: Message) -> None:
        """For what follows the answer unasked."""

    def take(self, logon: Message) -> None:
        layer = self.layer
        if objection := self.objection(logon) or layer.faults.refusal:
            self.refuse(logon, objection)
            return
        if checks.asks_for_reset(logon) or self.restarts_at(logon):
            layer.numbering.restart()
        if objection := checks.numbers_objection(logon, layer.next_in, layer.numbering.next_out):
            layer.expel(objection)
        else:
            self._accept(logon)

    def _accept(self, logon: Message) -> None:
        layer, given, answer_number = self.layer, logon.fields, self.layer.numbering.next_out
        number, interval_s = int(given[Tag.MsgSeqNum]), int(given[Tag.HeartBtInt])
        interval_ns = interval_s * SECOND_NS
        grace_ns = min(interval_ns // 5, SECOND_NS)
        layer.log_on(Liveness(interval_ns, grace_ns, layer.steady_ns) if interval_s else None)
        more = self.before_answer(logon)
        layer.take_route(logon)
        layer.gap = Gap()
        layer.next_in += number == layer.next_in
        names_next = Tag.NextExpectedMsgSeqNum in given
        answer = fields(
            (Tag.EncryptMethod, 0),
            (Tag.HeartBtInt, interval_s),
            (Tag.ResetSeqNumFlag, "Y" if checks.asks_for_reset(logon) else None),
            (Tag.NextExpectedMsgSeqNum, layer.next_in if names_next else None),
            (Tag.DefaultApplVerID, layer.dialect.version.application_version),
        )
        layer.answer(logon, MsgType.Logon, answer + more)
        if (wanted := int(given.get(Tag.NextExpectedMsgSeqNum, answer_number))) < answer_number:
            layer.numbering.resend(wanted, answer_number)
        self.after_answer(logon)
        if number > layer.next_in:
            # A member that names the number it expects resends on seeing ours, unasked.
            layer.await_turn(number, None, ask=not names_next)
