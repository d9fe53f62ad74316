"""Who runs, who serves, and what each failure means to the others."""

from collections import Counter

from simvenue.actors.core import Core
from simvenue.actors.effects import Bury, Launch, Serve
from simvenue.actors.signals import Crashed, Restored, Signal
from simvenue.actors.specs import (
    SUPERVISOR,
    SWEEP_DELAY_NS,
    GatewaySpec,
    VenueSpec,
)
from simvenue.actors.supervisor.chaos import Schedule
from simvenue.actors.supervisor.clock import MarketClock
from simvenue.actors.supervisor.links import Links
from simvenue.actors.supervisor.state import Life, SupervisorState
from simvenue.actors.supervisor.sweeps import Sweeps
from simvenue.codecs import operations as ops
from simvenue.codecs.events import supervisor as events
from simvenue.codecs.events.session import LagEnded
from simvenue.codecs.events.supervisor import Kind
from simvenue.codecs.events.unit import TailLost
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event, Value

_FIRST_BACKOFF_NS = 10 * MILLISECOND_NS
_MAX_BACKOFF_NS = 5 * SECOND_NS
_HOPELESS_CRASHES = 7  # in a row on one input, which by then has been refused and skipped

GIVEN_UP = "given up"


class ActorView(Value, frozen=True):
    name: str
    kind: Kind
    state: Life
    restarts: int
    epoch: int
    recovery_s: float
    last_failure: str


