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


class Supervised(msgspec.Struct):
    """An actor, as the supervisor knows it. Snapshots keep the names that `field` gives."""

    kind: events.Kind
    epoch: int = 0
    life: Life = Life.DOWN
    restores: int = 0
    down_until_ns: int | None = None
    last_failure: str = ""
    recovery_ns: int = 0
    crashes: dict[str, int] = field(default_factory=dict, name="strikes")  # by fingerprint


class SupervisorState(State, dict=True):
    starts: int = 0
    sweeps: int = 0
    actors: dict[str, Supervised] = field(default_factory=dict, name="wards")
    serving: dict[str, str] = field(default_factory=dict)  # the node, by gateway
    links: dict[str, dict[str, events.LinkChanged]] = field(default_factory=dict)
    clock: events.ClockSet | None = None
    phases: dict[str, Phase] = field(default_factory=dict)  # the last scheduled, by unit and hours
    chaos: events.ChaosStruck | None = None  # the last
    forked: events.Forked | None = None  # until market time runs again
    made_up_ns: int = 0  # the part of the offset that stands for steps of the wall clock

    def summary(self) -> tuple[int, ...]:
        epochs = sum(supervised.epoch for supervised in self.actors.values())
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
                for supervised in self.actors.values():
                    # A new process may be a new release, in which the input does no harm.
                    supervised.life, supervised.down_until_ns, supervised.crashes = (
                        Life.DOWN,
                        None,
                        {},
                    )
            case events.ActorLaunched():
                supervised = self.actors.setdefault(event.actor, Supervised(event.kind))
                supervised.epoch, supervised.life, supervised.down_until_ns = (
                    event.epoch,
                    Life.RESTORING,
                    None,
                )
            case events.ActorRestored():
                supervised = self.actors[event.actor]
                supervised.life, supervised.recovery_ns = Life.RUNNING, event.recovery_ns
                supervised.restores += 1
            case events.ActorKilled():
                supervised = self.actors[event.actor]
                supervised.life, supervised.last_failure = Life.DOWN, event.text
                supervised.down_until_ns = event.until_ns
                if event.suspect is not None:
                    supervised.crashes[event.suspect] = supervised.crashes.pop(event.suspect, 0) + 1
                    supervised.crashes = dict(list(supervised.crashes.items())[-_SUSPECTS_KEPT:])
            case events.ActorGivenUp():
                supervised = self.actors[event.actor]
                supervised.down_until_ns, supervised.last_failure = None, event.text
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
