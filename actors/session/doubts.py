"""The part of a session's state that says which of its messages the member may have missed."""

from datetime import date

import msgspec
from msgspec import field

from simvenue.codecs.events.recovery import SERIES_KEPT


class EndedSeries(msgspec.Struct):
    """One that had messages, and that a roll ended."""

    series: int
    day: date | None
    first: int  # the first that is in doubt and has not been repeated; past `last` if none is
    last: int


class Doubts(msgspec.Struct):
    first: int | None = None  # of the present series; None until the member has logged on in it
    ended: list[EndedSeries] = field(default_factory=list)  # the oldest first

    def end_series(self, series: int, day: date | None, next_number: int) -> None:
        if next_number > 1:
            self.ended.append(EndedSeries(series, day, self.first or next_number, next_number - 1))
            del self.ended[:-SERIES_KEPT]

    def move(self, series: int, first: int) -> None:
        for each in self.ended:
            if each.series == series:
                each.first = first
