"""A persist file's state: counts, and a sparse index into its session's records."""

from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.events.session import Filed
from simvenue.codecs.value import Event

_MESSAGES_PER_MARK = 500


class PersistFileState(State, dict=True):
    received: int = 0
    sent: int = 0
    series: int = 0
    marks: list[tuple[int, int]] = field(default_factory=list)  # sequence number and position

    def summary(self) -> tuple[int, ...]:
        return self.received, self.sent, self.series, len(self.marks)

    def size(self) -> int:
        return len(self.marks)

    def apply(self, event: Event) -> None:
        if not isinstance(event, Filed):
            return
        self.received += event.received
        self.sent += event.sent
        if not event.sent:
            return
        if event.series != self.series:
            self.series, self.marks = event.series, []
        if not self.marks or event.first >= self.marks[-1][0] + _MESSAGES_PER_MARK:
            self.marks.append((event.first, event.position))
