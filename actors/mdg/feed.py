"""The feed while it is open: its starts, its days, and which channel each unit's news goes to."""

from datetime import date

from simvenue.actors.core import Core
from simvenue.actors.effects import Alarm
from simvenue.actors.mdg.channel import Run
from simvenue.actors.mdg.lines import Lines
from simvenue.actors.mdg.real_time import PATIENCE_NS, RealTime
from simvenue.actors.mdg.settings import MdgSpec
from simvenue.actors.mdg.state import MdgState
from simvenue.actors.optiq.specs import optiq_of
from simvenue.actors.specs import VenueSpec
from simvenue.codecs import order_feed as news
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS, to_datetime
from simvenue.codecs.optiq.codec import mdg_codec

_MAX_BACKLOG = 20_000  # past it, a unit's news waits in the journal
_PUNCTUAL_NS = 100 * MILLISECOND_NS


class Feed:
    def __init__(self, core: Core[MdgState], venue: VenueSpec, spec: MdgSpec, lines: Lines) -> None:
        self._core, self._venue, self._spec, self._lines = core, venue, spec, lines
        partitions = optiq_of(venue).partitions.values()
        self._partition_of = {unit: each.id for each in partitions for unit in each.units}
        self._last_stamp_ns = self._alarm_ns = 0
        self.run: Run | None = None
        self.channels: dict[int, RealTime] = {}  # by id
        self._heard: set[str] = set()  # the units that have answered, and are still in this day
        self._starts_ns = self._ends_ns = self._next_day_ns = 0  # the last two are 0 until the roll
        self._ask_units()

    @property
    def is_settled(self) -> bool:
        is_whole = all(each.is_whole and not each.has_work for each in self.channels.values())
        return is_whole and len(self._heard) == len(self._partition_of)

    def holds(self, unit: str) -> bool:
        if unit not in self._heard:
            return False
        return any(each.backlog > _MAX_BACKLOG for each in self._channels_of(unit))

    def take(self, unit: str, at_ns: int, event: news.BookNews) -> None:
        if isinstance(event, news.BooksBegun):
            if event.round != self._core.state.rounds or unit not in self._partition_of:
                return
            if self.run is None:
                self._start(event.day)
            self._heard.add(unit)
        if unit not in self._heard or self.run is None:
            return
        if isinstance(event, news.BooksBegun | news.DayReached) and event.day > self.run.day:
            self._heard.remove(unit)
            self._ends_ns = self._ends_ns or self._core.steady_ns + PATIENCE_NS
        elif not self._next_day_ns:
            for each in self._channels_of(unit):
                each.take(unit, at_ns, event)

    def deadline_ns(self) -> int | None:
        if self.run is None:
            return self._starts_ns if self._core.state.started else None
        deadlines = [each.deadline_ns() for each in self.channels.values()]
        if self._next_day_ns:
            deadlines.append(self._next_day_ns)
        elif self._ends_ns and not self._has_work():
            deadlines.append(self._ends_ns)
        return min(deadlines)

    def send(self) -> None:
        """All that is due, and that the channels have room for."""
        core = self._core
        if self.run is None and core.state.started and self._starts_ns <= core.steady_ns:
            self._start(core.state.started.day)
        self._send_on_channels()
        is_over = self._ends_ns and (not self._heard or self._ends_ns <= core.steady_ns)
        if is_over and not self._next_day_ns and not self._has_work():
            self._end_day()
        if self._next_day_ns and self._next_day_ns <= core.steady_ns:
            self._ask_units()
        self._set_alarm()

    def _channels_of(self, unit: str) -> list[RealTime]:
        partition = self._partition_of[unit]
        return [each for each in self.channels.values() if each.partition == partition]

    def _ask_units(self) -> None:
        core = self._core
        self.run, self.channels, self._heard = None, {}, set()
        self._starts_ns = core.steady_ns + PATIENCE_NS
        self._ends_ns = self._next_day_ns = 0
        trades = self._spec.settings.resent_trades
        core.emit(news.FollowBooks(core.name, core.state.rounds + 1, trades), *self._partition_of)

    def _start(self, day: date) -> None:
        core, spec = self._core, self._spec
        last, today = (
            core.state.started,
            to_datetime(core.now_ns).astimezone(self._venue.zone).date(),
        )
        started = core.state.next_start(day, today if spec.settings.early_roll_restarts else None)
        core.emit(started)
        self._lines.forget_held()
        codec = mdg_codec(self._venue.catalogs)
        shared = self._venue, spec.settings, codec, self._lines, self._stamp
        run = self.run = Run(*shared, started.day, started.restarts, last is None or last.day < day)
        self.channels = {
            number: RealTime(run, each, spec.snapshots[number], core.steady_ns)
            for number, each in spec.real_time.items()
        }

    def _end_day(self) -> None:
        for each in self.channels.values():
            each.end_day()
        self._send_on_channels()
        pause_ns = round(self._spec.settings.end_of_day_s * SECOND_NS)
        self._next_day_ns = self._core.steady_ns + pause_ns

    def _send_on_channels(self) -> None:
        for each in self.channels.values():
            each.send(self._core.steady_ns, self._core.now_ns)

    def _has_work(self) -> bool:
        return any(each.has_work for each in self.channels.values())

    def _stamp(self) -> int:
        """Each packet is later than the last, so that a listener can tell a new day's."""
        self._last_stamp_ns = max(self._core.now_ns, self._last_stamp_ns + 1)
        return self._last_stamp_ns

    def _set_alarm(self) -> None:
        core, due_ns = self._core, self.deadline_ns()
        if due_ns is None or core.steady_ns < self._alarm_ns <= due_ns:
            return
        if due_ns - core.steady_ns < _PUNCTUAL_NS:
            self._alarm_ns = due_ns
            core.perform(Alarm(core.name, max(due_ns - core.steady_ns, 0)))
