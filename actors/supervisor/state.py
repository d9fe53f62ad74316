"""The supervisor's state."""

from datetime import date
from enum import StrEnum

import msgspec
from msgspec import field

from simvenue.actors.core import State
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events import supervisor as events
from simvenue.codecs.market import Phase
from simvenue.codecs.value import Event

_SUSPECTS_KEPT = 64


class Life(StrEnum):
    RESTORING = "restoring"
    RUNNING = "running"
    STANDBY = "standby"  # only in views: a running gateway node that does not serve
    DOWN = "down"


class Ward(msgspec.Struct):
    """A supervised actor."""

    kind: events.Kind
    epoch: int = 0
    life: Life = Life.DOWN
    restores: int = 0
    down_until_ns: int | None = None
    last_failure: str = ""
    recovery_ns: int = 0
    strikes: dict[str, int] = field(default_factory=dict)  # crashes, by the input's fingerprint


class SupervisorState(State, dict=True):
    starts: int = 0
    sweeps: int = 0
    wards: dict[str, Ward] = field(default_factory=dict)
    serving: dict[str, str] = field(default_factory=dict)  # the node, by gateway
    links: dict[str, dict[str, events.LinkChanged]] = field(default_factory=dict)
    clock: events.ClockSet | None = None
    phases: dict[str, Phase] = field(default_factory=dict)  # the last scheduled, by unit and hours
    chaos: events.ChaosStruck | None = None  # the last
    forked: events.Forked | None = None  # until market time runs again
    made_up_ns: int = 0  # the part of the offset that stands for steps of the wall clock

    def summary(self) -> tuple[int, ...]:
        epochs = sum(ward.epoch for ward in self.wards.values())
        return self.starts, epochs, self.clock.market_ns if self.clock else 0

    def business_day(self) -> date | None:
        return self.clock.day if self.clock else None

    def link(self, gateway: str, unit: str) -> events.LinkChanged:
        default = events.LinkChanged(gateway, unit, events.LinkState.UP)
        return self.links.get(gateway, {}).get(unit, default)

    def apply(self, event: Event) -> None:
        match event:
            case events.VenueStarted():
                self.starts += 1
                self.serving.clear()
                for ward in self.wards.values():
                    # A new process may be a new release, in which the input does no harm.
                    ward.life, ward.down_until_ns, ward.strikes = Life.DOWN, None, {}
            case events.ActorLaunched():
                ward = self.wards.setdefault(event.actor, Ward(event.kind))
                ward.epoch, ward.life, ward.down_until_ns = event.epoch, Life.RESTORING, None
            case events.ActorRestored():
                ward = self.wards[event.actor]
                ward.life, ward.recovery_ns = Life.RUNNING, event.recovery_ns
                ward.restores += 1
            case events.ActorKilled():
                ward = self.wards[event.actor]
                ward.life, ward.last_failure = Life.DOWN, event.text
                ward.down_until_ns = event.until_ns
                if event.suspect is not None:
                    ward.strikes[event.suspect] = ward.strikes.pop(event.suspect, 0) + 1
                    ward.strikes = dict(list(ward.strikes.items())[-_SUSPECTS_KEPT:])
            case events.ActorGivenUp():
                ward = self.wards[event.actor]
                ward.down_until_ns, ward.last_failure = None, event.text
            case events.WallClockStepped():
                self.made_up_ns += event.made_up_ns
            case events.ChaosStruck():
                self.chaos = event
            case events.GatewayPromoted():
                self.serving[event.gateway] = event.node
            case events.GatewayLost():
                self.serving.pop(event.gateway, None)
            case MassCancel():
                self.sweeps += 1
            case events.LinkChanged():
                self.links.setdefault(event.gateway, {})[event.unit] = event
            case events.ClockSet():
                self.clock, self.forked = event, None
            case events.Forked():
                self.forked, self.made_up_ns = event, 0
            case events.PhaseScheduled():
                self.phases[event.unit + event.hours] = event.phase
