"""The FIX session layer, for every version and dialect. transitions.py has its rules."""

from collections.abc import Callable
from functools import partial

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.session import runs
from simvenue.actors.session.fix import checks, transitions
from simvenue.actors.session.fix.dialect import Dialect
from simvenue.actors.session.fix.gap import Gap
from simvenue.actors.session.fix.precedents import Precedents
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.liveness import Due
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import Garbled, MessageRefused
from simvenue.codecs.fix import tokens
from simvenue.codecs.fix.decoder import Decoder, Message
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS, Encoder, fields
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.logons import field_that_runs_on
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.market import Reason
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_UNSUPPORTED_TYPE = 3  # a BusinessRejectReason


class FixSession(LineSession):
    def __init__(
        self,
        dialect: Callable[["FixSession"], Dialect],
        venue: VenueSpec,
        name: str,
        state: SessionState,
    ) -> None:
        super().__init__(venue, name, state)
        self.dialect = dialect(self)
        self.access, self.numbering = self.dialect.access, self.dialect.numbering
        self.has_feed = self.dialect.has_feed
        self.speak(self.dialect.version)
        self.skew_ns = venue.limits.max_clock_skew_ns
        self.gap = Gap()
        self.logon_route = ""  # the Logon's routing fields, reversed, for what answers no message
        self.received_ns = 0  # of the message in hand
        self._agreed_stepped_ns: int | None = None  # when the member's clock last agreed with ours

    def speak(self, version: Version) -> None:
        ids, self.dialect.version = self.spec.fix, version
        self.decoder = Decoder(version)
        self._precedents = Precedents(self)
        self.encoder = Encoder(version.begin_string, ids.venue_comp_id, ids.member_comp_id)

    # Receiving

    def on_frame(self, frame: bytes, received_ns: int) -> None:
        if self.state.connection is None:
            self.dialect.before_logon(frame)
        elif not (self.faults.active or self.gap.queue) and self._precedents.follows(
            frame, received_ns
        ):
            self._agreed_stepped_ns = self.read_stepped_ns
            return
        try:
            message = self.decoder.decode(frame)
        except tokens.GarbledError as error:
            self.emit(Garbled(str(error)))
            if not self.logged_on:
                self.hang_up(f"the logon is garbled: {error}")
            return
        self.received_ns = received_ns
        if not self.logged_on:
            self.take_route(message)
        number, begin_string = checks.number_of(message), self.dialect.version.begin_string
        if message.fields[Tag.BeginString] != begin_string:
            self.expel(f"Incorrect BeginString: it must be {begin_string}")
        elif number is None:
            self.expel(f"{label(Tag.MsgSeqNum)} is missing or is not a number")
        elif (fault := checks.header_fault(message, self.spec, received_ns, self.skew_ns)) is None:
            self._agreed_stepped_ns = self.read_stepped_ns
            emitted = len(self.output.events)
            transitions.react(self, message, number)
            if message.type == MsgType.NewOrderSingle:
                self._precedents.note(frame, message, emitted)
        else:
            self._on_header_fault(message, number, fault)
        if self.gap.queue:
            self._take_queued()

    def take_route(self, logon: Message) -> None:
        named = {tag: logon.fields[tag] for tag in SESSION_ROUTING_TAGS if tag in logon.fields}
        fit = not checks.route_objection(logon) and field_that_runs_on(logon.fields) is None
        self.logon_route = self.dialect.route_back(Message(logon.type, named, None)) if fit else ""

    def await_turn(self, number: int, message: Message | None, *, ask: bool = True) -> None:
        """Of an early message, which is None if it has been acted on already."""
        self.gap.keep(number, message)
        if self.gap.should_ask(self.next_in, number, self.steady_ns) and ask:
            self._ask_for_resend()

    def refuse(self, item: Event | bytes) -> None:
        if not isinstance(item, bytes):
            return
        found = tokens.first_values(item)
        fault = Fault(Why.OTHER, None, SET_ASIDE_TEXT)
        message = Message(found.get(Tag.MsgType, ""), found, fault)
        if not self.logged_on:
            self.expel(SET_ASIDE_TEXT)
        elif checks.number_of(message) == self.next_in:
            self.next_in += 1
            self.reject_message(message, fault, Reason.SET_ASIDE)
            self.received_ns = self.now_ns
            self._take_queued()

    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]:
        if not tokens.may_have_secrets(frames):
            return frames
        refused, hidden = self.logons.refused, tokens.without_secrets
        return tuple(refused(f) if tokens.has_credentials(f) else hidden(f) for f in frames)

    def fingerprint(self, item: Event | bytes) -> str:
        return super().fingerprint(tokens.essence(item) if isinstance(item, bytes) else item)

    def _on_header_fault(self, message: Message, number: int, fault: Fault | None) -> None:
        """The member's clock need not have taken a step with ours, nor a message on its way."""
        if self._agreed_stepped_ns is not None:
            unstepped_ns = self.received_ns - self.read_stepped_ns + self._agreed_stepped_ns
            fault = checks.header_fault(message, self.spec, unstepped_ns, self.skew_ns)
        if fault is None:
            transitions.react(self, message, number)
            return
        if self.logged_on:
            self.reject_message(message, fault)
            self.next_in += number == self.next_in
        self.expel(fault.text)

    def _take_queued(self) -> None:
        while self.listening and self.next_in in self.gap.queue:
            if (message := self.gap.pop(self.next_in)) is None:
                self.next_in += 1
            else:
                frame = fields(*message.fields.items()).encode("latin-1")
                react = partial(transitions.react, self, message, self.next_in)
                self.business.take_waited(frame, react)
        if self.listening and self.gap.queue and not self.gap.is_asked(self.next_in):
            self.gap.should_ask(self.next_in, self.gap.first(), self.steady_ns)
            self._ask_for_resend()

    # Sending

    def answer(self, message: Message, kind: str, body: str) -> None:
        self.numbering.send(kind, (self.dialect.route_back(message) or self.logon_route) + body)

    def reject_message(
        self, message: Message, fault: Fault, reason: Reason = Reason.MALFORMED
    ) -> None:
        self.emit(MessageRefused(reason, fault.text))
        defined = fault.why <= self.dialect.version.last_reject_reason
        body = fields(
            (Tag.RefSeqNum, checks.number_of(message)),
            (Tag.RefTagID, fault.tag),
            (Tag.RefMsgType, message.type),
            (Tag.SessionRejectReason, int(fault.why) if defined else None),
            (Tag.Text, fault.text),
        )
        self.answer(message, MsgType.Reject, body)
        self.dialect.on_not_taken(message)

    def reject_business(
        self, message: Message, id_tag: int, reason: Reason, text: str, code: int = 0
    ) -> None:
        if message.type == MsgType.BusinessMessageReject:  # to reject a reject would never end
            return
        self.emit(MessageRefused(reason, text))
        body = fields(
            (Tag.RefSeqNum, int(message.fields[Tag.MsgSeqNum])),
            (Tag.RefMsgType, message.type),
            (Tag.BusinessRejectRefID, message.fields.get(id_tag)),
            (Tag.BusinessRejectReason, code),
            (Tag.Text, text),
        )
        self.answer(message, MsgType.BusinessMessageReject, body)

    def reject_type(self, message: Message, id_tag: int, detail: str = "") -> None:
        text = f"Unsupported message type{detail}"
        self.reject_business(message, id_tag, Reason.UNSUPPORTED, text, _UNSUPPORTED_TYPE)

    def keep_alive(self, due: Due) -> None:
        if due is not Due.HEARTBEAT:
            self._say(MsgType.TestRequest, (Tag.TestReqID, format_timestamp(self.now_ns)))
        elif self.dialect.sends_heartbeats:
            self._say(MsgType.Heartbeat)

    def say_goodbye(self, text: str) -> bool:
        self._say(MsgType.Logout, (Tag.Text, text))
        return True

    def _ask_for_resend(self) -> None:
        self._say(MsgType.ResendRequest, (Tag.BeginSeqNo, self.next_in), (Tag.EndSeqNo, 0))

    def _say(self, kind: str, *body: tuple[int, object]) -> None:
        self.numbering.send(kind, self.logon_route + fields(*body))

    # What is left to the dialect

    def on_events(self, delivery: Delivery) -> None:
        runs.deliver(self, delivery, self.dialect.report_run)

    def report(self, event: Event, at_ns: int) -> None:
        self.dialect.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self.dialect.report_mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self.dialect.announce(text)

    def on_new_day(self) -> None:
        super().on_new_day()
        self.dialect.on_new_day()

    def restamp(self, piece: Replayed) -> list[bytes]:
        return self.numbering.restamp(piece)

    def on_pruned(self, piece: Replayed) -> None:
        """A gap fill is enough for the messages of earlier days."""
        if piece.last >= self.state.first_of_day:
            super().on_pruned(piece)

    def reset_numbers(self) -> None:
        super().reset_numbers()
        self.numbering.on_new_series()

    def finish(self) -> None:
        super().finish()
        self.numbering.record()
