"""A session's state."""

from copy import deepcopy
from datetime import date

import msgspec
from msgspec import field

from simvenue.actors.core import State
from simvenue.actors.session.business import held
from simvenue.actors.session.doubts import Doubts
from simvenue.actors.session.faults.state import FaultsState
from simvenue.actors.session.meff.fix.sequence import SequenceState
from simvenue.codecs.business_faults import ReportHeld
from simvenue.codecs.commands import (
    CancelOrder,
    MassCancel,
    ModifyOrder,
    NewOrder,
    OnBehalf,
    RequestNoted,
)
from simvenue.codecs.events import recovery
from simvenue.codecs.events import session as events
from simvenue.codecs.events.faults import FilingMoved
from simvenue.codecs.events.supervisor import (
    ClockSet,
    LinkChanged,
    LinkCredit,
    LinkState,
    UnitAvailability,
)
from simvenue.codecs.events.unit import MassCancelBegun, MassCancelFinished
from simvenue.codecs.value import Event

REMEMBERED_IDS = 100_000
NOTES_KEPT = 10_000
BREACHES_KEPT = 1000
_BULKS_KEPT_OVERNIGHT = 1000  # one that was lost on its way to a unit never finishes

REQUESTS = (NewOrder, CancelOrder, ModifyOrder, MassCancel)


class Bulk(msgspec.Struct):
    """A mass cancel that some of its units have answered."""

    announced: bool = False
    units_finished: int = 0
    count: int = 0


class Tail(msgspec.Struct):
    """While the persist file lags: what the session falls back to if the tail is lost."""

    paths: list[events.Path] = field(default_factory=list)
    last_in_id: str = ""
    bulks: dict[str, Bulk] = field(default_factory=dict)
    reports_after: dict[str, int] = field(default_factory=dict)  # a position, by unit


