"""Files a session's frames, and reads them back a piece at a time."""

from bisect import bisect_right
from operator import itemgetter

from msgspec.structs import replace

from simvenue.actors.core import Core
from simvenue.actors.history import Log
from simvenue.actors.persist_file.contents import contents
from simvenue.actors.persist_file.state import PersistFileState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import Reset, SessionSpec
from simvenue.codecs.events.recovery import SeriesKept
from simvenue.codecs.events.session import (
    DayBegun,
    Filed,
    FileTrimmed,
    FileTurned,
    LagBegan,
    LagEnded,
    Received,
    ReplayAsked,
    Sent,
    Taken,
)
from simvenue.codecs.operations import Operation, ShowFile
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_PIECE_MESSAGES = 1000


class PersistFile(Core[PersistFileState]):
    rest_s = 0.025  # no order waits for it, and a long replay leaves room for other members
    unhurried = frozenset({Received, Sent, Taken})

    def __init__(self, session: SessionSpec, state: PersistFileState, log: Log) -> None:
        super().__init__(session.persist_file, state, upstream=(session.name,))
        self._session = session.name
        self._keeps_series = session.reset is Reset.DAY and not session.ids_go_on
        self._log = log

    def start(self) -> None:
        """The frames are in the journal already, so a kill has lost nothing."""

    def on_event(self, event: Event, delivery: Delivery) -> None:
        match event:
            case Received():
                self.emit(Filed(delivery.position, received=len(event.frames)))
            case Sent():
                if self._keeps_series and not self.state.keeps_series:
                    self.emit(SeriesKept())
                self.emit(Filed(delivery.position, 0, len(event.frames), event.series, event.first))
                if self.state.marks and self.state.marks[-1][0] == event.first:
                    self._trim()
            case Taken():
                self.emit(Filed(delivery.position, received=len(event.messages)))
            case DayBegun():
                self.emit(FileTurned(delivery.position))
            case LagBegan() | LagEnded():
                self.emit(event)
            case ReplayAsked():
                self._replay(event)

    def on_operation(self, operation: Operation) -> object:
        if not isinstance(operation, ShowFile):
            return super().on_operation(operation)
        deliveries = self._log.inbox(
            self.name, {self._session: max(self.state.day_position - 1, 0)}
        )
        return contents(deliveries, self.state, operation.limit)

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, ReplayAsked):
            self._answer(item, item.last, [])

    def _trim(self) -> None:
        """As the index gains a mark, it loses those that point only at pruned records."""
        marks = self.state.marks
        if len(marks) > 1:
            oldest = self._log.first_addressed(self.name, self._session)
            if oldest >= marks[1][1]:
                self.emit(FileTrimmed(oldest))

    def _replay(self, asked: ReplayAsked) -> None:
        """A piece is either wholly held, or wholly lost or pruned."""
        ahead = (each for each in self.state.lost if each[1] >= asked.first)
        lost_first, lost_last = next(ahead, (asked.last + 1, 0))
        if lost_first <= asked.first:
            self._answer(asked, min(lost_last, asked.last), [])
            return
        last, frames = self._read(replace(asked, last=min(asked.last, lost_first - 1)))
        self._answer(asked, last, frames, pruned=not frames and self._is_pruned(asked))

    def _answer(
        self, asked: ReplayAsked, last: int, frames: list[bytes], *, pruned: bool = False
    ) -> None:
        piece = Replayed(asked.connection, asked.series, asked.first, last, tuple(frames), pruned)
        self.tell(self._session, piece)

    def _is_pruned(self, asked: ReplayAsked) -> bool:
        """Or else the number was never filed, like that of a refused logon's Logout."""
        if not asked.first:
            return False
        oldest = self._log.first_addressed(self.name, self._session)
        marks = self.state.marks_of(asked.series)
        if any(number <= asked.first and 0 < oldest <= at for number, at in marks):
            return False
        if not marks or marks[0][0] > asked.first:
            return True
        held = self._log.inbox(self.name, {self._session: marks[0][1] - 1})
        sent = (each for delivery in held for each in delivery.events if isinstance(each, Sent))
        first = next((each for each in sent if each.series >= asked.series), None)
        return first is None or (first.series, first.first) > (asked.series, asked.first)

    def _read(self, asked: ReplayAsked) -> tuple[int, list[bytes]]:
        """The piece's last number, and its frames."""
        marks = self.state.marks_of(asked.series)
        if not marks:
            return asked.last, []
        _, position = marks[max(bisect_right(marks, asked.first, key=itemgetter(0)) - 1, 0)]
        frames: list[bytes] = []
        end = min(asked.first + _PIECE_MESSAGES, asked.last + 1)
        for delivery in self._log.inbox(self.name, {self._session: position - 1}):
            for event in delivery.events:
                if not isinstance(event, Sent) or event.series < asked.series:
                    continue
                wanted = asked.first + len(frames)
                if event.series > asked.series:
                    return wanted - 1 if frames else asked.last, frames
                if event.first > wanted:  # pruned, perhaps during this very read
                    return (wanted if frames else min(event.first, asked.last + 1)) - 1, frames
                frames += event.frames[wanted - event.first : end - event.first]
                if asked.first + len(frames) == end:
                    return end - 1, frames
        return asked.first + len(frames) - 1 if frames else asked.last, frames
