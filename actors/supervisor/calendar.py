"""Business days and timetables, as functions of market time."""

from datetime import date, datetime, time, timedelta

from simvenue.actors.specs import UnitSpec, VenueSpec
from simvenue.codecs.instants import to_datetime, to_instant
from simvenue.codecs.market import Phase

_DAY = timedelta(days=1)


class Calendar:
    def __init__(self, venue: VenueSpec) -> None:
        self._zone = venue.zone
        self._timetables = [unit.timetable for unit in venue.units.values()]

    def local(self, market_ns: int) -> datetime:
        return to_datetime(market_ns).astimezone(self._zone)

    def instant(self, moment: datetime) -> int:
        return to_instant(moment if moment.tzinfo else moment.replace(tzinfo=self._zone))

    def business_day(self, market_ns: int) -> date:
        """On a day when no unit trades, the last business day still stands."""
        day = self.local(market_ns).date()
        while not self._trades_on(day):
            day -= _DAY
        return day

    def next_business_day_ns(self, after: date) -> int:
        day = after + _DAY
        while not self._trades_on(day):
            day += _DAY
        return self._at(day, time.min)

    def phase(self, unit: UnitSpec, market_ns: int) -> Phase:
        if unit.timetable is None:
            return Phase.CONTINUOUS
        day = self.local(market_ns).date()
        steps = unit.timetable.steps if day.weekday() in unit.timetable.weekdays else ()
        begun = [phase for at, phase in steps if self._at(day, at) <= market_ns]
        return begun[-1] if begun else Phase.CLOSED

    def next_boundary_ns(self, market_ns: int) -> int:
        """The next step of any timetable, or else midnight."""
        day = self.local(market_ns).date()
        steps = (self._at(day, at) for each in self._timetables if each for at, _ in each.steps)
        return min((at for at in steps if at > market_ns), default=self._at(day + _DAY, time.min))

    def _trades_on(self, day: date) -> bool:
        return any(each is None or day.weekday() in each.weekdays for each in self._timetables)

    def _at(self, day: date, at: time) -> int:
        return self.instant(datetime.combine(day, at))