class SessionState(State, dict=True):
    BULKY = ("newer_ids", "older_ids", "notes")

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
    credits: dict[str, int] = field(default_factory=dict)  # steps that may pass a held link
    protocol: str = ""  # of the last frames received
    # MMTP only
    last_in_id: str = ""
    first_of_day: int = 1  # also on the CCG's FIX
    lags_ended: int = 0
    tail: Tail = field(default_factory=Tail)
    # MEFF only
    next_sequence: int = 1
    password: events.PasswordChanged | None = None
    application: events.ApplicationNamed | None = None
    central_links: dict[str, str] = field(default_factory=dict)  # by gateway; those not up
    clock_offset_ns: int = 0
    # FIX only: what today's ids of cancels, replaces, mass cancels and rejected orders stand for
    notes: dict[str, RequestNoted] = field(default_factory=dict)
    sequence: SequenceState = field(default_factory=SequenceState)  # MEFF FIX only
    doubts: Doubts = field(default_factory=Doubts)
    faults: FaultsState = field(default_factory=FaultsState)
    begin_string: str = ""  # standard FIX only: the series' version, once a logon has chosen it
    held_reports: list[ReportHeld] = field(default_factory=list)  # by a late acknowledgement
    breaches: dict[int, events.CollarBreached] = field(default_factory=dict)  # by order

    def summary(self) -> tuple[int, ...]:
        numbers = (self.series, self.next_in, self.next_out)
        return (*numbers, self.received, self.sent, len(self.newer_ids), self.connection or 0)

    def size(self) -> int:
        return len(self.newer_ids) + len(self.older_ids) + len(self.sequence.kept.entries)

    def business_day(self) -> date | None:
        return self.day

    def rewinds(self) -> dict[str, int]:
        return self.tail.reports_after

    def has_used(self, request_id: str) -> bool:
        return request_id in self.newer_ids or request_id in self.older_ids

    def reaches(self, unit: str) -> bool:
        """As far as the session knows: a held link looks like any other."""
        link = self.links.get(unit)
        return unit not in self.units_down and (link is None or link.state is not LinkState.CUT)

    def apply(self, event: Event) -> None:
        if isinstance(event, REQUESTS):
            self.mass_cancels += type(event) is MassCancel
            self._remember(event.request_id)
            return
        match event:
            case events.Received():
                self.received += len(event.frames)
                self.protocol = event.protocol
            case events.Sent():
                self.sent += len(event.frames)
                self.next_out = event.first + len(event.frames)
            case events.OutboundAdvanced():
                self.next_sequence = event.next_sequence
                self.sequence.advance(event.carried)
            case events.InboundAdvanced():
                self.next_in = event.next_in
            case events.Spoken():
                self.sent += len(event.frames)
            case OnBehalf():
                self._remember(event.command.request_id)
            case RequestNoted():
                self.notes[event.request_id] = event
                if len(self.notes) > NOTES_KEPT:
                    del self.notes[next(iter(self.notes))]
            case events.CollarBreached():
                self.breaches.pop(event.order_id, None)
                self.breaches[event.order_id] = event
                if len(self.breaches) > BREACHES_KEPT:
                    del self.breaches[next(iter(self.breaches))]
            case events.NumbersReset():
                self.series += 1
                self.next_in = self.next_out = 1
                self.doubts.first, self.begin_string, self.faults.unused_below = None, "", 0
            case FilingMoved():
                self._move_filing(event.number)
            case events.VersionChosen():
                self.begin_string = event.begin_string
            case events.LoggedOn():
                self.connection, self.sweep_ns = event.connection, None
            case events.Disconnected():
                self.connection, self.sweep_ns = None, event.sweep_ns
            case events.SweepBroughtForward():
                self.sweep_ns = event.sweep_ns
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
            case LinkChanged():
                self.credits.pop(event.unit, None)
                self.links[event.unit] = event
                if event.state is LinkState.UP:
                    del self.links[event.unit]
            case LinkCredit():
                self.credits[event.unit] = self.credits.get(event.unit, 0) + event.steps
            case UnitAvailability(available=True):
                self.units_down.pop(event.unit, None)
            case UnitAvailability():
                self.units_down[event.unit] = None
            case ClockSet():
                self.day, self.newer_ids, self.older_ids = event.day, {}, {}
                self.notes, self.breaches = {}, {}
                self.bulks = dict(list(self.bulks.items())[-_BULKS_KEPT_OVERNIGHT:])
            case _:
                self._apply_mmtp(event)
                self._apply_meff(event)
                self._apply_recovery(event)
                self.faults.apply(event)
                held.apply(self.held_reports, event)

    def _move_filing(self, number: int) -> None:
        """A persist file has one message under each number of a series."""
        if number < self.next_out or self.next_out == max(self.faults.unused_below, 1):
            self.faults.unused_below = number
        if self.first_of_day == self.next_out:  # so the day's first message is yet to come
            self.first_of_day = number
        if number < self.next_out:
            self.series += 1
            self.first_of_day, self.doubts.first = min(self.first_of_day, number), None
        self.next_out = number

    def _apply_recovery(self, event: Event) -> None:
        match event:
            case recovery.InDoubt(series, first) if series == self.series:
                self.doubts.first = first
            case recovery.InDoubt(series, first):
                self.doubts.move(series, first)
            case recovery.SeriesEnded(day):
                self.doubts.end_series(self.series, day, self.next_out)
            case recovery.RepeatsWaived():
                self.doubts = Doubts()

    def _apply_meff(self, event: Event) -> None:
        match event:
            case events.PasswordChanged():
                self.password = event
            case events.ApplicationNamed():
                self.application = event
            case events.CentralLinkChanged(gateway, LinkState.UP):
                self.central_links.pop(gateway, None)
            case events.CentralLinkChanged(gateway, link_state):
                self.central_links[gateway] = link_state
            case events.ClockOffsetSet():
                self.clock_offset_ns = event.offset_ns
            case _:
                self.sequence.apply(event)

    def _apply_mmtp(self, event: Event) -> None:
        tail = self.tail
        match event:
            case events.Taken():
                self.last_in_id = event.messages[-1][0]
                self.next_in += len(event.messages)
            case events.DayBegun():
                self.first_of_day = event.first
                if event.forget_inbound:
                    self.last_in_id = tail.last_in_id = ""
            case events.LagBegan(path=events.Path.IN):
                tail.paths.append(event.path)
                tail.last_in_id = self.last_in_id
            case events.LagBegan():
                tail.paths.append(event.path)
                tail.bulks = deepcopy(self.bulks)
            case events.ReportsUnfiled():
                tail.reports_after[event.unit] = event.after
            case events.LagEnded():
                if event.lost and events.Path.IN in tail.paths:
                    self.last_in_id = tail.last_in_id
                if event.lost and events.Path.OUT in tail.paths:
                    self.bulks = tail.bulks
                self.tail = Tail()
                self.lags_ended += 1

    def _remember(self, request_id: str) -> None:
        if len(self.newer_ids) >= REMEMBERED_IDS:
            self.newer_ids, self.older_ids = {}, self.newer_ids
        if request_id:
            self.newer_ids[request_id] = None


def is_news(begun: MassCancelBegun) -> bool:
    """The member does not hear of a sweep that found nothing."""
    return begun.count > 0 or not begun.command.on_disconnect