class Supervisor(Core[SupervisorState]):
    def __init__(self, venue: VenueSpec, state: SupervisorState) -> None:
        super().__init__(SUPERVISOR, state, upstream=tuple(venue.sessions))
        self._venue = venue
        self._clock = MarketClock(self, venue)
        self._chaos = Schedule(self, venue)
        self._sweeps = Sweeps(self, venue, self._clock)
        self._links = Links(self, venue, self._sweeps)
        self._crashes_in_a_row: dict[str, Counter[str]] = {}  # by actor, and by suspect

    def start(self) -> None:
        """To the members, the end of the last process was a fail-over of everything."""
        self.emit(events.VenueStarted())
        if self.state.starts > 1 and self.state.forked is None:
            for gateway in self._venue.gateways.values():
                self._lose(gateway)
            # Now, or the orders would take part in all that the clock has to catch up on.
            for session in self._venue.sessions.values():
                self._sweeps.sweep_session(session)
        self._clock.start()
        self._links.start()
        for name in self._venue.kinds:
            self._launch(name)

    def deadline_ns(self) -> int:
        actors = self.state.actors.values()
        launches = [
            supervised.down_until_ns
            for supervised in actors
            if supervised.down_until_ns is not None
        ]
        return min(
            [self._clock.deadline_ns(), *launches, *filter(None, [self._chaos.deadline_ns()])]
        )

    def on_deadline(self) -> None:
        self._clock.catch_up()
        if kill := self._chaos.due_kill():
            self._kill(kill.victim, kill.cause, 0)
        for name, supervised in self.state.actors.items():
            if supervised.down_until_ns is not None and supervised.down_until_ns <= self.steady_ns:
                self._launch(name)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if isinstance(event, LagEnded):
            self.emit(TailLost(event.session, event.lag), *self._venue.units)

    def on_signal(self, signal: Signal) -> None:
        if not isinstance(signal, Restored | Crashed):
            return
        supervised = self.state.actors[signal.actor]
        if signal.epoch != supervised.epoch or supervised.life is Life.DOWN:
            return
        if isinstance(signal, Restored):
            self._restored(signal)
        else:
            self._crashed(signal)

    def on_operation(self, operation: ops.Operation) -> object:
        self._clock.follow_wall_clock()
        match operation:
            case ops.ShowActors():
                return [self._view(name) for name in self._venue.kinds]
            case ops.KillActor(actor, down_ns):
                return self._kill_all((actor,), down_ns)[0]
            case ops.KillActors(actors, down_ns):
                return self._kill_all(actors, down_ns)
            case ops.StartActor(actor):
                name = self._actor_name(actor)
                if self.state.actors[name].life is not Life.DOWN:
                    raise ops.RefusedError(f"{name} is not down")
                self._launch(name)
                return self._view(name)
            case ops.ShowLinks():
                return self._links.view()
            case ops.ChangeLink(link):
                self._links.change(link)
                return link
            case ops.PassOnLink(gateway, unit, steps):
                return self._links.let_pass(gateway, unit, steps)
            case ops.AdvanceClock(by_ns):
                self._clock.advance(by_ns)
            case ops.AdvanceClockTo(moment):
                self._clock.advance_to(moment)
            case ops.RollDay():
                self._clock.roll_day()
            case ops.ShowClock():
                pass
            case _:
                return super().on_operation(operation)
        return self._clock.view()

    def _kill_all(self, actors: tuple[str, ...], down_ns: int) -> list[ActorView]:
        names = list(dict.fromkeys(map(self._actor_name, actors)))
        for name in names:
            if self.state.actors[name].life is Life.DOWN:
                raise ops.RefusedError(f"{name} is already down")
        for name in names:
            self._kill(name, "killed by the operator", down_ns)
        return [self._view(name) for name in names]

    def _launch(self, name: str) -> None:
        supervised = self.state.actors.get(name)
        epoch, crashes = (supervised.epoch + 1, dict(supervised.crashes)) if supervised else (1, {})
        self.emit(events.ActorLaunched(name, self._venue.kinds[name], epoch))
        self.perform(Launch(name, epoch, crashes))

    def _crashed(self, crash: Crashed) -> None:
        name, in_a_row = crash.actor, self._crashes_in_a_row.setdefault(crash.actor, Counter())
        in_a_row[crash.suspect] += 1
        if in_a_row[crash.suspect] < _HOPELESS_CRASHES:
            earlier = self.state.actors[name].crashes.get(crash.suspect, 0)
            backoff_ns = min(_FIRST_BACKOFF_NS * (2 ** min(earlier, 10) - 1), _MAX_BACKOFF_NS)
            self._kill(name, crash.text, backoff_ns, crash.suspect)
            return
        del self._crashes_in_a_row[name]
        self._kill(name, crash.text, SWEEP_DELAY_NS, crash.suspect)
        text = f"{GIVEN_UP} after {in_a_row.total()} crashes in a row: {crash.text}"
        self.emit(events.ActorGivenUp(name, text))

    def _restored(self, signal: Restored) -> None:
        name = signal.actor
        self._crashes_in_a_row.pop(name, None)
        self.emit(events.ActorRestored(name, signal.recovery_ns))
        self._chaos.on_restored(name)
        if name in self._venue.units:
            self.emit(events.UnitAvailability(name, available=True), *self._subscribers(name))
        elif name in self._venue.gateway_of:
            self._elect(self._venue.gateway_of[name])

    def _kill(self, name: str, text: str, down_ns: int, suspect: str | None = None) -> None:
        venue = self._venue
        self.output.kills.append((name, self.state.actors[name].epoch))
        killed = events.ActorKilled(name, text, self.steady_ns + down_ns, suspect)
        self.emit(killed, *venue.sessions.keys() & {name})  # a session's sweep counts from now
        self.perform(Bury(name))
        if name in venue.units:
            dark = (each.name for each in venue.units.values() if name in venue.lit_units(each))
            down = events.UnitAvailability(name, available=False)
            self.emit(down, *self._subscribers(name), *dark)
            self._sweeps.sweep_unit(name, venue.sessions.values())
        elif name in venue.gateway_of:
            gateway = venue.gateway_of[name]
            if self.state.serving.get(gateway.name) == name:
                self._lose(gateway)
            self._elect(gateway)
        elif name in venue.sessions and down_ns >= SWEEP_DELAY_NS:
            # The session will not be there to do it, and its member cannot be back in time.
            self._sweeps.sweep_session(venue.sessions[name])

    def _lose(self, gateway: GatewaySpec) -> None:
        # Each session sweeps for itself, behind the last orders that it took from the node.
        names = (session.name for session in self._venue.sessions_behind(gateway.name))
        self.emit(events.GatewayLost(gateway.name), *names)

    def _elect(self, gateway: GatewaySpec) -> None:
        if gateway.name in self.state.serving:
            return
        actors = self.state.actors
        node = next((node for node in gateway.nodes if actors[node].life is not Life.DOWN), None)
        if node is not None and actors[node].life is Life.RUNNING:
            self.emit(events.GatewayPromoted(gateway.name, node))
            self.perform(Serve(node, gateway.listeners))

    def _subscribers(self, unit: str) -> list[str]:
        return [session.name for session in self._venue.subscribers(self._venue.units[unit])]

    def _actor_name(self, name: str) -> str:
        """A gateway's own name stands for the node that serves."""
        name = self.state.serving.get(name, name)
        if name in self._venue.gateways and name not in self._venue.kinds:
            raise ops.RefusedError(f"no node of {name} is serving")
        if name not in self._venue.kinds:
            raise ops.NotFoundError(f"there is no actor {name!r}")
        return name

    def _view(self, name: str) -> ActorView:
        supervised = self.state.actors[name]
        stands_by = supervised.kind is Kind.GATEWAY and name not in self.state.serving.values()
        return ActorView(
            name=name,
            kind=supervised.kind,
            state=Life.STANDBY
            if supervised.life is Life.RUNNING and stands_by
            else supervised.life,
            restarts=max(supervised.restores - 1, 0),
            epoch=supervised.epoch,
            recovery_s=supervised.recovery_ns / SECOND_NS,
            last_failure=supervised.last_failure,
        )
