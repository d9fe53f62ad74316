"""Optiq's session rules. There is no resend request: a Logon says what the member has."""

from typing import Any

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.optiq.specs import EXCHANGE_ID, login_of, optiq_of
from simvenue.actors.session import runs
from simvenue.actors.session.core import PRUNED_TEXT
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.optiq.breaches import Breaches
from simvenue.actors.session.optiq.echo import UNASKED
from simvenue.actors.session.optiq.fail_over import FailOver
from simvenue.actors.session.optiq.intake import Intake
from simvenue.actors.session.optiq.reports import Reports
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.session.repeats import Repeats
from simvenue.actors.session.state import SessionState
from simvenue.actors.signals import Read, Replayed, Signal
from simvenue.actors.specs import VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.fixed.layout import Fields, MalformedError
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.values import LogonRejectCode, LogoutReason
from simvenue.codecs.records import Delivery
from simvenue.codecs.sbe.codec import UnknownMessageError
from simvenue.codecs.value import Event

_OF_THE_LINE = frozenset({"Heartbeat", "TestRequest", "Logout"})
_TIME_BYTES = 8


class OptiqSession(LineSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self.optiq, self.login = optiq_of(venue), login_of(self.spec)
        self.codec, self._assumed = oeg_codec(venue.catalogs), self.optiq.assumed
        self.breaches = Breaches(self, self._assumed.collar_confirmation_s)
        self.fail_over = FailOver(self)
        self.reports = Reports(self)
        self._intake = Intake(self)
        self._repeats = Repeats(self, self._repeat)
        self._unknown = 0  # messages on this connection

    def send(self, frame: bytes) -> None:
        """A numbered message, which bears `filing.next_number`."""
        self.outbox.send(frame)

    def say(self, name: str, **fields: Any) -> None:
        """A message without a number. It goes behind a resend that is under way."""
        self.outbox.say(self.codec.encode(name, **fields), in_turn=True)

    def on_logged_on(self) -> None:
        """The LogonAck has been sent, and the resend stands in the queue."""
        self.fail_over.on_logged_on()

    # What the member sends

    def on_frame(self, frame: bytes, received_ns: int) -> None:
        if self.state.connection is not None and self._intake.takes_by_shape(frame, received_ns):
            return
        try:
            message = self.codec.decode(frame)
        except MalformedError as error:
            self._on_unreadable(frame, error)
            return
        if self.state.connection is None:
            self._on_logon(frame, message.name, message.fields)
        elif message.name not in _OF_THE_LINE:
            self._intake.take(frame, message, received_ns)
        elif message.name == "TestRequest":
            self.say("Heartbeat")
        elif message.name == "Logout":
            self._intake.refuse_queue()
            if self._assumed.answers_logout:
                self.say("Logout", logOutReasonCode=LogoutReason.REGULAR)
            self.close_when_sent("the member logged out")

    def take_signal(self, signal: Signal) -> None:
        super().take_signal(signal)
        if type(signal) is Read and signal.connection == self.state.connection and self.listening:
            read_ns = signal.received_ns - signal.stepped_ns
            if reason := self._intake.throttle.excess(signal.cut.frames, read_ns):
                self._log_out(reason, "The member sent far more than its rate allows")

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, bytes) and self.logged_on:
            self._intake.refuse_unread(item, RejectionError(Reason.SET_ASIDE, SET_ASIDE_TEXT))
        elif isinstance(item, bytes):
            self._refuse_logon(LogonRejectCode.UNAVAILABLE, SET_ASIDE_TEXT)

    def _on_unreadable(self, frame: bytes, error: MalformedError) -> None:
        if not self.logged_on:
            self.hang_up(str(error))
            return
        if isinstance(error, UnknownMessageError):
            self._intake.refuse_unknown(frame, error.template_id)
        else:
            self._intake.refuse_unread(frame, RejectionError(Reason.MALFORMED, str(error)))
        self._unknown += 1
        if self._unknown > self._assumed.max_unknown_messages:
            self._log_out(LogoutReason.TOO_MANY_UNKNOWN_MESSAGES, "Too many unknown messages")

    # The logon

    def _on_logon(self, frame: bytes, name: str, fields: Fields) -> None:
        if name != "Logon":
            self.hang_up("the first message must be a Logon")
            return
        newest, last = self.filing.next_number - 1, fields["lastMsgSeqNum"]
        if last is None:
            last = 0 if self._assumed.null_last_number_resends_all else newest
        if objection := self._objection(frame, fields, last):
            self._refuse_logon(*objection)
            return
        self._unknown, self._intake.queues = 0, fields["queueingIndicator"] == 1
        self.log_on(Liveness(self.spec.heartbeat_ns, 0, self.steady_ns, patience_ns=0))
        self.say("LogonAck", exchangeID=EXCHANGE_ID, lastClMsgSeqNum=self.next_in - 1)
        if last < newest:
            self.outbox.replay(last + 1, newest)
        if self._assumed.repeats_after_roll:
            self.filing.receipts.begin(self.outbox, last + 1)
            self._repeats.send()
        self.on_logged_on()

    def _objection(self, frame: bytes, fields: Fields, last: int) -> tuple[int, str] | None:
        assumed, newest = self._assumed, self.filing.next_number - 1
        if not self.login.enabled:
            return LogonRejectCode.DISABLED, "The config has disabled the logical access"
        if self.faults.refusal:
            return LogonRejectCode.UNAVAILABLE, self.faults.refusal
        if self.codec.header(frame).version < assumed.oldest_schema_version:
            text = f"The schema's version must be {assumed.oldest_schema_version} or later"
            return LogonRejectCode.BAD_FORMAT, text
        if fields["queueingIndicator"] not in (0, 1):
            return LogonRejectCode.BAD_QUEUEING_INDICATOR, "queueingIndicator must be 0 or 1"
        if last > newest:
            if assumed.repeats_after_roll:
                self._repeats.note_wanted(last + 1)
            return assumed.sequence_reject_code, f"The last number sent is {newest}"
        if pruned := self.filing.refuses_replay(last + 1):
            return assumed.sequence_reject_code, PRUNED_TEXT.format(pruned)
        return None

    def _refuse_logon(self, code: int, text: str) -> None:
        self.outbox.say(self._logon_reject(code))
        self.hang_up(text)

    def turn_away(self, second: Outbox) -> None:
        second.say(self._logon_reject(LogonRejectCode.ALREADY_LOGGED_ON))

    def _logon_reject(self, code: int) -> bytes:
        return self.codec.encode(
            "LogonReject",
            exchangeID=EXCHANGE_ID,
            logonRejectCode=code,
            lastClMsgSeqNum=self.next_in - 1,
            lastMsgSeqNum=self.filing.next_number - 1,
        )

    def _repeat(self, frame: bytes) -> None:
        message = self.codec.decode(frame)
        fields = message.fields | {"msgSeqNum": self.filing.next_number}
        self.send(self.codec.encode(message.name, **fields))

    def restamp(self, piece: Replayed) -> list[bytes]:
        if not self._assumed.resend_has_new_time:
            return list(piece.frames)
        return list(map(self._with_new_time, piece.frames))

    def _with_new_time(self, frame: bytes) -> bytes:
        layout = self.codec.by_id[self.codec.header(frame).template_id]
        if (place := layout.block.places.get("oEGOUTToMember")) is None:
            return frame
        now = self.now_ns.to_bytes(_TIME_BYTES, "little")
        return frame[: place.start] + now + frame[place.stop :]

    # What the venue sends

    def keep_alive(self, due: Due) -> None:
        self.outbox.say(self.codec.encode("Heartbeat" if due is Due.HEARTBEAT else "TestRequest"))

    def on_events(self, delivery: Delivery) -> None:
        runs.deliver(self, delivery, self.reports.report_run)

    def report(self, event: Event, at_ns: int) -> None:
        self.reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self.reports.end_arrival()
        self.reports.mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self.reports.write.reject(self._assumed.errors.reports_lost, None, UNASKED, (), {})

    def flush(self) -> None:
        self.reports.end_arrival()
        super().flush()

    def timer_ns(self) -> int | None:
        own_ns, queue_ns = super().timer_ns(), self._intake.throttle.deadline_ns()
        return own_ns if queue_ns is None else min(own_ns or queue_ns, queue_ns)

    def on_timer(self) -> None:
        self._intake.release()
        super().on_timer()

    # The end of a connection

    def operate(self, operation: ops.Operation) -> None:
        if isinstance(operation, ops.LogOut) and operation.path is None and not self.parting:
            self._log_out(LogoutReason.MARKET_OPERATIONS, "logged out by the venue")
        else:
            super().operate(operation)

    def on_new_day(self) -> None:
        if self.logged_on:
            self.sweeps_at_once = self._assumed.cancels_at_end_of_day
            self._log_out(LogoutReason.END_OF_DAY, "The business day has ended")
            self.sweeps_at_once = True
        super().on_new_day()

    def on_gateway_lost(self) -> None:
        self.fail_over.on_gateway_lost()

    def hang_up(self, text: str) -> None:
        self.reports.end_arrival()
        self._intake.throttle.take_all()
        self._drop_resend()
        super().hang_up(text)

    def _drop_resend(self) -> None:
        """With what waits behind it, whose numbers would make the member pass over the rest."""
        if self.has_connection and self.outbox.set_aside():
            self.filing.receipts.spoil(self.outbox)

    def _log_out(self, reason: LogoutReason, text: str) -> None:
        """The venue awaits no reply."""
        self.reports.end_arrival()
        self._drop_resend()
        self._intake.refuse_queue()
        self.say("Logout", logOutReasonCode=reason)
        self.hang_up(text)
