"""The time zone and the timetables, which decide the business day and the phases."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import groupby
from zoneinfo import ZoneInfo

from simvenue.actors.specs import SUPERVISOR, Reset, Timetable, UnitSpec
from simvenue.actors.supervisor.calendar import Calendar
from simvenue.actors.trading_unit.book import CALL_PHASES
from simvenue.actors.trading_unit.phases import lasts_until
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Phase
from simvenue.ops.server.edits.books import has_own_phase
from simvenue.ops.server.edits.findings import Finding, Weight, listed, loss, note
from simvenue.ops.server.edits.last_run import LastRun
from simvenue.ops.server.edits.negotiations import open_on
from simvenue.ops.server.edits.situation import Situation

_WEEK_NS = 8 * 86_400 * SECOND_NS  # every timetable has repeated itself by then


class Calendars:
    """The last config's and the new one's, each followed to the same moment.

    Without a record of the last config, that moment is the last of which the journal tells.
    """

    def __init__(self, situation: Situation, clock: ClockSet) -> None:
        self._situation, self._clock, last = situation, clock, situation.last
        self._new = Calendar(situation.venue)
        self._old = _calendar_of(situation, last) if last else None
        forked = situation.supervisor.forked
        start_ns = forked.market_ns if forked else situation.now_ns + clock.offset_ns
        start_ns = max(start_ns, clock.market_ns)
        self._until_ns = start_ns if last else max(self._last_heard_ns(), clock.market_ns)
        self._old_day = self._day(self._old, self._until_ns)
        self._new_day = self._day(self._new, self._until_ns)
        guessed = self._new if self._new_day == self._old_day else None
        self.day_ends = self._day(self._old or guessed, start_ns) > clock.day  # under either

    def findings(self) -> Iterator[Finding]:
        situation, last = self._situation, self._situation.last
        zone = situation.venue.zone.key
        change = f"has another timezone ({zone}) or other weekdays"
        if last and last.zone != zone:
            change = f"changes the timezone from {last.zone} to {zone}"
        elif last:
            change = "changes the weekdays on which units trade"
        if self._new_day > self._old_day:
            yield self._early_roll(f"{change}, which begins {self._new_day} at once")
        elif last and last.zone != zone:
            yield note(f"the config {change}; the business day is still {self._new_day}")
        for name in filter(situation.venue.units.__contains__, situation.units):
            for hours, timetable in situation.venue.units[name].timetables.items():
                yield from self._phases(name, hours, timetable)

    def _early_roll(self, change: str) -> Finding:
        situation = self._situation
        orders = [
            order
            for state in situation.units.values()
            for order in state.orders.values()
            if not situation.is_generated(order)
        ]
        today = self._old_day == self._clock.day
        ending = sum(
            bool(each.open)
            and (today or lasts_until(each, self._old_day))
            and not lasts_until(each, self._new_day)
            for each in orders
        )
        held = {
            "live orders": ending,
            "trades": today and any(each.filled for each in orders),
            "negotiations": today and any(map(open_on, situation.units.values())),
            "declarations": today and any(s.declared.settled for s in situation.units.values()),
            "numbered messages": today and any(map(self._numbers_by_day, situation.sessions)),
        }
        things = [thing for thing, is_held in held.items() if is_held]
        if things:
            return loss(f"the business day {self._old_day}", things, change, orders=ending)
        text = f"the business day {self._old_day} ends, as the config {change}"
        return Finding(Weight.INTENDED, text, text)

    def _numbers_by_day(self, session: str) -> bool:
        spec, state = self._situation.venue.sessions.get(session), self._situation.sessions[session]
        daily = spec is not None and (spec.reset is Reset.DAY or spec.ids_go_on)
        return daily and state.next_out > state.first_of_day

    def _phases(self, name: str, hours: str, timetable: Timetable | None) -> Iterator[Finding]:
        situation, state = self._situation, self._situation.units[name]
        scheduled = situation.supervisor.phases.get(name + hours, Phase.CONTINUOUS)
        new, old = self._lived(self._new, timetable, scheduled), [scheduled]
        if self._old and situation.last:
            kept = situation.last.units[name].timetables.get(hours)
            old = self._lived(self._old, kept.spec() if kept else None, scheduled)
        if new == old:
            return
        books = {
            symbol: book
            for symbol, book in state.books.items()
            if hours == (book.instrument.contract.hours if book.instrument.contract else "")
        }
        live = {
            order.terms.symbol
            for order in state.every_live_order()
            if not situation.is_generated(order)
        }
        own = [symbol for symbol, book in books.items() if has_own_phase(situation, state, book)]
        called = [s for s, book in books.items() if book.phase in CALL_PHASES and s in live]
        things = [f"the phase set for {listed(own)}"] if own else []
        things += [f"an auction under way in {listed(called)}"] if called else []
        things += ["pending declarations"] * bool(state.declared.pending and Phase.CLOSED in new)
        change = f"changes its timetable or timezone, by which it is now in the phase {new[-1]}"
        if things and len(new) > 1 and len(old) == 1:
            yield loss(name, things, change)
        elif books and new[-1] is not old[-1]:
            whose = f"{name} ({hours})" if hours else name
            yield note(f"{whose} is in the phase {new[-1]}, by its new timetable or timezone")

    def _lived(self, calendar: Calendar, timetable: Timetable | None, first: Phase) -> list[Phase]:
        """The phases that a start takes a unit through, as it catches up."""
        phases, at_ns = [first], max(self._clock.market_ns, self._until_ns - _WEEK_NS)
        while timetable and (at_ns := calendar.next_boundary_ns(at_ns)) <= self._until_ns:
            phases.append(calendar.phase(timetable, at_ns))
        phases.append(calendar.phase(timetable, self._until_ns))
        return [phase for phase, _ in groupby(phases)]

    def _day(self, calendar: Calendar | None, market_ns: int) -> date:
        return max(self._clock.day, calendar.business_day(market_ns) if calendar else date.min)

    def _last_heard_ns(self) -> int:
        """The supervisor has passed every boundary up to its last step."""
        journal = self._situation.journal
        if self._situation.supervisor.forked is None:
            horizon = journal.horizon().position
            for _, record in journal.stream_backwards(SUPERVISOR, journal.head(), horizon):
                return record.at_ns + self._clock.offset_ns - SECOND_NS
        return 0


def _calendar_of(situation: Situation, last: LastRun) -> Calendar:
    units = {
        name + hours: UnitSpec(name, 0, "", (), timetable.spec() if timetable else None)
        for name, unit in last.units.items()
        for hours, timetable in unit.timetables.items()
    }
    return Calendar(replace(situation.venue, zone=ZoneInfo(last.zone), units=units))
