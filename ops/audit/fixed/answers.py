"""What a member must answer at once, and what the venue could not make sense of."""

from collections.abc import Iterator

from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.market import Reason
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fixed.family import Family
from simvenue.ops.audit.fixed.message import Message
from simvenue.ops.audit.judge import Judge
from simvenue.ops.audit.line import Line, Mark
from simvenue.ops.audit.transcript import Entry

_OUT_OF_TURN = ("Expected number", "expected sequence number")
_BROKEN_FRAME = ("a frame must", "a frame's length must")
_CROSSING_NS = 500 * MILLISECOND_NS


class Answers(Judge[Message]):
    def __init__(self, book: Casebook, family: Family, frames: Frames) -> None:
        super().__init__(book)
        self._family, self._frames, self._answers = family, frames, family.answers
        self._owed: dict[tuple[Line, str], Mark] = {}
        self._last_beat: dict[Line, int] = {}
        self._refused_at = 0  # the position of the latest refusal that was charged

    def on_out(self, line: Line, message: Message) -> None:
        name = self._name_of(message)
        if name in self._answers and not line.leaving:
            self._owed.setdefault((line, self._answers[name]), line.mark(message.entry))
        line.leaving |= name in self._family.farewells
        if name == self._family.venues_heartbeat:
            self._learn_interval(line, message.entry.at_ns)
        else:
            self._last_beat.pop(line, None)
        if interval_s := message.whole(self._family.interval_field):
            line.heartbeat_ns = interval_s * 1000 * MILLISECOND_NS

    def on_in(self, line: Line, message: Message) -> None:
        name = self._name_of(message)
        self.book.exercise("malformed-message", "number-reused")
        line.leaving |= name in self._family.farewells
        if name in self._family.signs_of_life:
            self.book.exercise("heartbeat-missed")
        if asked := self._owed.pop((line, name), None):
            is_logout = name == self._family.logout_answer
            self.book.exercise("logout-ignored" if is_logout else "test-request-ignored")
            if self._family.answers_prove:
                line.prove(asked)
        for (owing, answer), mark in list(self._owed.items()):
            if owing is line and not line.leaving and line.is_overdue(mark):
                del self._owed[line, answer]
                summary = f"The member went on sending, and never gave the {answer} that was due."
                self.book.charge("test-request-ignored", summary, mark.entry, message.entry)

    def on_end(self, line: Line, end: Entry) -> None:
        logout = self._owed.get((line, self._family.logout_answer))
        self._owed = {key: mark for key, mark in self._owed.items() if key[0] is not line}
        self._last_beat.pop(line, None)
        if (
            logout
            and "no reply" in end.text
            and line.disturbed_ns < logout.entry.at_ns
            and line.heard.at_ns - logout.entry.at_ns > _CROSSING_NS
        ):
            summary = "The member went on sending after the venue's logout, and never answered it."
            self.book.charge("logout-ignored", summary, logout.entry, line.heard, end)
        if end.text.startswith(_OUT_OF_TURN) and not line.lost_inbound:
            summary = f"The venue ended the session: {end.text}."
            self.book.charge("number-reused", summary, line.heard, end)
        if end.text.startswith(_BROKEN_FRAME) and end.position != self._refused_at:
            summary = f"The venue ended the connection: {end.text}."
            self.book.charge("malformed-message", summary, line.heard, end)

    def on_note(self, line: Line | None, note: Entry) -> None:
        event = note.event
        if not (line and isinstance(event, MessageRefused) and event.reason is Reason.MALFORMED):
            return
        if not line.lost_inbound:
            self._refused_at = note.position
            rule = "number-reused" if event.text.startswith(_OUT_OF_TURN) else "malformed-message"
            self.book.charge(rule, f"The venue refused a message: {event.text}.", line.heard, note)

    def undecided(self) -> Iterator[str]:
        if any(answer != self._family.logout_answer for _, answer in self._owed):
            yield "test-request-ignored"

    def _name_of(self, message: Message) -> str:
        """A test request and its answer may be one message, and differ in a field."""
        frames = self._frames
        if not message.text("service"):
            return message.name
        types = frames.gist(message.entry.frame).types
        return next((each for each in types if each in (frames.probe, frames.answer)), message.name)

    def _learn_interval(self, line: Line, at_ns: int) -> None:
        """The config has it, but the journal shows it only in the venue's heartbeats."""
        if line in self._last_beat and not line.heartbeat_ns:
            line.heartbeat_ns = at_ns - self._last_beat[line]
        self._last_beat[line] = at_ns
