"""The part of a session's state that has its faults."""

import msgspec
from msgspec import field
from msgspec.structs import replace

from simvenue.codecs.events import faults as events
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.value import Event, Value

MAX_LIVE = 32
MAX_FINISHED = 50


class Armed(Value, frozen=True):
    id: int
    fault: Fault
    matched: int = 0
    struck: int = 0
    force: events.FaultBegan | None = None
    cleared: bool = False

    @property
    def spent(self) -> bool:
        return 0 < self.fault.trigger.times <= self.struck

    @property
    def state(self) -> str:
        if self.cleared or self.force:
            return "cleared" if self.cleared else "in force"
        return "spent" if self.spent else "armed"


class FaultsState(msgspec.Struct):
    live: dict[int, Armed] = field(default_factory=dict)  # armed or in force, by id
    finished: list[Armed] = field(default_factory=list)  # the latest
    last_id: int = 0
    watched: bool = False
    unused_below: int = 0  # the series has no message under a lower number, as a fault skipped it

    def apply(self, event: Event) -> None:
        match event:
            case events.FaultArmed(number, fault):
                self.live[number], self.last_id = Armed(number, fault), number
            case events.FaultMatched(number, matched):
                self._change(number, matched=matched)
            case events.FaultBegan(number):
                self._change(number, force=event)
            case events.FaultStruck(number, _, matched):
                self._change(number, matched=matched, struck=self.live[number].struck + 1)
            case events.FaultEnded(number) if number in self.live:
                self._change(number, force=None)
            case events.FaultCleared(number):
                self._change(number, cleared=True)
            case events.WatchBegan() | events.WatchEnded():
                self.watched = isinstance(event, events.WatchBegan)

    def _change(self, number: int, **changes: object) -> None:
        """A fault that lasts is spent as it strikes, and comes back to life as it begins."""
        if number not in self.live:
            self.live[number] = self.finished.pop()
        armed = self.live[number] = replace(self.live[number], **changes)
        if armed.cleared or (armed.spent and not armed.force):
            self.finished.append(self.live.pop(number))
            del self.finished[:-MAX_FINISHED]
