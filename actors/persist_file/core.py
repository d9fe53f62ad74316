"""Files a session's frames, and reads them back a piece at a time."""

from bisect import bisect_right
from operator import itemgetter

from simvenue.actors.core import Core
from simvenue.actors.history import Log
from simvenue.actors.persist_file.state import PersistFileState
from simvenue.actors.signals import Replayed
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.events.session import Filed, Received, ReplayAsked, Sent
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event

_PIECE_MESSAGES = 1000


class PersistFile(Core[PersistFileState]):
    def __init__(self, session: SessionSpec, state: PersistFileState, log: Log) -> None:
        super().__init__(session.persist_file, state, upstream=(session.name,))
        self._session = session.name
        self._log = log

    def start(self) -> None:
        """The frames are in the journal already, so a kill has lost nothing."""

    def on_event(self, event: Event, delivery: Delivery) -> None:
        match event:
            case Received():
                self.emit(Filed(delivery.position, received=len(event.frames)))
            case Sent():
                self.emit(Filed(delivery.position, 0, len(event.frames), event.series, event.first))
            case ReplayAsked():
                self._answer(event, self._read(event))

    def refuse(self, item: Event | bytes) -> None:
        if isinstance(item, ReplayAsked):
            self._answer(item, [])

    def _answer(self, asked: ReplayAsked, frames: list[bytes]) -> None:
        piece = Replayed(asked.connection, asked.series, asked.first, tuple(frames))
        self.tell(self._session, piece)

    def _read(self, asked: ReplayAsked) -> list[bytes]:
        marks = self.state.marks
        marked = bisect_right(marks, asked.first, key=itemgetter(0))
        if asked.series != self.state.series or not marked:
            return []
        frames: list[bytes] = []
        for delivery in self._log.inbox(self.name, {self._session: marks[marked - 1][1] - 1}):
            for event in delivery.events:
                if isinstance(event, Sent) and event.series == asked.series:
                    wanted = asked.first + len(frames)
                    frames += event.frames[wanted - event.first : asked.last + 1 - event.first]
                    if len(frames) >= min(_PIECE_MESSAGES, asked.last + 1 - asked.first):
                        return frames
        return frames
