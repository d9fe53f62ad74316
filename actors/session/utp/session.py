"""UTP Direct's session rules. It has no logout and no resend request: a logon asks for a replay."""

from simvenue.actors.core import SET_ASIDE_TEXT
from simvenue.actors.session import runs
from simvenue.actors.session.core import PRUNED_TEXT
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.outbox import Outbox
from simvenue.actors.session.repeats import Repeats
from simvenue.actors.session.state import SessionState
from simvenue.actors.session.utp.reports import Reports
from simvenue.actors.session.utp.requests import REQUESTS, Requests
from simvenue.actors.specs import Reset, VenueSpec
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.records import Delivery
from simvenue.codecs.utp.codec import UtpCodec
from simvenue.codecs.value import Event

_NO_REPLAY = -1
_UNCHECKED = 0


class UtpSession(LineSession):
    def __init__(self, venue: VenueSpec, name: str, state: SessionState) -> None:
        super().__init__(venue, name, state)
        self._codec = UtpCodec(venue.catalogs)
        self._requests = Requests(self._codec.utp, self.router)
        self._reports = Reports(name, self._codec, self._send)
        self._repeats = Repeats(self, self._repeat)
        self._unreadable = 0  # frames since the last request, each of which may have had a number

    def on_frame(self, frame: bytes, received_ns: int) -> None:
        try:
            message = self._codec.decode(frame)
        except MalformedError as error:
            self._unreadable += 1
            self._reject(Reason.MALFORMED, str(error), {})
            return
        if not self.logged_on:
            self._on_logon(message.fields["last_received"])
        elif message.name in REQUESTS:
            if self._counts(message):
                self._request(message, received_ns)
        elif message.name == "test-request":
            self.keep_alive(Due.HEARTBEAT)
        elif message.name != "heartbeat":
            self._reject(Reason.UNSUPPORTED, f"Unexpected {message.name}", {})

    def refuse(self, item: Event | bytes) -> None:
        if not isinstance(item, bytes):
            return
        message = self._codec.decode(item)
        if message.name not in REQUESTS or not self.logged_on:
            self._end("unavailable", SET_ASIDE_TEXT)
        elif self._counts(message):
            self._reject(Reason.SET_ASIDE, SET_ASIDE_TEXT, message.fields)

    def on_broken_stream(self, text: str) -> None:
        self._end("wrong_type", text)

    def turn_away(self, second: Outbox) -> None:
        second.say(self._refusal("already_open", "The session is already open"))

    def keep_alive(self, due: Due) -> None:
        self.outbox.say(self._codec.encode("heartbeat" if due is Due.HEARTBEAT else "test-request"))

    def on_events(self, delivery: Delivery) -> None:
        runs.deliver(self, delivery, self._report_run)

    def report(self, event: Event, at_ns: int) -> None:
        self._reports.report(event, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._reports.mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        error = self._codec.utp.code("error", "dropped")
        self._send("reject", {"time": self.now_ns // SECOND_NS, "error": error, "text": text})

    def _report_run(self, run: runs.Run, at_ns: int) -> None:
        self.outbox.send_all(self._reports.write_run(run, self.filing.next_number, at_ns))

    def _on_logon(self, last_received: int) -> None:
        if self.faults.refusal:
            self._end("unavailable", self.faults.refusal)
            return
        if self.spec.reset is Reset.LOGON:
            self.reset_numbers()
        first, newest = last_received + 1, self.filing.next_number - 1
        if not _NO_REPLAY <= last_received <= newest:
            self._repeats.note_wanted(first)
            self._end("sequence", f"The last number sent is {newest}")
            return
        if last_received == _NO_REPLAY:
            first = newest + 1
            self._repeats.waive()
        elif pruned := self.filing.refuses_replay(first):
            self._end("sequence", PRUNED_TEXT.format(pruned))
            return
        self._unreadable = 0
        self.log_on(Liveness(self.spec.heartbeat_ns, 0, self.steady_ns))
        self.outbox.say(self._codec.encode("logon", last_received=self.next_in - 1, user=self.name))
        self.filing.receipts.begin(self.outbox, first)
        if first <= newest:
            self.outbox.replay(first, newest)
        self._repeats.send()

    def _repeat(self, frame: bytes) -> None:
        message = self._codec.decode(frame)
        if message.name != "session-status":
            self._send(message.name, message.fields)

    def _counts(self, message: Message) -> bool:
        sequence = message.fields["sequence"]
        if sequence == _UNCHECKED:
            return True
        if not self.next_in <= sequence <= self.next_in + self._unreadable:
            self._end("sequence", f"Expected number {self.next_in}, got {sequence}")
            return False
        self.next_in, self._unreadable = sequence + 1, 0
        return True

    def _request(self, message: Message, received_ns: int) -> None:
        try:
            self.check_rate(received_ns)
            self.router.send(self._requests.command(message, received_ns))
        except RejectionError as error:
            self._reject(error.reason, error.text, message.fields)
        except MalformedError as error:
            self._reject(Reason.MALFORMED, str(error), message.fields)

    def _reject(self, reason: Reason, text: str, request: Fields) -> None:
        self.emit(MessageRefused(reason, text))
        ids = {name: request.get(name, 0) for name in ("client_id", "original_id")}
        self._reports.reject(reason, text, self.now_ns, ids)

    def _end(self, reason: str, text: str) -> None:
        self.outbox.abandon_replays()
        self.outbox.say(self._refusal(reason, text))
        self.hang_up(text)

    def _refusal(self, reason: str, text: str) -> bytes:
        return self._codec.refusal(reason, text, self.next_in - 1, self.filing.next_number - 1)

    def _send(self, name: str, fields: Fields) -> None:
        fields["sequence"] = self.filing.next_number
        self.outbox.send(self._codec.encode_from(name, fields))
