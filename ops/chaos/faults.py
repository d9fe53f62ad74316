"""The faults, and what each gives the venue leave, or the duty, to cancel."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkState
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.chaos.account import Loss
from simvenue.ops.chaos.members.base import LONG_ABSENCE_NS, Trader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.recovery import Recovery
from simvenue.ops.chaos.trace import Seen

_DOWN_MS = (0, 0, 0, 0, 30, 300, 1200)
_AWAY_MS = (0, 0, 5, 50, 500, 1100, LONG_ABSENCE_NS // MILLISECOND_NS)
_CCG = "ccg"


class Faults:
    """Each returns once the venue has done it. What was on its way goes on meanwhile."""

    def __init__(self, venue: VenueSpec, group: Members, random: Random) -> None:
        self._venue, self._group, self._random = venue, group, random
        self._kinds = Random(random.random())  # so that a live run's follow from its seed too
        self._world = group.world
        self._broken: dict[tuple[str, str], LinkState] = {}  # by gateway and unit
        self._recovery = Recovery(group)
        self.counts = Counter[str]()

    def inflict(self) -> None:
        weights: dict[Callable[[], None], int] = {self._kill: 40, self._hang_up: 18, self._crash: 4}
        weights |= {self._break_link: 8, self._mend_link: 14, self._lag: 4, self._roll: 4}
        self._kinds.choices(list(weights), list(weights.values()))[0]()

    def mend(self) -> None:
        while self._broken:
            self._mend_link()
        self._group.until(self._all_run, "every actor to run")

    def roll(self, *, then: Callable[[], None] | None = None) -> None:
        self._recovery.wait_before_roll()
        self._world.audit()
        self._group.trace.day += 1
        self._note("rolls the day", "rolls")
        self._ask_supervisor(ops.RollDay())
        if then:
            then()

    def _roll(self) -> None:
        """Half are followed at once by a failure, which a session may meet before the new day."""
        covered = [m.spec.name for m in self._group.members if m.spec.cancel_on_disconnect]
        kill = partial(self._kill, self._random.choice(covered))
        failures: list[Callable[[], None] | None] = [kill, self._crash, None, None]
        self.roll(then=self._kinds.choice(failures))

    def _kill(self, victim: str = "") -> None:
        venue, random = self._venue, self._random
        ranks = [list(venue.units), list(venue.sessions), list(venue.gateways), list(venue.kinds)]
        busy = [each for each in self._world.busy_actors() if each != SUPERVISOR]
        victim = victim or random.choice(random.choice([*ranks, busy or ranks[0]]))
        down_ms = random.choice(_DOWN_MS)
        began = self._note(f"kills {victim} for {down_ms} ms")
        killed = self._ask_supervisor(ops.KillActor(victim, down_ms * MILLISECOND_NS))
        if killed is None:
            return
        self.counts["actor kills"] += 1
        name = killed["name"]
        gateway = venue.gateway_of[name].name if name in venue.gateway_of else ""
        for member in self._group.members:
            spec = member.spec
            if name in venue.units and not spec.trader:
                self._lose(member, began, certain=True, unit=name)
            elif gateway == spec.gateway == _CCG:
                self._lose(member, began, certain=victim == _CCG)  # a node may be the standby
            elif name == spec.name or (gateway and gateway in (spec.gateway, spec.second_gateway)):
                self._lose(member, began, certain=False)
        if gateway == _CCG:
            self._lose_tails(certain=victim == _CCG)
        if random.random() < 0.25:  # again, as it is being restored
            self._group.pause(down_ms * MILLISECOND_NS + random.randrange(8 * MILLISECOND_NS))
            self._kill(name)

    def _crash(self) -> None:
        began = self._note("ends the process", "process kills")
        self._world.crash()
        self._lose_tails(certain=True)
        for member in self._group.members:
            self._lose(member, began, certain=True)
        if self._random.random() < 0.3:  # again, as it starts
            self._group.pause(self._random.randrange(self._world.start_ns))
            self._crash()
        self._group.until(self._all_run, "the venue to start")

    def _hang_up(self) -> None:
        self.counts["hang-ups"] += 1
        away_ns = self._random.choice(_AWAY_MS) * MILLISECOND_NS
        member = self._random.choice(self._group.members)
        member.hang_up(away_ns, mid_frame=self._random.random() < 0.5)

    def _break_link(self) -> None:
        gateway = self._random.choice(list(self._venue.gateways.values()))
        unit, state = self._random.choice(gateway.units), LinkState.CUT
        direction = Direction.BOTH
        if self._random.random() < 0.6:
            held = list(Direction) if gateway.name == _CCG else [Direction.FROM_UNIT]
            state, direction = LinkState.HELD, self._random.choice(held)
        began = self._note(f"has {gateway.name}-{unit} {state}, {direction}", "link faults")
        before, self._broken[gateway.name, unit] = self._broken.get((gateway.name, unit)), state
        self._ask_supervisor(ops.ChangeLink(LinkChanged(gateway.name, unit, state, direction)))
        if state is LinkState.CUT and before is not state and gateway.name == _CCG:
            for member in (each for each in self._group.members if not each.spec.trader):
                self._lose(member, began, certain=True, unit=unit)

    def _mend_link(self) -> None:
        if self._broken:
            gateway, unit = link = self._random.choice(list(self._broken))
            self._note(f"restores {gateway}-{unit}")
            self._ask_supervisor(ops.ChangeLink(LinkChanged(gateway, unit, LinkState.UP)))
            del self._broken[link]

    def _lag(self) -> None:
        member = self._random.choice([m for m in self._group.members if m.can_lag])
        self._note(f"lets the persist file of {member.spec.name} lag")
        member.lagging = True
        self._world.ask(member.spec.name, ops.Lag())

    def _lose_tails(self, *, certain: bool) -> None:
        for member in self._group.members:
            member.lose_tail(certain=certain)

    def _lose(self, member: Trader, began: Seen, *, certain: bool, unit: str = "") -> None:
        member.account.losses.append(Loss(began, self._group.trace.now, certain, unit))

    def _all_run(self) -> bool:
        actors = self._ask_supervisor(ops.ShowActors())
        return bool(actors) and all(each["state"] in ("running", "standby") for each in actors)

    def _ask_supervisor(self, operation: ops.Operation) -> Any:
        return self._world.ask(SUPERVISOR, operation)

    def _note(self, text: str, counted: str = "") -> Seen:
        if counted:
            self.counts[counted] += 1
        return self._group.trace.note("chaos", text)
