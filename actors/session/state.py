"""A session's state."""

from datetime import date

import msgspec
from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder, NewOrder
from simvenue.codecs.events import session as events
from simvenue.codecs.events.supervisor import ClockSet, LinkChanged, LinkState, UnitAvailability
from simvenue.codecs.events.unit import MassCancelBegun, MassCancelFinished
from simvenue.codecs.value import Event

REMEMBERED_IDS = 100_000

_REQUESTS = (NewOrder, CancelOrder, ModifyOrder, MassCancel)


class Bulk(msgspec.Struct):
    """A mass cancel that some of its units have answered."""

    announced: bool = False
    units_finished: int = 0
    count: int = 0


class SessionState(State, dict=True):
    connection: int | None = None  # while the member is logged on
    series: int = 0
    next_in: int = 1
    next_out: int = 1
    received: int = 0
    sent: int = 0
    day: date | None = None
    sweep_ns: int | None = None
    mass_cancels: int = 0
    bulks: dict[str, Bulk] = field(default_factory=dict)
    links: dict[str, LinkChanged] = field(default_factory=dict)  # by unit; those not up
    units_down: dict[str, None] = field(default_factory=dict)
    # Today's request ids, in two generations. The older is dropped when the newer is full.
    newer_ids: dict[str, None] = field(default_factory=dict)
    older_ids: dict[str, None] = field(default_factory=dict)

    def summary(self) -> tuple[int, ...]:
        numbers = (self.series, self.next_in, self.next_out)
        return (*numbers, self.received, self.sent, len(self.newer_ids), self.connection or 0)

    def size(self) -> int:
        return len(self.newer_ids) + len(self.older_ids)

    def has_used(self, request_id: str) -> bool:
        return request_id in self.newer_ids or request_id in self.older_ids

    def reaches(self, unit: str) -> bool:
        """As far as the session knows: a held link looks like any other."""
        link = self.links.get(unit)
        return unit not in self.units_down and (link is None or link.state is not LinkState.CUT)

    def apply(self, event: Event) -> None:
        if isinstance(event, _REQUESTS):
            self.mass_cancels += isinstance(event, MassCancel)
            self._remember(event.request_id)
            return
        match event:
            case events.Received():
                self.received += len(event.frames)
            case events.Sent():
                self.sent += len(event.frames)
                self.next_out = event.first + len(event.frames)
            case events.InboundAdvanced():
                self.next_in = event.next_in
            case events.NumbersReset():
                self.series += 1
                self.next_in = self.next_out = 1
            case events.LoggedOn():
                self.connection, self.sweep_ns = event.connection, None
            case events.Disconnected():
                self.connection, self.sweep_ns = None, event.sweep_ns
            case events.Swept():
                self.sweep_ns = None
            case MassCancelBegun():
                bulk = self.bulks.setdefault(event.command.bulk_id, Bulk())
                bulk.announced |= is_news(event)
            case MassCancelFinished():
                bulk = self.bulks[event.command.bulk_id]
                bulk.units_finished += 1
                bulk.count += event.count
                if bulk.units_finished == len(event.command.units):
                    del self.bulks[event.command.bulk_id]
            case LinkChanged(state=LinkState.UP):
                self.links.pop(event.unit, None)
            case LinkChanged():
                self.links[event.unit] = event
            case UnitAvailability(available=True):
                self.units_down.pop(event.unit, None)
            case UnitAvailability():
                self.units_down[event.unit] = None
            case ClockSet():
                self.day, self.newer_ids, self.older_ids = event.day, {}, {}

    def _remember(self, request_id: str) -> None:
        if len(self.newer_ids) >= REMEMBERED_IDS:
            self.newer_ids, self.older_ids = {}, self.newer_ids
        if request_id:
            self.newer_ids[request_id] = None


def is_news(begun: MassCancelBegun) -> bool:
    """The member does not hear of a sweep that found nothing."""
    return begun.count > 0 or not begun.command.on_disconnect
