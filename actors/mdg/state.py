"""The Market Data Gateway's state. Its copy of the books is not here: each start asks anew."""

from datetime import date

import msgspec
from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.events import mdg as events
from simvenue.codecs.order_feed import FollowBooks, UnfollowBooks
from simvenue.codecs.value import Event

_ENDED_FAULTS_KEPT = 16


class Armed(msgspec.Struct):
    fault: events.PacketFault
    matched: int = 0
    struck: int = 0
    cleared: bool = False

    @property
    def is_spent(self) -> bool:
        return 0 < self.fault.count <= self.struck

    @property
    def has_ended(self) -> bool:
        return self.cleared or self.is_spent


class MdgState(State, dict=True):
    receivers: list[events.Receiver] = field(default_factory=list)
    rounds: int = 0
    following: bool = False
    started: events.FeedStarted | None = None  # the last
    faults: dict[int, Armed] = field(default_factory=dict)
    fault_count: int = 0

    def summary(self) -> tuple[int, ...]:
        restarts = self.started.restarts if self.started else 0
        return len(self.receivers), self.rounds, restarts, self.fault_count

    def next_start(self, day: date, calendar_day: date | None) -> events.FeedStarted:
        """A real feed's new day shows in its packets' times, and an early roll does not.

        So one that falls on the calendar day of the last start counts as a restart.
        """
        last = self.started
        if last is None:
            return events.FeedStarted(day, 0, calendar_day)
        is_early = calendar_day is not None and calendar_day == last.calendar_day
        restarts = last.restarts + 1 if day <= last.day or is_early else 0
        return events.FeedStarted(max(day, last.day), restarts, calendar_day)

    def apply(self, event: Event) -> None:
        match event:
            case events.ReceiverAdded(receiver):
                self.receivers.append(receiver)
            case events.ReceiverRemoved(receiver):
                self.receivers.remove(receiver)
            case FollowBooks():
                self.rounds, self.following = event.round, True
            case UnfollowBooks():
                self.following = False
            case events.FeedStarted():
                self.started = event
            case events.PacketFaultArmed():
                ended = [number for number, each in self.faults.items() if each.has_ended]
                for number in ended[:-_ENDED_FAULTS_KEPT]:
                    del self.faults[number]
                self.faults[event.id], self.fault_count = Armed(event.fault), event.id
            case events.PacketsStruck():
                self.faults[event.id].matched += event.matched
                self.faults[event.id].struck += event.struck
            case events.PacketFaultCleared():
                self.faults[event.id].cleared = True
