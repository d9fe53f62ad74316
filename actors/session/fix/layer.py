"""The FIX session layer, for FIX 4.2 and FIXT.1.1 alike."""

from abc import abstractmethod

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.session.fix import checks, resend
from simvenue.actors.session.fix.gap import Gap
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import Reset, VenueSpec
from simvenue.codecs.events.session import Garbled, MessageRefused
from simvenue.codecs.fix.decoder import Decoder, Message
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS, Encoder, fields, reverse_route
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.logons import field_that_runs_on
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import (
    GarbledError,
    essence,
    first_values,
    has_credentials,
    may_have_secrets,
    without_secrets,
)
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason
from simvenue.codecs.value import Event

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
_ADMIN = frozenset("012345A")


class FixSession(LineSession):
    """A subclass supplies the application messages."""

    version: Version

    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        dialect = self.spec.fix
        self._skew_ns = venue.limits.max_clock_skew_ns
        self._decoder = Decoder(self.version)
        self.encoder = Encoder(dialect.begin_string, dialect.venue_comp_id, dialect.member_comp_id)
        self._gap = Gap()
        self.logon_route = ""  # the Logon's routing fields, reversed, for what answers no message
        self._agreed_stepped_ns: int | None = None  # when the member's clock last agreed with ours

    @abstractmethod
    def on_application(self, message: Message, received_ns: int) -> None:
        """A valid application message, in its turn."""

    def send(self, kind: str, rest: str) -> None:
        sending_time = format_timestamp(self.now_ns)
        self.outbox.send(self.encoder.encode(kind, self.filing.next_number, sending_time, rest))

    def reject_message(
        self, message: Message, fault: Fault, reason: Reason = Reason.MALFORMED
    ) -> None:
        self.emit(MessageRefused(reason, fault.text))
        defined = fault.why <= self.version.last_reject_reason
        body = fields(
            (45, checks.number_of(message)),
            (371, fault.tag),
            (372, message.type),
            (373, int(fault.why) if defined else None),
            (58, fault.text),
        )
        self.send(REJECT, self.route_to(message) + body)

    def route_to(self, message: Message) -> str:
        """The header fields of an answer."""
        return self.route_back(message) or self.logon_route

    # Where a dialect may have ways of its own

    @property
    def next_out(self) -> int:
        return self.filing.next_number

    def resend(self, first: int, last: int) -> None:
        self.outbox.replay(first, last)

    def route_back(self, message: Message) -> str:
        return reverse_route(message.fields)

    def objection(self, logon: Message) -> str:
        return checks.logon_objection(logon, self.accepts, self.version)

    def restarts_at(self, logon: Message) -> bool:
        """Without ResetSeqNumFlag."""
        return self.spec.reset is Reset.LOGON

    def restart_numbers(self) -> None:
        self.reset_numbers()

    def logon_fields(self, logon: Message) -> str:
        return ""

    def accept_logon(self, logon: Message) -> None:
        """It is about to be answered."""

    def after_logon(self, logon: Message) -> None:
        """It has been answered."""

    def before_logout(self) -> None:
        """The member's is about to be answered."""

    # A message, by its number

    def on_frame(self, frame: bytes, received_ns: int) -> None:
        try:
            message = self._decoder.decode(frame)
        except GarbledError as error:
            self.emit(Garbled(str(error)))
            if not self.logged_on:
                self.hang_up(f"the logon is garbled: {error}")
            return
        if not self.logged_on:
            self._take_route(message)
        number = checks.number_of(message)
        if message.fields[8] != self.version.begin_string:
            self.expel(f"Incorrect BeginString: it must be {self.version.begin_string}")
        elif number is None:
            self.expel("MsgSeqNum (34) is missing or is not a number")
        elif fault := self._header_fault(message, received_ns):
            if self.logged_on:
                self.reject_message(message, fault)
                self.next_in += number == self.next_in
            self.expel(fault.text)
        elif not self.logged_on or (message.type == LOGON and message.fields.get(141) == "Y"):
            self._on_logon(message, number)
        elif message.type == SEQUENCE_RESET and message.fields.get(123, "N") == "N":
            self._on_reset(message)
        elif number == self.next_in:
            if number in self._gap.queue:
                self._gap.pop(number)
            self._in_turn(message, received_ns)
        elif number > self.next_in:
            self._on_early(message, number)
            return
        else:
            self._on_late(message, number)
        if self._gap.queue:
            self._take_queued(received_ns)

    def _take_route(self, logon: Message) -> None:
        named = {tag: logon.fields[tag] for tag in SESSION_ROUTING_TAGS if tag in logon.fields}
        fit = not checks.route_objection(logon) and field_that_runs_on(logon.fields) is None
        self.logon_route = self.route_back(Message(LOGON, named, None)) if fit else ""

    def _header_fault(self, message: Message, received_ns: int) -> Fault | None:
        """The member's clock need not have taken a step with ours, nor a message on its way."""
        fault = checks.header_fault(message, self.spec, received_ns, self._skew_ns)
        if fault is None:
            self._agreed_stepped_ns = self.read_stepped_ns
        elif self._agreed_stepped_ns is not None:
            unstepped_ns = received_ns - self.read_stepped_ns + self._agreed_stepped_ns
            return checks.header_fault(message, self.spec, unstepped_ns, self._skew_ns)
        return fault

    def _on_logon(self, logon: Message, number: int) -> None:
        if objection := self.objection(logon):
            self.expel(objection)
            return
        reset_asked = logon.fields.get(141) == "Y"
        if reset_asked or self.restarts_at(logon):
            self.restart_numbers()
        answer_number = self.next_out
        if objection := checks.numbers_objection(logon, self.next_in, answer_number):
            self.expel(objection)
            return

        interval_s = int(logon.fields[108])
        interval_ns = interval_s * SECOND_NS
        grace_ns = min(interval_ns // 5, SECOND_NS)
        self.log_on(Liveness(interval_ns, grace_ns, self.steady_ns) if interval_s else None)
        self.accept_logon(logon)
        self._take_route(logon)
        self._gap = Gap()
        self.next_in += number == self.next_in
        answer = fields(
            (98, 0),
            (108, interval_s),
            (141, "Y" if reset_asked else None),
            (789, self.next_in if 789 in logon.fields else None),
            (1137, self.version.application_version),
        )
        self.send(LOGON, self.route_back(logon) + answer + self.logon_fields(logon))
        if (wanted := int(logon.fields.get(789, answer_number))) < answer_number:
            self.resend(wanted, answer_number)
        self.after_logon(logon)
        if number > self.next_in:
            self._gap.keep(number, None)
            # A member that uses 789 resends on seeing ours, unasked.
            if (
                self._gap.should_ask(self.next_in, number, self.steady_ns)
                and 789 not in logon.fields
            ):
                self._ask_for_resend()

    def _on_early(self, message: Message, number: int) -> None:
        """A logout or a resend request is acted on at once, or both sides could wait for ever."""
        if message.type == LOGOUT and message.fault is None:
            self._on_logout(message)
            return
        urgent = message.type == RESEND_REQUEST and message.fault is None
        if urgent:
            self._on_resend_request(message)
        self._gap.keep(number, None if urgent else message)
        if self._gap.should_ask(self.next_in, number, self.steady_ns):
            self._ask_for_resend()

    def _on_late(self, message: Message, number: int) -> None:
        if message.fields.get(43) != "Y":
            self.expel(checks.too_low(number, self.next_in))
        elif fault := checks.duplicate_fault(message, self.stepped_ns):
            self._reject_in_session(message, fault)

    def _take_queued(self, received_ns: int) -> None:
        while self.listening and self.next_in in self._gap.queue:
            message = self._gap.pop(self.next_in)
            if message is None:
                self.next_in += 1
            else:
                self._in_turn(message, received_ns)
        if self.listening and self._gap.queue and not self._gap.is_asked(self.next_in):
            self._gap.should_ask(self.next_in, self._gap.first(), self.steady_ns)
            self._ask_for_resend()

    def _in_turn(self, message: Message, received_ns: int) -> None:
        self.next_in += 1
        fault = message.fault
        if fault is None and message.fields.get(43) == "Y":
            fault = checks.duplicate_fault(message, self.stepped_ns)
        if fault is not None:
            self._reject_in_session(message, fault)
        elif message.type not in _ADMIN:
            self.on_application(message, received_ns)
        elif message.type == TEST_REQUEST:
            self.send(HEARTBEAT, self.route_to(message) + fields((112, message.fields[112])))
        elif message.type == RESEND_REQUEST:
            self._on_resend_request(message)
        elif message.type == SEQUENCE_RESET:
            self._on_reset(message)
        elif message.type == LOGOUT:
            self._on_logout(message)
        elif message.type == LOGON and message.fields.get(43) != "Y":
            self.expel("A second Logon needs ResetSeqNumFlag (141)")

    def _on_reset(self, message: Message) -> None:
        """In both modes. A gap fill's own number has been counted by now."""
        if fault := checks.reset_fault(message, self.next_in):
            self.reject_message(message, fault)
        else:
            self.next_in = int(message.fields[36])
            self._gap.drop_below(self.next_in)

    def _on_resend_request(self, message: Message) -> None:
        first, last = int(message.fields[7]), int(message.fields[16])
        newest = self.next_out - 1
        if fault := checks.range_fault(first, last, newest):
            self.reject_message(message, fault)
        else:
            self.resend(first, min(last or newest, newest))

    def _on_logout(self, logout: Message) -> None:
        if self.leaving:
            self.hang_up("logged out by the venue")
        else:
            self.before_logout()
            self.send(LOGOUT, self.route_to(logout))
            self.close_when_sent("logged out by the member")

    def _ask_for_resend(self) -> None:
        self.send(RESEND_REQUEST, self.logon_route + fields((7, self.next_in), (16, 0)))

    def _reject_in_session(self, message: Message, fault: Fault) -> None:
        self.reject_message(message, fault)
        if fault.why is Why.SENDING_TIME:
            self.expel(fault.text)

    # What every session on a line supplies

    def keep_alive(self, due: Due) -> None:
        if due is Due.HEARTBEAT:
            self.send(HEARTBEAT, self.logon_route)
        else:
            self.send(TEST_REQUEST, self.logon_route + fields((112, format_timestamp(self.now_ns))))

    def say_goodbye(self, text: str) -> bool:
        self.send(LOGOUT, self.logon_route + fields((58, text)))
        return True

    def restamp(self, piece: Replayed) -> list[bytes]:
        return resend.restamp(self.encoder, format_timestamp(self.now_ns), piece, self.logon_route)

    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]:
        if not may_have_secrets(frames):
            return frames
        return tuple(
            self.logons.refused(each) if has_credentials(each) else without_secrets(each)
            for each in frames
        )

    def fingerprint(self, item: Event | bytes) -> str:
        return super().fingerprint(essence(item) if isinstance(item, bytes) else item)

    def refuse(self, item: Event | bytes) -> None:
        if not isinstance(item, bytes):
            return
        found = first_values(item)
        message = Message(found.get(35, ""), found, None)
        if not self.logged_on:
            self.expel(SET_ASIDE_TEXT)
        elif checks.number_of(message) == self.next_in:
            self.next_in += 1
            self.reject_message(message, Fault(Why.OTHER, None, SET_ASIDE_TEXT), Reason.SET_ASIDE)
            self._take_queued(self.now_ns)
