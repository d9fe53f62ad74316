"""A persist file's state: counts, and a sparse index into its session's records."""

from bisect import bisect_right
from operator import itemgetter

from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.events.recovery import SERIES_KEPT, SeriesKept
from simvenue.codecs.events.session import Filed, FileTrimmed, FileTurned, LagBegan, LagEnded, Path
from simvenue.codecs.value import Event

_MESSAGES_PER_MARK = 500
_EVENTS_PER_SNAPSHOT = 1000  # each is a record of its own, and so slow to fold


class PersistFileState(State, dict=True):
    received: int = 0
    sent: int = 0
    series: int = 0
    marks: list[tuple[int, int]] = field(default_factory=list)  # sequence number and position
    next_number: int = 1
    day_position: int = 0  # of the session's record in which its day or its series began
    lagging_from: int | None = None  # the first number of an outbound tail
    lost: list[tuple[int, int]] = field(default_factory=list)  # first and last numbers
    keeps_series: bool = False  # since the roll resets its session's numbers
    earlier_marks: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # by series

    def summary(self) -> tuple[int, ...]:
        return self.received, self.sent, self.series, len(self.marks)

    def size(self) -> int:
        return len(self.marks)

    def snapshot_after(self, configured_events: int) -> int:
        return super().snapshot_after(min(configured_events, _EVENTS_PER_SNAPSHOT))

    def marks_of(self, series: int) -> list[tuple[int, int]]:
        return self.marks if series == self.series else self.earlier_marks.get(series, [])

    def resends_from(self) -> int | None:
        """The position of its series' first message, if that may be needed after the roll."""
        return self.marks[0][1] if self.keeps_series and self.marks else None

    def apply(self, event: Event) -> None:
        match event:
            case Filed():
                self._file(event)
            case SeriesKept():
                self.keeps_series = True
            case FileTurned():
                self.day_position = event.position
            case FileTrimmed():
                del self.marks[: bisect_right(self.marks, event.position, key=itemgetter(1)) - 1]
                self.lost = [each for each in self.lost if each[1] >= self.marks[0][0]]
            case LagBegan(path=Path.OUT):
                self.lagging_from = self.next_number
            case LagEnded():
                first, self.lagging_from = self.lagging_from, None
                if event.lost and first is not None and first < self.next_number:
                    self.lost.append((first, self.next_number - 1))

    def _file(self, event: Filed) -> None:
        self.received += event.received
        self.sent += event.sent
        if not event.sent:
            return
        if event.series != self.series:
            if self.keeps_series and self.marks:
                earlier = [*self.earlier_marks.items(), (self.series, self.marks)]
                self.earlier_marks = dict(earlier[-SERIES_KEPT:])
            self.series, self.marks, self.day_position = event.series, [], event.position
        self.next_number = event.first + event.sent
        if not self.marks or event.first >= self.marks[-1][0] + _MESSAGES_PER_MARK:
            self.marks.append((event.first, event.position))
