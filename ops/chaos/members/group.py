"""The members together, and the passing of time."""

from collections.abc import Callable
from pkgutil import resolve_name
from random import Random

from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Loss
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError
from simvenue.ops.chaos.world import World
from simvenue.ops.protocols import PROTOCOLS

_SLICE_NS = 20 * MILLISECOND_NS
_PATIENCE_NS = 60 * SECOND_NS


class Members:
    def __init__(self, world: World, trace: Trace, plan: Plan) -> None:
        self.world, self.trace, self.random = world, trace, Random(f"members {plan.seed}")
        self.members: list[Trader] = []
        for spec in world.venue.sessions.values():
            kind: type[Trader] = resolve_name(PROTOCOLS[spec.protocol].member.chaos)
            self.members.append(kind(spec, world, trace, self.random, plan))
        for member in self.members:
            member.meet(self.members)

    def lose_unit(self, unit: str, began: Seen) -> None:
        """Only on the CCG does a unit that is out of reach cancel orders."""
        for member in (each for each in self.members if each.spec.gateway == names.CCG):
            member.account.losses.append(Loss(began, self.trace.now, True, unit))

    def trade(self, requests: int, pace_ns: int) -> None:
        for _ in range(requests):
            if (member := self.random.choice(self.members)).ready:
                member.act()
            self.pause(self.random.randrange(pace_ns))

    def pause(self, duration_ns: int) -> None:
        for left_ns in range(duration_ns, -1, -_SLICE_NS):
            for member in self.members:
                if not member.ready:
                    member.keep_up()
            self.world.run_for(min(left_ns, _SLICE_NS))

    def until(self, condition: Callable[[], object], what: str) -> None:
        give_up_ns, wait_ns = self.world.now_ns + _PATIENCE_NS, _SLICE_NS
        while not condition():
            if self.world.now_ns > give_up_ns:
                raise ViolationError(Invariant.CAUGHT_UP, f"waited in vain for {what}")
            self.pause(wait_ns)
            wait_ns = min(wait_ns * 3 // 2, SECOND_NS // 2)
