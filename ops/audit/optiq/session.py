"""What Optiq asks of a member's session, beside its recovery."""

from simvenue.codecs.events.session import MessageRefused, NumbersReset
from simvenue.codecs.market import Reason
from simvenue.codecs.optiq.settings import Settings
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import BY_THE_MEMBER, Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry

_FLOODED = "The member sent far more"
_BY_THE_MEMBER = (*BY_THE_MEMBER, "the member logged out")
_TRIES_OF_A_LOOP = 5


class Conduct(Judge[Message]):
    """Any message answers a TestRequest, so only silence is a finding."""

    def __init__(self, book: Casebook, settings: Settings) -> None:
        super().__init__(book)
        self._settings = settings
        self._asked: Mark | None = None  # the first TestRequest that no Heartbeat has followed

    def on_logon(self, line: Line, logon: Message) -> None:
        login = f"{logon.text('logicalAccessID')}.{logon.text('oEPartitionID')}"
        line.heartbeat_ns = self._settings.heartbeats_ns.get(login, 0)
        self._asked = None

    def on_out(self, line: Line, message: Message) -> None:
        if message.name == "TestRequest" and self._asked is None:
            self._asked = line.mark(message.entry)

    def on_in(self, line: Line, message: Message) -> None:
        if self._asked is None:
            return
        self.book.exercise("test-request-ignored")
        if message.name == "Heartbeat":
            self._asked = None
        elif line.is_overdue(self._asked) and not line.leaving:
            summary = "The member went on sending, and never answered with a Heartbeat."
            self.book.charge("test-request-not-echoed", summary, self._asked.entry, message.entry)
            self._asked = None

    def on_note(self, line: Line | None, note: Entry) -> None:
        match note.event:
            case MessageRefused(Reason.UNSUPPORTED, text) if line:
                summary = f"The venue refused a message: {text}."
                self.book.charge("message-rejected", summary, line.heard, note)

    def on_end(self, line: Line, end: Entry) -> None:
        if end.text.startswith(_FLOODED):
            summary = "The member sent so far over its rate that the venue logged it out."
            self.book.charge("throttle-ignored", summary, line.heard, end)


class Jumps(Judge[Message]):
    """A member that takes a fail-over's jump for a loss asks for the same numbers without end."""

    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self._made = 0
        self._jumps: dict[int, Entry] = {}  # the message after each, by the number before it
        self._jump: Entry | None = None  # from which this connection's Logon asked
        self._tries: list[Entry] = []

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, NumbersReset):
            self._made, self._jumps = 0, {}

    def on_made(self, message: Message) -> None:
        if number := message.whole("msgSeqNum"):
            if 0 < self._made < number - 1:
                self.book.keep(self._jumps, self._made, message.entry, "jumps")
            self._made = number

    def on_logon(self, line: Line, logon: Message) -> None:
        if (jump := self._jumps.get(logon.whole("lastMsgSeqNum"))) is not self._jump:
            self._jump, self._tries = jump, []
        if jump:
            self.book.exercise("logon-loop")

    def on_end(self, line: Line, end: Entry) -> None:
        is_own = end.text.startswith(_BY_THE_MEMBER)
        if not (self._jump and is_own) or self.book.was_interrupted(line.logon.at_ns, end.at_ns):
            return
        self._tries.append(line.logon)
        if len(self._tries) == _TRIES_OF_A_LOOP:
            summary = (
                f"The numbers jumped at a fail-over. The member hung up {_TRIES_OF_A_LOOP} times,"
                " and asked each time for the numbers that were skipped."
            )
            self.book.charge("logon-loop", summary, self._jump, *self._tries[:2], end)


class RequestNumbers(Judge[Message]):
    """The exchange records clMsgSeqNum, and never checks it."""

    _last: int | None = None  # that reached the venue today

    def on_note(self, line: Line | None, note: Entry) -> None:
        if isinstance(note.event, NumbersReset):
            self._last = None

    def on_out(self, line: Line, message: Message) -> None:
        if message.name == "LogonAck":
            self._last = message.whole("lastClMsgSeqNum") or None

    def on_in(self, line: Line, message: Message) -> None:
        if "clMsgSeqNum" not in message.fields or message.entry.fate:
            return
        number, last = message.whole("clMsgSeqNum"), self._last
        if last is not None and number <= last:
            summary = f"A request had clMsgSeqNum {number}, after one with {last}."
            self.book.charge("request-number-not-rising", summary, message.entry)
        self._last = number
