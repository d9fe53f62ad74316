"""The venue's numbers that cannot have reached the member, on any connection."""

from dataclasses import dataclass, replace

from simvenue.ops.audit.line import Mark
from simvenue.ops.audit.transcript import Entry

_MOST_HOLES = 1000


@dataclass(slots=True)
class Hole:
    first: int
    last: int
    lost: Entry | None  # what the first number carried
    rule: str  # that a member breaks by ignoring it
    shown: Mark | None = None  # by a later message, on this connection and since it was asked for
    first_shown_by: int = 0  # the number of the first message to show it, on any connection
    asked: Entry | None = None  # on this connection
    asked_before: Entry | None = None  # on an earlier one
    left_out_of: Entry | None = None  # a request that ended short of it

    @property
    def numbers(self) -> str:
        if self.first == self.last:
            return f"number {self.first}"
        return f"numbers {self.first} to {self.last}"


class Holes(list[Hole]):
    """In rising order."""

    def add(self, hole: Hole) -> None:
        if len(self) < _MOST_HOLES:
            self.append(hole)

    def fill(self, first: int, last: int) -> None:
        self._split(first)
        self._split(last + 1)
        self[:] = [each for each in self if not first <= each.first <= last]

    def ask(self, first: int, last: int, request: Entry) -> None:
        self._split(last + 1)
        for hole in self:
            if first <= hole.first <= last:
                hole.asked, hole.shown = request, None
            elif hole.first == last + 1 and hole.asked is None:
                hole.left_out_of, hole.shown = request, None

    def on_new_connection(self) -> None:
        for hole in self:
            hole.asked_before = hole.asked or hole.asked_before
            hole.asked = hole.shown = None

    def _split(self, at: int) -> None:
        for place, hole in enumerate(self):
            if hole.first < at <= hole.last:
                self.insert(place + 1, replace(hole, first=at, lost=None))
                hole.last = at - 1
                return
