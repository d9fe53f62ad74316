"""What HF MEFFGate adds to a Logon: the user, a new password, and recovery by ApplSeqNum."""

from simvenue.actors.session.fix import checks
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.logon import LogonRules
from simvenue.actors.session.meff.fix import earlier_days
from simvenue.actors.session.meff.fix.numbering import MeffNumbering
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.fields import MEFF_FIELDS, label
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.tokens import GarbledError
from simvenue.codecs.market_data import Topic

MAX_PASSWORD_BYTES = 10  # the binary logon's field
_PASSWORD_CHANGED = 1
_APPL_ID, _APPL_SEQ_NUM = label(Tag.ApplID, MEFF_FIELDS), label(Tag.ApplSeqNum, MEFF_FIELDS)


class MeffLogon(LogonRules):
    def __init__(
        self, layer: FixSession, line: MeffLine, numbering: MeffNumbering, topics: tuple[Topic, ...]
    ) -> None:
        super().__init__(layer)
        self._line, self._numbering, self._implied_topics = line, numbering, topics

    def objection(self, logon: Message) -> str:
        given, user, newest = logon.fields, self.layer.spec.user, self.layer.filing.next_number - 1
        if objection := super().objection(logon):
            return objection
        if given.get(Tag.Username, user) != user:
            return f"{label(Tag.Username)} must be {user}"
        if len(given.get(Tag.NewPassword, "")) > MAX_PASSWORD_BYTES:
            return f"{label(Tag.NewPassword)} is over {MAX_PASSWORD_BYTES} bytes long"
        if (Tag.ApplID in given) != (Tag.ApplSeqNum in given):
            return f"{_APPL_ID} and {_APPL_SEQ_NUM} go together"
        if not 0 <= self._recovers_after(logon) <= newest:
            return f"{_APPL_SEQ_NUM} must be from 0 to {newest}"
        return self._line.objection_to(given.get(Tag.Text, ""))

    def refuse(self, logon: Message, objection: str) -> None:
        layer = self.layer
        if layer.logged_on or checks.number_of(logon) != 1:
            layer.expel(objection)
        else:
            layer.outbox.say(self._numbering.first_and_last(objection, layer.logon_route))
            layer.hang_up(objection)

    def restarts_at(self, logon: Message) -> bool:
        return int(logon.fields[Tag.MsgSeqNum]) == 1

    def before_answer(self, logon: Message) -> str:
        layer, given = self.layer, logon.fields
        after, recovers = self._recovers_after(logon), Tag.ApplSeqNum in given
        today = self._numbering.application_id, after
        application_id, number = earlier_days.recovery_point(layer.state, logon) or today
        earlier_days.recover(layer, logon, after)
        self._numbering.recover(after if recovers else None)
        point = fields((Tag.ApplID, application_id), (Tag.ApplSeqNum, number)) if recovers else ""
        return point + fields(
            (Tag.DefaultCstmApplVerID, given.get(Tag.DefaultCstmApplVerID)),
            (Tag.SessionStatus, _PASSWORD_CHANGED if Tag.NewPassword in given else None),
            (Tag.MaxMsgPerSecond, layer.spec.max_rate),
        )

    def after_answer(self, logon: Message) -> None:
        if Tag.NewPassword in logon.fields:
            self._line.change_password(logon.fields[Tag.NewPassword])
        implied = logon.fields.get(Tag.ImpliedSubscriptions) != "N"
        self._line.begin(logon.fields.get(Tag.Text, ""), self._implied_topics if implied else ())

    def foreseen_objection(self, frame: bytes) -> str:
        """Why it would be refused. Nothing is changed."""
        layer = self.layer
        try:
            logon = layer.decoder.decode(frame)
        except GarbledError as error:
            return f"The logon is garbled: {error}"
        if fault := checks.header_fault(logon, layer.spec, layer.now_ns, layer.skew_ns):
            return fault.text
        if text := self.objection(logon):
            return text
        numbers = (1, 1) if self.restarts_at(logon) else (layer.next_in, self._numbering.next_out)
        return checks.numbers_objection(logon, *numbers)

    def _recovers_after(self, logon: Message) -> int:
        """Another day's ApplID recovers all of today. Without one, nothing is sent again."""
        if Tag.ApplSeqNum not in logon.fields:
            return self.layer.filing.next_number - 1
        is_todays = logon.fields.get(Tag.ApplID) == self._numbering.application_id
        return int(logon.fields[Tag.ApplSeqNum]) if is_todays else 0
