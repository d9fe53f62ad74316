"""HF MEFFGate's ways with the FIX session layer, for trading and for market data."""

from abc import abstractmethod
from datetime import date
from functools import lru_cache, partial

from simvenue.actors.session.fix import checks, resend
from simvenue.actors.session.fix.layer import LOGOUT, FixSession
from simvenue.actors.session.liveness import Due
from simvenue.actors.session.meff.line import MeffLine
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.derivatives.public import Topic
from simvenue.codecs.events.session import MessageRefused, OutboundAdvanced
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, split_own
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import GarbledError
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.market import Reason, RejectionError

MAX_PASSWORD_BYTES = 10  # the binary logon's field
_PASSWORD_CHANGED = 1
_UNSUPPORTED_TYPE = 3


class MeffGate(MeffLine, FixSession):
    """Two counts run. The persist file has the private messages, by ApplSeqNum, for the day.

    MsgSeqNum is given only as a message goes on the wire, and nothing is resent by it.
    """

    version = MEFF
    request_types: frozenset[str]
    implied_topics: tuple[Topic, ...] = (Topic.CONTRACTS, Topic.STATUS, Topic.SESSION)

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._next_sequence = state.next_sequence  # recorded once for each step
        self._route = fields((57, self.trader.code))
        self._turned_away = ""  # why the last second connection could not take over
        self._refuses_a_restart = False

    @abstractmethod
    def request(self, message: Message, received_ns: int) -> None:
        """Raises RejectionError."""

    @abstractmethod
    def reject(self, message: Message, error: RejectionError) -> None: ...

    @property
    def next_out(self) -> int:
        return self._next_sequence

    @property
    def application_id(self) -> str:
        return _application_id(self.state.day, self.state.series)

    def send(self, kind: str, rest: str) -> None:
        self.outbox.say(self._stamped(kind, self._route + rest))

    def send_private(self, kind: str, body: str) -> None:
        number = self.filing.next_number
        rest = f"{self._route}1180={self.application_id}\x011181={number}\x01{body}"
        if (outbox := self.outbox).ready:
            outbox.send(self._stamped(kind, rest))
        else:
            outbox.replay_later(number)
            self.filing.add(self.encoder.encode(kind, 0, format_timestamp(self.now_ns), rest))

    def restamp(self, piece: Replayed) -> list[bytes]:
        return [self._stamped(kind, rest) for kind, _, rest in map(split_own, piece.frames)]

    def resend(self, first: int, last: int) -> None:
        nothing = Replayed(0, 0, first, last, ())
        for gap_fill in resend.restamp(self.encoder, format_timestamp(self.now_ns), nothing):
            self.outbox.say(gap_fill)

    def route_back(self, message: Message) -> str:
        return ""

    def reset_numbers(self) -> None:
        super().reset_numbers()
        self._next_sequence = 1

    def restart_numbers(self) -> None:
        self.outbox.abandon_replays()
        self.next_in = self._next_sequence = 1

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
        self.outbox.say(self._first_and_last(text))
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

    def logon_fields(self, logon: Message) -> str:
        recovers = 1181 in logon.fields
        return fields(
            (1180, self.application_id if recovers else None),
            (1181, self._recovers_after(logon) if recovers else None),
            (1408, logon.fields.get(1408)),
            (1409, _PASSWORD_CHANGED if 925 in logon.fields else None),
            (21504, self.spec.max_rate),
        )

    def after_logon(self, logon: Message) -> None:
        if 925 in logon.fields:
            self.change_password(logon.fields[925])
        implied = logon.fields.get(29001) != "N"
        self.begin(logon.fields.get(58, ""), self.implied_topics if implied else ())
        first, newest = self._recovers_after(logon) + 1, self.filing.next_number - 1
        if first <= newest:
            self.outbox.replay(first, newest)

    def before_logout(self) -> None:
        """What the member has not been sent of a replay, it can ask for again."""
        self.pace.refuse_waiting()
        self.outbox.abandon_replays()

    def keep_alive(self, due: Due) -> None:
        if due is not Due.HEARTBEAT:
            super().keep_alive(due)

    def tell_network(self, *, connected: bool) -> None:
        status = fields((936, 1), (930, self.spec.fix.venue_comp_id), (928, 1 if connected else 2))
        self.send("BD", fields((937, 2), (932, self.filing.sent_count)) + status)

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.fields.get(50, self.trader.code) != self.trader.code:
            text = f"CompID problem: SenderSubID (50) must be {self.trader.code}"
            self.reject_message(message, Fault(Why.COMP_ID, 50, text))
        elif message.type in self.request_types:
            if self.pace.admits(received_ns - self.read_stepped_ns):
                self._act_on(message, received_ns)
            else:
                over = Fault(Why.OTHER, None, self.pace.refusal_text)
                self.pace.defer(
                    partial(self._act_on, message, received_ns),
                    partial(self.reject_message, message, over, Reason.LIMIT),
                )
        elif message.type != "j":  # to reject a reject would never end
            self.emit(MessageRefused(Reason.UNSUPPORTED, text := "Unsupported message type"))
            body = (45, int(message.fields[34])), (372, message.type), (380, _UNSUPPORTED_TYPE)
            self.send("j", fields(*body, (58, text)))

    def finish(self) -> None:
        super().finish()
        if self._next_sequence != self.state.next_sequence:
            self.emit(OutboundAdvanced(self._next_sequence))

    def _act_on(self, message: Message, received_ns: int) -> None:
        if not self.reaches_central:
            self.leave_unanswered()
            return
        try:
            self.request(message, received_ns)
        except RejectionError as error:
            self.emit(MessageRefused(error.reason, error.text))
            self.reject(message, error)

    def _stamped(self, kind: str, rest: str) -> bytes:
        self._next_sequence += 1
        sending_time = format_timestamp(self.now_ns)
        return self.encoder.encode(kind, self._next_sequence - 1, sending_time, rest)

    def _first_and_last(self, text: str) -> bytes:
        """A refusal that takes none of the session's numbers, and is no gap to the member."""
        rest = self._route + fields((58, text))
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


@lru_cache(maxsize=64)
def _application_id(day: date | None, series: int) -> str:
    return f"{day:%Y%m%d}.{series}"
