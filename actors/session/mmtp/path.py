"""One MMTP connection: what both paths do, and then what each does alone."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from itertools import count, repeat

from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.outbox import Filing, Outbox
from simvenue.actors.signals import Replayed
from simvenue.codecs.events.session import MessageRefused, Path
from simvenue.codecs.fixed.layout import MalformedError, Message
from simvenue.codecs.instants import to_datetime
from simvenue.codecs.market import Reason
from simvenue.codecs.mmtp.codec import Data, MmtpCodec

# A member may be silent for so many heartbeats before it gets a Ping.
SILENT_HEARTBEATS = 6

_OUR_ID = re.compile(r"C(0[1-9]|[1-9][0-9]+)")


def message_id(number: int) -> str:
    return f"C{number}" if number > 9 else f"C0{number}"


class Stage(Enum):
    OPENED = auto()  # awaits CONX-REQ
    CONNECTED = auto()
    STARTED = auto()
    LEAVING = auto()  # awaits DCNX-ACK
    ENDED = auto()


_STARTED = Stage.STARTED


class MmtpPath(ABC):
    path: Path

    def __init__(self, filing: Filing, codec: MmtpCodec, connection: int) -> None:
        self._filing, self._session, self._codec = filing, filing.session, codec
        self.outbox = Outbox(filing, connection, self._restamp, self.path)
        self.stage = Stage.OPENED
        self.ending = ""
        self.deaf = False  # to data
        heartbeat_ns = filing.spec.heartbeat_ns
        self.liveness = Liveness(
            SILENT_HEARTBEATS * heartbeat_ns, 0, self._session.steady_ns, heartbeat_ns
        )
        self._leave_by_ns = 0
        self._sequence = 0  # of the last DATA-MSG on this connection
        self.taken: list[tuple[str, str]] = []  # the member's ids and references, not yet recorded

    @property
    @abstractmethod
    def last_id(self) -> str: ...

    @abstractmethod
    def _on_own(self, message: Message, frame: bytes, received_ns: int) -> bool:
        """A primitive that is particular to the path. False if it is out of context."""

    def awaits(self, sequence: int) -> bool:
        """Whether it would now take the member's DATA-MSG of that number."""
        return False

    def count(self, message_id: str, reference: str) -> None:
        """The one that it awaits."""
        self._sequence += 1
        self.taken.append((message_id, reference))

    def connect(self, options: str) -> None:
        self.stage = Stage.CONNECTED
        self.say("CONX-ACK", options=options)

    def say(self, name: str, data: bytes = b"", **fields: object) -> None:
        self.outbox.say(self._codec.encode(name, data, **fields))

    def end(self, text: str) -> None:
        self.stage, self.ending = Stage.ENDED, text

    def log_off(self, reason: str, patience_ns: int = 0) -> None:
        self.outbox.abandon_replays()
        self._filing.receipts.part(self.outbox)
        self.stage, self._leave_by_ns = Stage.LEAVING, self._session.steady_ns + patience_ns
        code = self._codec.mmtp.code("logoff", reason)
        self.say("DCNX-REQ", reason=code, last_sequence=self._sequence)

    def expel(self, text: str, reason: str = "abnormal") -> None:
        self.log_off(reason)
        self.end(text)

    def ping(self) -> None:
        stamp = f"{to_datetime(self._session.now_ns):%Y%m%d%H%M%S%f}".encode()
        self.say("SRVC-MSG", stamp, service=self._codec.mmtp.code("service", "ping"))

    def complain(self, error: str, text: str, frame: bytes = b"") -> None:
        crossed_logoff = self.stage is Stage.LEAVING and error == "out_of_context"
        reason = Reason.TOO_LATE if crossed_logoff else Reason.MALFORMED
        self._session.emit(MessageRefused(reason, text))
        code, culprit = self._codec.mmtp.code("error", error), frame
        if frame:
            culprit = self._codec.without_secrets(frame)
        self.say("ERR-IND", culprit, error=code, last_sequence=self._sequence)

    def on_message(self, message: Message, frame: bytes, received_ns: int) -> None:
        try:
            if not (self._on_own(message, frame, received_ns) or self._on_shared(message)):
                self.complain("out_of_context", f"{message.name} is out of context", frame)
        except MalformedError as error:
            self.complain("invalid_field", str(error), frame)

    def deadline_ns(self) -> int:
        return self._leave_by_ns if self.stage is Stage.LEAVING else self.liveness.deadline_ns()

    def on_deadline(self) -> None:
        if self.stage is Stage.LEAVING:
            self.end("logged off by the venue, with no reply")
        elif (due := self.liveness.due(self._session.steady_ns)) is Due.LOST:
            self.expel("no reply to the Ping")
        elif due is Due.TEST_REQUEST:
            self.ping()
        elif due is Due.HEARTBEAT:
            self.say("PRSC-MSG")

    def _on_shared(self, message: Message) -> bool:
        match message.name:
            case "SRVC-MSG":
                self._on_service(message)
            case "SYNC-REQ":
                self.say("SYNC-ACK", last_sequence=self._sequence, message_id=self.last_id)
            case "DCNX-REQ":
                self.say("DCNX-ACK", last_sequence=self._sequence)
                self.end("logged off by the member")
            case "DCNX-ACK" if self.stage is Stage.LEAVING:
                self.end("logged off by the venue")
            case name:
                return name in ("PRSC-MSG", "SYNC-ACK", "ERR-IND")
        return True

    def _on_service(self, message: Message) -> None:
        """The guide writes Ping and Pong, and the wire may have capitals, so either will do."""
        services = self._codec.mmtp.codes["service"]
        given = message.fields["service"].upper()
        if given == str(services["ping"]).upper():
            self.say("SRVC-MSG", message.data, service=services["pong"])
        elif given != str(services["pong"]).upper():
            raise MalformedError("the service type is unknown")

    def _restamp(self, piece: Replayed) -> list[bytes]:
        return []


