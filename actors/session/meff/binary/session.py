"""The binary API's session rules. Only the server numbers its messages, for the day."""

from functools import partial

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.session import runs
from simvenue.actors.session.line import NO_REPLY, LineSession
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.meff.binary import public_reports
from simvenue.actors.session.meff.binary.order_reports import OrderReports
from simvenue.actors.session.meff.binary.requests import REQUESTS, Requests
from simvenue.actors.session.meff.line import CLOSED_FOR_LOGONS, CONNECTED_AGAIN, MeffLine
from simvenue.actors.session.repeats import Repeats
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.events.unit import OrderEnded, Traded
from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import ON_BOOK, Reason, RejectionError
from simvenue.codecs.meff.codec import MeffCodec, day_number, with_length
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_LOGOUT_REASONS = {NO_REPLY: "no_heartbeat", CONNECTED_AGAIN: "connected_again"}
_PUBLIC = ("security", "session-status", "indication")  # how the names of such messages begin
_UNSERVED_BITS = "Subscriptions: bits 0, 1, 2 and 7 are not served"
_FROM_THE_MEMBER = (*REQUESTS, "logon", "logout", "heartbeat")


class MeffBinarySession(LineSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self.access = self.line = MeffLine(self, self)
        self._codec = MeffCodec(venue.catalogs)
        layouts = self._codec.meff.layouts
        self._own_types = {int(layouts[name].code, 16) for name in _FROM_THE_MEMBER}
        self._requests = Requests(self.line, self._codec.meff)
        self._orders = OrderReports(self.line, self._codec, self._send)
        self._repeats = Repeats(self, self._repeat)

    def on_frame(self, frame: bytes, received_ns: int) -> None:
        try:
            message = self._codec.decode(frame)
        except MalformedError as error:
            self._reject_frame(frame, "size" if frame[2] in self._own_types else "type", str(error))
            return
        if not self.logged_on:  # the gateway has seen that this is a logon
            self._on_logon(message.fields, frame)
        elif message.name in REQUESTS:
            if self.line.throttle.admits(received_ns - self.read_stepped_ns):
                self._request(message, frame, received_ns)
            else:
                text = self.line.throttle.refusal_text
                self.line.throttle.defer(
                    partial(self._request, message, frame, received_ns),
                    partial(self._reject_frame, frame, "throttled", text, Reason.LIMIT),
                )
        elif message.name == "logout":
            self.line.throttle.refuse_waiting()
            self._end("requested", "logged out by the member")
        elif message.name != "heartbeat":
            why = "state" if message.name == "logon" else "type"
            self._reject_frame(frame, why, f"Unexpected {message.name}")

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, bytes) and self.logged_on:
            self._reject_frame(item, "other", SET_ASIDE_TEXT, Reason.SET_ASIDE)
        elif isinstance(item, bytes):
            self.expel(SET_ASIDE_TEXT)

    def fingerprint(self, item: Event | bytes) -> str:
        hidden = self._codec.without_secrets(item) if isinstance(item, bytes) else item
        return super().fingerprint(hidden)

    def without_secrets(self, frames: tuple[bytes, ...]) -> tuple[bytes, ...]:
        hide = self._codec.without_secrets
        return tuple(each if hide(each) is each else self.logons.refused(each) for each in frames)

    def refusal_of_takeover(self, logon: bytes) -> bytes:
        try:
            reason, _ = self._refusal(self._codec.decode(logon).fields)
        except MalformedError:
            reason = "credentials"
        return self._codec.farewell(reason) if reason else b""

    def say_goodbye(self, text: str) -> bool:
        """No reply is awaited."""
        self.outbox.say(self._codec.farewell(_LOGOUT_REASONS.get(text, "session_over"), self._last))
        return False

    def on_broken_stream(self, text: str) -> None:
        self._reject_frame(b"", "size", text)
        super().on_broken_stream(text)

    def keep_alive(self, due: Due) -> None:
        self._say("heartbeat")

    def tell_network(self, *, connected: bool) -> None:
        code = self._codec.meff.code("network_status_value", "connected" if connected else "down")
        self._say("network-status", network_status_value=code)

    def forget_connection(self) -> None:
        self._orders.live_quotes.clear()

    def announce(self, text: str) -> None:
        self._send("news", {"text": text})

    def on_events(self, delivery: Delivery) -> None:
        runs.deliver(self, delivery, self._report_run)

    def report(self, event: Event, at_ns: int) -> None:
        if not self._orders.report(event, at_ns):
            for name, fields in public_reports.reports(self.line, self._codec.meff, event):
                self._send(name, fields | {"time": at_ns})

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._orders.mass_cancel(command, at_ns)

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        self._orders.cancelled_quote(sides, at_ns)

    @property
    def _last(self) -> int:
        return self.filing.next_number - 1

    def _report_run(self, run: runs.Run, at_ns: int) -> None:
        if ON_BOOK.issuperset([each.trade.kind for each in run if type(each) is Traded]):
            self.outbox.send_all(self._orders.write_run(run, self.filing.next_number, at_ns))
        else:
            for event in run:
                self.report(event, at_ns)

    def _refusal(self, logon: Fields) -> tuple[str, str]:
        """The logout's reason and the cause in words, or two blanks."""
        if not self.line.accepts(logon["password"]):
            return "credentials", "Wrong password"
        if self.faults.refusal:
            return "session_over", self.faults.refusal
        if objection := self.line.objection_to(logon["software_name"]):
            return "session_over" if objection == CLOSED_FOR_LOGONS else "credentials", objection
        if logon["expected_sequence_number"] > self._last + 1:
            return "sequence", f"The last number sent is {self._last}"
        return "", ""

    def _on_logon(self, logon: Fields, frame: bytes) -> None:
        """The expected number is the first that the member wants. 0 asks for nothing again."""
        reason, text = self._refusal(logon)
        if reason == "sequence":
            self._repeats.note_wanted(logon["expected_sequence_number"])
        if reason:
            self._end(reason, text)
            return
        self.log_on(Liveness(self.spec.heartbeat_ns, 0, self.steady_ns))
        self._answer_logon(logon)
        bits = public_reports.SUBSCRIPTION_BITS.items()
        topics = tuple(topic for topic, bit in bits if logon["subscriptions"] >> bit & 1)
        self.line.begin(logon["software_name"], topics)
        if logon["subscriptions"] & ~sum(1 << bit for _, bit in bits):
            self._reject_frame(frame[:3], "other", _UNSERVED_BITS, Reason.UNSUPPORTED)
        if not (wanted := logon["expected_sequence_number"]):
            wanted = self._last + 1
            self._repeats.waive()
        self.filing.receipts.begin(self.outbox, wanted)
        if wanted <= self._last:
            self.outbox.replay(wanted, self._last)
        self._repeats.send()

    def _repeat(self, frame: bytes) -> None:
        message = self._codec.decode(frame)
        if not message.name.startswith(_PUBLIC):
            self._send(message.name, message.fields)

    def _answer_logon(self, logon: Fields) -> None:
        answer = self._codec.encode(
            "logon-response",
            heart_bt_int=max(self.spec.heartbeat_ns // SECOND_NS, 1),
            protocol_version=logon["protocol_version"],
            test_production_ind="T",
            environment_code=self.spec.fix.venue_comp_id,
            session_date=day_number(self.state.day),
            expected_sequence_number=logon["expected_sequence_number"],
            sequence_number_to=self._last,
        )
        self.outbox.say(answer)

    def _request(self, message: Message, frame: bytes, received_ns: int) -> None:
        if self.line.leaves_unanswered():
            return
        try:
            self.line.check_trades()
            self.line.pass_on(self._requests.command(message, frame, received_ns))
        except RejectionError as error:
            self.emit(MessageRefused(error.reason, error.text))
            if refusal := self._requests.refusal(message, frame, error):
                self.line.pass_on(refusal)
            else:
                self._orders.reject(message, error.reason, error.text, self.now_ns)

    def _reject_frame(
        self, frame: bytes, why: str, text: str, reason: Reason = Reason.MALFORMED
    ) -> None:
        """A logon's password lies beyond the seven bytes that are repeated."""
        self.emit(MessageRefused(reason, text))
        shown = frame[:7].ljust(7, b"\0")
        code = self._codec.meff.code("session_reject_reason", why)
        fields = {"session_reject_reason": code, "text": text, "rejected": shown.decode("latin-1")}
        self._say("session-reject", **fields)

    def _end(self, reason: str, text: str) -> None:
        self.outbox.abandon_replays()
        self.outbox.say(self._codec.farewell(reason, self._last if self.logged_on else 0))
        self.hang_up(text)

    def _say(self, name: str, **fields: object) -> None:
        self.outbox.say(self._codec.encode(name, sequence=self._last, **fields))

    def _send(self, name: str, known: Fields) -> None:
        known["sequence"] = self.filing.next_number
        frame = self._codec.encode_from(name, known)
        if name == "mass-cancel-done" and not self.line.trader.mass_cancel_response:
            frame = with_length(frame[:-1])
        self.outbox.send(frame)
