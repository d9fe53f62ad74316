"""Business days and timetables, as functions of market time."""

from datetime import date, datetime, time, timedelta

from simvenue.actors.specs import Timetable, VenueSpec
from simvenue.codecs.instants import to_datetime, to_instant
from simvenue.codecs.market import Phase

_DAY = timedelta(days=1)


class Calendar:
    def __init__(self, venue: VenueSpec) -> None:
        self._zone = venue.zone
        self._timetables = [
            each for unit in venue.units.values() for each in unit.timetables.values()
        ]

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
        return self.instant(datetime.combine(day, time.min))

    def phase(self, timetable: Timetable | None, market_ns: int) -> Phase:
        if timetable is None:
            return Phase.CONTINUOUS
        begun = [phase for at_ns, phase in self._steps(timetable, market_ns) if at_ns <= market_ns]
        return begun[-1] if begun else Phase.CLOSED

    def next_boundary_ns(self, market_ns: int) -> int:
        """The next step of any timetable, or else midnight."""
        midnight = self.instant(datetime.combine(self.local(market_ns).date() + _DAY, time.min))
        steps = (
            at_ns
            for timetable in filter(None, self._timetables)
            for days in (0, 1)  # its midnight may not be the venue's
            for at_ns, _ in self._steps(timetable, market_ns, days)
        )
        return min([midnight, *(at_ns for at_ns in steps if at_ns > market_ns)])

    def _trades_on(self, day: date) -> bool:
        return any(each is None or day.weekday() in each.weekdays for each in self._timetables)

    def _steps(
        self, timetable: Timetable, market_ns: int, days: int = 0
    ) -> list[tuple[int, Phase]]:
        zone = timetable.zone or self._zone
        day = to_datetime(market_ns).astimezone(zone).date() + days * _DAY
        steps = timetable.steps if day.weekday() in timetable.weekdays else ()
        return [(to_instant(datetime.combine(day, at, zone)), phase) for at, phase in steps]