class InPath(MmtpPath):
    """The venue receives, and so asks for the start."""

    path = Path.IN

    def __init__(
        self, filing: Filing, codec: MmtpCodec, connection: int, take: Callable[[Data, int], None]
    ) -> None:
        super().__init__(filing, codec, connection)
        self._take = take

    @property
    def last_id(self) -> str:
        return self.taken[-1][0] if self.taken else self._session.state.last_in_id

    def connect(self, options: str) -> None:
        super().connect(options)
        self.say("START-REQ", message_id=self.last_id)

    def awaits(self, sequence: int) -> bool:
        return sequence == self._sequence + 1 and self.stage is _STARTED and not self.deaf

    def accept(self, message: Message, frame: bytes) -> Data | None:
        """Count a DATA-MSG, if it is the one that is due."""
        data, due = self._codec.decode_data(message), self._sequence + 1
        if data.sequence != due:
            error = "sequence_too_high" if data.sequence > due else "sequence_too_low"
            self.complain(error, f"expected sequence number {due}, got {data.sequence}", frame)
            return None
        self.count(data.message_id, data.reference)
        return data

    def _on_own(self, message: Message, frame: bytes, received_ns: int) -> bool:
        if message.name == "DATA-MSG" and self.stage is _STARTED and not self.deaf:
            if data := self.accept(message, frame):
                self._take(data, received_ns)
            return True
        match message.name, self.stage:
            case "DATA-MSG", Stage.STARTED | Stage.LEAVING:
                pass  # the next start will ask for it again
            case "START-ACK", Stage.CONNECTED:
                self.stage, self._sequence = Stage.STARTED, message.fields["next_sequence"] - 1
            case "START-NACK", Stage.CONNECTED:
                self.expel("the member refused to start from the venue's last message id")
            case _:
                return False
        return True


class OutPath(MmtpPath):
    """The member receives, and so asks for the start."""

    path = Path.OUT
    _last_id = ""

    @property
    def last_id(self) -> str:
        return self._last_id

    def send(self, businesses: list[bytes]) -> None:
        """New messages. Their sequence numbers are given only as they go on the wire."""
        first, now_ns = self._filing.next_number, self._session.now_ns
        ids = list(map(message_id, range(first, first + len(businesses))))
        if self.outbox.ready:
            self.outbox.send_all(self._sequenced(ids, businesses))
            return
        for own_id, business in zip(ids, businesses, strict=True):
            self.outbox.replay_later(self._filing.next_number)
            self._filing.add(self._codec.frame_data(0, own_id, business, now_ns))

    def _on_own(self, message: Message, frame: bytes, received_ns: int) -> bool:
        if message.name != "START-REQ" or self.stage is Stage.LEAVING:
            return False
        asked, newest = message.fields["message_id"], self._filing.next_number - 1
        ours = _OUR_ID.fullmatch(asked)
        first = int(ours[1]) + 1 if ours else self._first_from_blank()
        # An id that a persist file has lost was still issued, and so is accepted.
        if self.stage is Stage.STARTED or (asked and not (ours and int(ours[1]) <= newest)):
            self._refuse("already_started" if self.stage is Stage.STARTED else "unknown_id", asked)
        elif asked and (pruned := self._filing.refuses_replay(first)):
            text = f"START-REQ from {asked}: the messages up to {message_id(pruned)} were pruned"
            self._session.emit(MessageRefused(Reason.UNKNOWN_REFERENCE, text))
            self._refuse("unknown_id", asked)
        else:
            self.stage, self._last_id = Stage.STARTED, asked
            self.say("START-ACK", next_sequence=self._sequence + 1, message_id=asked)
            self._filing.receipts.begin(self.outbox, first)
            if first <= newest:
                self.outbox.replay(first, newest)
        return True

    def _first_from_blank(self) -> int:
        """The day's first message, or an earlier one that may never have arrived."""
        state = self._session.state
        return min(state.first_of_day, state.doubts.first or state.first_of_day)

    def _refuse(self, reason: str, asked: str) -> None:
        code = self._codec.mmtp.code("start_refusal", reason)
        self.say("START-NACK", reason=code, message_id=asked)

    def _restamp(self, piece: Replayed) -> list[bytes]:
        codec = self._codec
        filed = [codec.decode_data(codec.decode(frame)) for frame in piece.frames]
        return self._sequenced([each.message_id for each in filed], [e.business for e in filed])

    def _sequenced(self, ids: list[str], businesses: list[bytes]) -> list[bytes]:
        if not ids:
            return []
        numbers, now_ns = count(self._sequence + 1), repeat(self._session.now_ns)
        self._sequence, self._last_id = self._sequence + len(ids), ids[-1]
        self.liveness.spoke(self._session.steady_ns)  # only data puts a heartbeat off
        return list(map(self._codec.frame_data, numbers, ids, businesses, now_ns))
