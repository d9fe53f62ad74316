"""Market time: the wall clock plus an offset that the operator can raise. It never goes back."""

from datetime import date, datetime
from functools import lru_cache

from simvenue.actors.core import Core
from simvenue.actors.specs import VenueSpec
from simvenue.actors.supervisor.calendar import Calendar
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.codecs.events.supervisor import ClockSet, PhaseScheduled, WallClockStepped
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Phase
from simvenue.codecs.operations import RefusedError
from simvenue.codecs.value import Value

_MAX_ADVANCE_NS = 366 * 86_400 * SECOND_NS
_MAX_OFFSET_NS = 100 * _MAX_ADVANCE_NS  # instants must fit in 64 bits


class ClockView(Value, frozen=True):
    market_time: datetime
    business_day: date
    ahead_s: float


class MarketClock:
    def __init__(self, supervisor: Core[SupervisorState], venue: VenueSpec) -> None:
        self._supervisor = supervisor
        self._venue = venue
        self._calendar = Calendar(venue)
        self._next_boundary_ns = lru_cache(maxsize=1)(self._calendar.next_boundary_ns)
        self._clock = supervisor.state.clock or ClockSet(date.min, 0, 0)

    @property
    def day(self) -> date:
        return self._clock.day

    def start(self) -> None:
        """Live through the time that the venue was down, and tell any new actor the date."""
        supervisor, clock = self._supervisor, self._clock
        if forked := supervisor.state.forked:
            offset_ns = forked.market_ns - supervisor.now_ns
            self._clock = ClockSet(clock.day, clock.market_ns, offset_ns, supervisor.stepped_ns)
        if self._supervisor.state.clock is not None:
            self.catch_up()
        self._reach(max(self._now_ns(), self._clock.market_ns), self._clock.offset_ns, to_all=True)

    def deadline_ns(self) -> int:
        if self._supervisor.stepped_ns != self._clock.stepped_ns:
            return self._supervisor.steady_ns
        return self._next_boundary_ns(self._clock.market_ns) - self._clock.lead_ns

    def follow_wall_clock(self) -> None:
        """Market time goes on from where it stood after a step back, and follows a step forward.

        A step forward that undoes most of the earlier steps back takes their offset off again.
        """
        supervisor = self._supervisor
        step_ns = supervisor.stepped_ns - self._clock.stepped_ns
        if not step_ns:
            return
        earlier_ns = supervisor.state.made_up_ns
        made_up_ns = -min(step_ns, earlier_ns) if step_ns < 0 or 2 * step_ns > earlier_ns else 0
        supervisor.emit(WallClockStepped(step_ns, made_up_ns))
        self._move(self._clock.offset_ns + made_up_ns)

    def catch_up(self) -> None:
        self.follow_wall_clock()
        self._pass_boundaries(self._clock.offset_ns)

    def advance(self, by_ns: int) -> None:
        if by_ns < 0:
            raise RefusedError(f"market time cannot go back; it is {self.view().market_time}")
        offset_ns = self._clock.offset_ns + by_ns
        if by_ns > _MAX_ADVANCE_NS or offset_ns > _MAX_OFFSET_NS:
            raise RefusedError("market time advances by at most 366 days at once, and 100 years")
        self._move(offset_ns)

    def advance_to(self, moment: datetime) -> None:
        self.advance(self._calendar.instant(moment) - self._now_ns())

    def roll_day(self) -> None:
        today = max(self._clock.day, self._calendar.business_day(self._now_ns()))
        self.advance(self._calendar.next_business_day_ns(today) - self._now_ns())

    def view(self) -> ClockView:
        moment = self._calendar.local(self._now_ns())
        return ClockView(moment, self._clock.day, self._clock.offset_ns / SECOND_NS)

    def _now_ns(self) -> int:
        return self._supervisor.now_ns + self._clock.offset_ns

    def _move(self, offset_ns: int) -> None:
        self._pass_boundaries(offset_ns)
        self._reach(max(self._supervisor.now_ns + offset_ns, self._clock.market_ns), offset_ns)

    def _pass_boundaries(self, offset_ns: int) -> None:
        target_ns = self._supervisor.now_ns + offset_ns
        while (boundary_ns := self._next_boundary_ns(self._clock.market_ns)) <= target_ns:
            self._reach(boundary_ns, offset_ns)

    def _reach(self, market_ns: int, offset_ns: int, *, to_all: bool = False) -> None:
        supervisor, venue = self._supervisor, self._venue
        day = max(self._calendar.business_day(market_ns), self._clock.day)
        to_all |= day != self._clock.day
        moved = offset_ns != self._clock.offset_ns
        sessions = (s.name for s in venue.sessions.values() if to_all or (moved and s.trader))
        self._clock = ClockSet(day, market_ns, offset_ns, supervisor.stepped_ns)
        supervisor.emit(self._clock, *venue.units, *sessions)
        for unit in venue.units.values():
            for hours, timetable in unit.timetables.items():
                phase = self._calendar.phase(timetable, market_ns)
                if phase is not supervisor.state.phases.get(unit.name + hours, Phase.CONTINUOUS):
                    supervisor.emit(PhaseScheduled(unit.name, phase, hours), unit.name)
