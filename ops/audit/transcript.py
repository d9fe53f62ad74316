"""What really went over a session's connections, in each direction, read from its records."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from operator import itemgetter

from simvenue.codecs.events import faults, gateway, session
from simvenue.codecs.events.meff import SequenceBegun
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.store import format
from simvenue.store.journal import Journal

LOST, HELD = "lost", "held"
KEPT_BYTES = 2048  # of a frame, once it has been judged

_NOTED = (
    *(faults.FaultStruck, faults.FaultBegan, faults.FaultEnded, faults.NumberSet),
    *(session.Garbled, session.MessageRefused, session.Deafened, session.LagEnded),
    *(session.NumbersReset, session.DayBegun, session.Resent, session.OutboundAdvanced),
    *(SequenceBegun, ClockSet),
)


class Step(Enum):
    LOGON = auto()  # the venue accepted the first frame of a connection
    REFUSAL = auto()  # it did not
    IN = auto()  # the member sent a frame, which a fault may then have lost
    MADE = auto()  # the venue made a frame
    OUT = auto()  # a frame reached the socket
    END = auto()  # of a connection that was logged on
    NOTE = auto()  # some other event


@dataclass(slots=True, eq=False)
class Entry:
    step: Step
    position: int
    at_ns: int
    connection: int = 0
    frame: bytes = b""
    path: Path | None = None
    text: str = ""  # why it was refused, or ended
    fate: str = ""
    event: Event | None = None
    watched: bool = False  # only what is OUT has reached the socket, resends included
    resets: bool = False  # the venue's numbers began again with this logon


def as_lost(entry: Entry) -> Entry:
    """Of a frame that was made, and has turned out not to have been written."""
    return replace(entry, fate=entry.fate or LOST)


def restarts_numbers(event: Event | None) -> bool:
    return isinstance(event, session.NumbersReset) or (
        isinstance(event, SequenceBegun) and event.sequence == 1
    )


class Transcript:
    """Unless a fault has the session watched, a frame is taken to go out as it is made."""

    def __init__(self, name: str, *, watched: bool = False) -> None:
        self.name = name
        self.protocol = ""
        self._watched = watched
        self._open: dict[int, Path | None] = {}
        self._reporting = 0  # the connection that takes numbered frames
        self._released = 0  # so many of the next frames were seen when they were held
        self._attempt: Entry | None = None
        self._at_ns = 0

    def entries(self, position: int, record: Record) -> Iterator[Entry]:
        self._at_ns = max(self._at_ns, record.at_ns)  # the wall clock may be stepped back
        self._position, self._attempt = position, None
        for event in record.events:
            if record.actor == self.name:
                yield from self._of_session(event, record)
            elif isinstance(event, gateway.ConnectionRefused) and event.session == self.name:
                self.protocol = self.protocol or event.protocol
                refusal = self._entry(Step.REFUSAL, event.connection, b"".join(event.frames))
                refusal.text = event.text
                yield refusal

    def _of_session(self, event: Event, record: Record) -> Iterator[Entry]:
        match event:
            case session.Received() | faults.Intercepted():
                self.protocol = event.protocol
                yield from self._inbound(event, record)
            case session.Sent() | session.Spoken():
                connection = getattr(event, "connection", self._reporting)
                for frame in event.frames:
                    yield self._entry(Step.MADE, connection, frame)
                    if not self._watched:
                        yield self._entry(Step.OUT, connection, frame)
            case faults.Wrote():
                for frame in event.frames:
                    yield self._entry(Step.OUT, event.connection, frame)
            case faults.WatchBegan() | faults.WatchEnded():
                self._watched = isinstance(event, faults.WatchBegan)
            case faults.Released(lost=False):
                self._released += 1
            case session.LoggedOn():
                self._attempt = None
            case session.LogonRefused():
                if self._attempt is None or self._attempt.connection != event.connection:
                    refusal = self._entry(Step.REFUSAL, event.connection)
                    refusal.text = event.text
                    yield refusal
                self._attempt = None
            case session.PathEnded():
                yield from self._end([event.connection], event.text)
            case session.Disconnected():
                yield from self._end(list(self._open), event.text)
            case _ if isinstance(event, _NOTED):
                if not (self._attempt and restarts_numbers(event)):
                    note = self._entry(Step.NOTE, getattr(event, "connection", None) or 0)
                    note.event = event
                    yield note

    def _inbound(
        self, event: session.Received | faults.Intercepted, record: Record
    ) -> Iterator[Entry]:
        connection, frames = event.connection, event.frames
        fate = (HELD if event.held else LOST) if isinstance(event, faults.Intercepted) else ""
        if connection not in self._open:
            if fate != HELD and frames:
                yield from self._first(event, record, fate)
            self._released = 0
            frames = frames[1:] if connection in self._open else ()
        elif not fate:
            frames, self._released = frames[self._released :], max(self._released - len(frames), 0)
        for frame in frames:
            entry = self._entry(Step.IN, connection, frame)
            entry.fate = fate
            yield entry

    def _first(
        self, event: session.Received | faults.Intercepted, record: Record, fate: str
    ) -> Iterator[Entry]:
        """A transcript that begins in the middle of a connection has a LOGON without a frame."""
        connection, frame = event.connection, event.frames[0]
        later = record.events[record.events.index(event) :]
        ends = (session.LoggedOn, session.LogonRefused)
        place, outcome = next(
            (
                (n, e)
                for n, e in enumerate(later)
                if isinstance(e, ends) and e.connection == connection
            ),
            (0, None),
        )
        entry = self._entry(Step.LOGON, connection, frame)
        entry.path, entry.fate = event.path, fate
        entry.resets = any(map(restarts_numbers, later[:place]))
        self._attempt = entry if outcome else None
        if event.path is not Path.IN and not (fate and self._open):
            self._reporting = self._reporting if self._reporting in self._open else connection
        if isinstance(outcome, session.LogonRefused) or fate:
            entry.step, entry.text = Step.REFUSAL, getattr(outcome, "text", "")
            yield entry
            return
        self._open[connection] = event.path
        if outcome is None and event.path is None:
            entry.frame = b""
            yield entry
            entry = self._entry(Step.IN, connection, frame)
        yield entry

    def _end(self, connections: list[int], text: str) -> Iterator[Entry]:
        for connection in filter(self._open.__contains__, connections):
            end = self._entry(Step.END, connection)
            end.text = text
            del self._open[connection]
            yield end

    def _entry(self, step: Step, connection: int, frame: bytes = b"") -> Entry:
        path = self._open.get(connection)
        return Entry(
            step, self._position, self._at_ns, connection, frame, path, watched=self._watched
        )


def gateway_nodes(journal: Journal) -> list[str]:
    """Those that have a record, since only their streams hold the logons that they refused."""
    names = (each[len(format.STREAMS) : -1].decode() for each in journal.prefixes(format.STREAMS))
    return [name for name in names if _is_gateway(journal, name)]


def records_of(journal: Journal, actors: list[str], after: int = 0) -> Iterator[tuple[int, Record]]:
    """In the journal's order, up to its head as it is now."""
    head = journal.head()
    streams = (journal.stream(actor, after) for actor in actors)
    for position, record in heapq.merge(*streams, key=itemgetter(0)):
        if position > head:
            return
        yield position, record


def _is_gateway(journal: Journal, name: str) -> bool:
    events = (event for _, record in journal.stream(name) for event in record.events)
    return type(next(events, None)).__module__ == gateway.__name__
