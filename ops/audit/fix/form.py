"""Whether a FIX member's messages are well formed, as the venue's own checks found."""

from collections import deque

from simvenue.codecs.events.session import Garbled, MessageRefused
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.validation import Why
from simvenue.codecs.market import Reason
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.message import SESSION_TYPES, Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import Entry

# Another venue's dictionary may well allow these.
_OF_THE_DICTIONARY = (Why.INVALID_TAG, Why.TAG_NOT_IN_MESSAGE, Why.WRONG_VALUE, Why.INVALID_TYPE)
_RANGES = tags_named("BeginSeqNo EndSeqNo NewSeqNo")  # other rules judge their values
_MALFORMED_LOGON = ("SendingTime accuracy", "Required tag", "MsgSeqNum (")
_FATAL = ("Incorrect BeginString", "MsgSeqNum (", "A second Logon")


class Form(Judge[Message]):
    def __init__(self, book: Casebook) -> None:
        super().__init__(book)
        self._recent: deque[tuple[int, bool, Entry]] = deque(maxlen=min(book.window, 1000))
        self._complaints: deque[str] = deque(maxlen=1000)  # whose Rejects are yet to be seen

    def on_logon(self, line: Line, logon: Message) -> None:
        self.book.exercise("logon-not-first")

    def on_refusal(self, entry: Entry, logon: Message) -> None:
        if entry.frame and logon.type and "not a Logon" in entry.text:
            self.book.charge(
                "logon-not-first", "The member sent a message before any Logon.", entry
            )
        elif logon.type == MsgType.Logon and entry.text.startswith(_MALFORMED_LOGON):
            self.book.charge("malformed-message", f"A Logon was refused: {entry.text}.", entry)

    def on_in(self, line: Line, message: Message) -> None:
        self.book.exercise("garbled-frame-sent", "malformed-message")
        self._recent.append((message.number, message.is_duplicate, message.entry))
        if line.written is None and line.logon.frame and message.type not in SESSION_TYPES:
            summary = "A request followed the Logon before the venue's answer had been sent."
            self.book.charge("sent-before-logon-answer", summary, line.logon, message.entry)

    def on_note(self, line: Line | None, note: Entry) -> None:
        match note.event:
            case Garbled(text) if line:
                summary = f"The venue ignored what the member sent: {text}."
                self.book.charge("garbled-frame-sent", summary, line.heard, note)
            case MessageRefused(Reason.MALFORMED, text):
                self._complaints.append(text)

    def on_made(self, reject: Message) -> None:
        text = reject.get(Tag.Text)
        if reject.type != MsgType.Reject or text not in self._complaints:
            return
        self._complaints.remove(text)
        number, why = reject.whole(Tag.RefSeqNum), reject.whole(Tag.SessionRejectReason)
        recent = (each for each in reversed(self._recent) if each[0] == number)
        _, resent, refused = next(recent, (0, False, None))
        tag = reject.whole(Tag.RefTagID)
        if tag == Tag.OrigSendingTime or (tag in _RANGES and why == Why.WRONG_VALUE):
            return
        if not (resent and why == Why.SENDING_TIME):
            rule = "message-rejected" if why in _OF_THE_DICTIONARY else "malformed-message"
            summary = f"The venue rejected number {number}: {text}."
            self.book.charge(rule, summary, refused, reject.entry)

    def on_end(self, line: Line, end: Entry) -> None:
        if end.text.startswith(_FATAL):
            summary = f"The venue ended the session: {end.text}."
            self.book.charge("malformed-message", summary, line.heard, end)
