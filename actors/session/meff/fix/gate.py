"""HF MEFFGate's ways with the FIX session layer, for trading and for market data."""

from abc import abstractmethod
from functools import partial

from simvenue.actors.session.fix import checks
from simvenue.actors.session.fix.layer import LOGOUT, FixSession
from simvenue.actors.session.liveness import Due
from simvenue.actors.session.meff.fix import codes, earlier_days, origins, unread
from simvenue.actors.session.meff.fix.numbering import Numbering
from simvenue.actors.session.meff.fix.origins import MAX_REPEATED_CHARACTERS, Origin, TakenRequests
from simvenue.actors.session.meff.line import MeffLine
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.derivatives.public import Topic
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import GarbledError
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.operations import LogOut

MAX_PASSWORD_BYTES = 10  # the binary logon's field
_PASSWORD_CHANGED = 1
_UNSUPPORTED_TYPE = 3
_FULL_STATUS = 1  # NetworkStatusResponseType (937)
_NEVER_RESENT = frozenset("01245A")
_LOGOUT_PATIENCE_NS = 2 * SECOND_NS


class MeffGate(MeffLine, FixSession):
    """Two counts run: ApplSeqNum, by which the day's reports are filed, and MsgSeqNum.

    Where a `route` is left empty, the message goes back the way that the Logon came.
    """

    version = MEFF
    request_types: frozenset[str]
    implied_topics: tuple[Topic, ...] = (Topic.CONTRACTS, Topic.STATUS, Topic.SESSION)

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._route = fields((57, self.trader.code))
        self._numbers = Numbering(self, lambda: self._route + self.logon_route)
        self.taken = TakenRequests(self)
        self._turned_away = ""  # why the last second connection could not take over
        self._refuses_a_restart = False
        self._recovery_point = ""  # for the answer to the logon in hand

    @abstractmethod
    def request(self, message: Message, received_ns: int) -> None:
        """Raises RejectionError."""

    @abstractmethod
    def reject(self, message: Message, error: RejectionError) -> None: ...

    def on_not_taken(self, message: Message) -> None:
        """It got a session's Reject, or no answer at all."""

    @property
    def line(self) -> MeffLine:
        return self

    @property
    def layer(self) -> FixSession:
        return self

    @property
    def next_out(self) -> int:
        return self._numbers.next_sequence

    @property
    def application_id(self) -> str:
        return earlier_days.application_id(self.state.day, self.state.series)

    # Sending

    def send(self, kind: str, rest: str) -> None:
        """`rest` begins with any routing fields."""
        send = self._numbers.say if kind in _NEVER_RESENT else self._numbers.answer
        send(kind, self._route + rest)

    def answer(self, kind: str, body: str, route: str = "") -> None:
        self.send(kind, (route or self.logon_route) + body)

    def publish(self, kind: str, body: str, route: str = "") -> None:
        self._numbers.publish(kind, self._route + (route or self.logon_route) + body)

    def send_private(self, kind: str, body: str, route: str = "") -> None:
        number, route = self.filing.next_number, route or self.logon_route
        rest = f"{self._route}{route}1180={self.application_id}\x011181={number}\x01{body}"
        self._numbers.report(kind, rest, number)

    def announce(self, text: str) -> None:
        self.send_private("B", fields((148, text), (33, 1), (58, text)))

    def route_back(self, message: Message) -> str:
        return origins.route_back(message.fields)

    def restamp(self, piece: Replayed) -> list[bytes]:
        return self._numbers.restamp(piece)

    def resend(self, first: int, last: int) -> None:
        """What cannot be resent is never gap-filled."""
        if not (objection := self._numbers.objection_to_resend(first)):
            self._numbers.resend(first, last)
        elif not self.leaving:
            self.operate(LogOut(objection, _LOGOUT_PATIENCE_NS))

    def finish(self) -> None:
        super().finish()
        self._numbers.record()

    # Logging on and out

    def reset_numbers(self) -> None:
        super().reset_numbers()
        self._numbers.restart()

    def restart_numbers(self) -> None:
        self.outbox.abandon_replays()
        self.next_in = 1
        self._numbers.restart()

    def on_new_day(self) -> None:
        super().on_new_day()
        self.taken.clear()

    def note_disconnection(self, text: str) -> None:
        super().note_disconnection(text)
        self._numbers.forget_connection()

    def restarts_at(self, logon: Message) -> bool:
        return int(logon.fields[34]) == 1

    def objection_to_takeover(self, logon: bytes) -> str:
        self._turned_away = self._foreseen_refusal(logon)
        return self._turned_away

    def turn_away(self, second: Outbox) -> None:
        second.say(self._first_and_last(self._turned_away))

    def say_goodbye(self, text: str) -> bool:
        if not self._refuses_a_restart:
            return super().say_goodbye(text)
        self._refuses_a_restart = False
        self.outbox.say(self._first_and_last(text, self.logon_route))
        return True

    def objection(self, logon: Message) -> str:
        text = self._objection(logon)
        self._refuses_a_restart = bool(text) and not self.logged_on and checks.number_of(logon) == 1
        return text

    def _objection(self, logon: Message) -> str:
        given, newest = logon.fields, self.filing.next_number - 1
        if objection := super().objection(logon):
            return objection
        if given.get(553, self.spec.user) != self.spec.user:
            return f"Username (553) must be {self.spec.user}"
        if len(given.get(925, "")) > MAX_PASSWORD_BYTES:
            return f"NewPassword (925) is over {MAX_PASSWORD_BYTES} bytes long"
        if (1180 in given) != (1181 in given):
            return "ApplID (1180) and ApplSeqNum (1181) go together"
        if not 0 <= self._recovers_after(logon) <= newest:
            return f"ApplSeqNum (1181) must be from 0 to {newest}"
        return self.objection_to(given.get(58, ""))

    def accept_logon(self, logon: Message) -> None:
        after, recovers = self._recovers_after(logon), 1181 in logon.fields
        point = earlier_days.recovery_point(self.state, logon) or (self.application_id, after)
        self._recovery_point = fields(*zip((1180, 1181), point, strict=True)) if recovers else ""
        earlier_days.recover(self, logon, after)
        self._numbers.recover(after if recovers else None)

    def logon_fields(self, logon: Message) -> str:
        return self._recovery_point + fields(
            (1408, logon.fields.get(1408)),
            (1409, _PASSWORD_CHANGED if 925 in logon.fields else None),
            (21504, self.spec.max_rate),
        )

    def after_logon(self, logon: Message) -> None:
        if 925 in logon.fields:
            self.change_password(logon.fields[925])
        implied = logon.fields.get(29001) != "N"
        self.begin(logon.fields.get(58, ""), self.implied_topics if implied else ())

    def before_logout(self) -> None:
        """A resend is finished first. The rest of a recovery waits for the next logon."""
        self.throttle.refuse_waiting()
        if not self._numbers.resending:
            self.outbox.abandon_replays()

    def keep_alive(self, due: Due) -> None:
        if due is not Due.HEARTBEAT:
            super().keep_alive(due)

    def tell_network(self, *, connected: bool) -> None:
        status = fields((936, 1), (930, self.spec.fix.venue_comp_id), (928, 1 if connected else 2))
        self.publish("BD", fields((937, _FULL_STATUS), (932, self.filing.sent_count)) + status)

    # Requests

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.fields.get(50, self.trader.code) != self.trader.code:
            text = f"CompID problem: SenderSubID (50) must be {self.trader.code}"
            self.reject_message(message, Fault(Why.COMP_ID, 50, text))
        elif message.type in self.request_types:
            if self.throttle.admits(received_ns - self.read_stepped_ns):
                self._act_on(message, received_ns)
            else:
                over = Fault(Why.OTHER, None, self.throttle.refusal_text)
                self.throttle.defer(
                    partial(self._act_on, message, received_ns),
                    partial(self.reject_message, message, over, Reason.LIMIT),
                )
        elif message.type != "j":  # to reject a reject would never end
            self.emit(MessageRefused(Reason.UNSUPPORTED, text := "Unsupported message type"))
            own_id = message.fields.get(codes.ID_TAGS.get(message.type, 11))
            named = (45, int(message.fields[34])), (372, message.type), (379, own_id)
            body = fields(*named, (380, _UNSUPPORTED_TYPE), (58, text))
            self.answer("j", body, self.route_back(message))

    def reject_message(
        self, message: Message, fault: Fault, reason: Reason = Reason.MALFORMED
    ) -> None:
        super().reject_message(message, fault, reason)
        self.on_not_taken(message)

    def check_fields(self, message: Message, origin: Origin) -> None:
        """Raises RejectionError."""
        if len(origin.route) + len(origin.echo) > MAX_REPEATED_CHARACTERS:
            text = f"The fields that answers repeat are limited to {MAX_REPEATED_CHARACTERS} bytes"
            raise RejectionError(Reason.LIMIT, text)
        unread.check(message)

    def _act_on(self, message: Message, received_ns: int) -> None:
        if not self.reaches_central:
            self.leave_unanswered()
            self.on_not_taken(message)
            return
        try:
            self.request(message, received_ns)
        except RejectionError as error:
            self.emit(MessageRefused(error.reason, error.text))
            self.reject(message, error)

    def _first_and_last(self, text: str, route: str = "") -> bytes:
        """A refusal that takes none of the session's numbers, and is no gap to the member."""
        rest = self._route + route + fields((58, text))
        return self.encoder.encode(LOGOUT, 1, format_timestamp(self.now_ns), rest)

    def _foreseen_refusal(self, frame: bytes) -> str:
        try:
            logon = self._decoder.decode(frame)
        except GarbledError as error:
            return f"The logon is garbled: {error}"
        if fault := checks.header_fault(logon, self.spec, self.now_ns, self._skew_ns):
            return fault.text
        if text := self._objection(logon):
            return text
        next_in, next_out = (1, 1) if self.restarts_at(logon) else (self.next_in, self.next_out)
        return checks.numbers_objection(logon, next_in, next_out)

    def _recovers_after(self, logon: Message) -> int:
        """Another day's ApplID recovers all of today. Without one, nothing is sent again."""
        if 1181 not in logon.fields:
            return self.filing.next_number - 1
        return int(logon.fields[1181]) if logon.fields.get(1180) == self.application_id else 0
