"""The members together, and the passing of time."""

from collections.abc import Callable
from pkgutil import resolve_name
from random import Random

from simvenue.actors.specs import VenueSpec
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.ops.chaos.members.base import Trader
from simvenue.ops.chaos.trace import Invariant, Trace, ViolationError
from simvenue.ops.chaos.world import World
from simvenue.ops.protocols import PROTOCOLS

_SLICE_NS = 20 * MILLISECOND_NS
_PATIENCE_NS = 60 * SECOND_NS


class Members:
    def __init__(self, venue: VenueSpec, world: World, trace: Trace, random: Random) -> None:
        self.world, self.trace = world, trace
        self.members: list[Trader] = [
            resolve_name(PROTOCOLS[spec.protocol].member.chaos)(venue, spec, world, trace, random)
            for spec in venue.sessions.values()
        ]

    def pause(self, duration_ns: int, *, log_on: bool = True) -> None:
        for left_ns in range(duration_ns, -1, -_SLICE_NS):
            for member in self.members if log_on else ():
                member.keep_up()
            self.world.run_for(min(left_ns, _SLICE_NS))

    def until(self, condition: Callable[[], object], what: str, *, log_on: bool = True) -> None:
        give_up_ns, wait_ns = self.world.now_ns + _PATIENCE_NS, _SLICE_NS
        while not condition():
            if self.world.now_ns > give_up_ns:
                raise ViolationError(Invariant.CAUGHT_UP, f"waited in vain for {what}")
            self.pause(wait_ns, log_on=log_on)
            wait_ns = min(wait_ns * 3 // 2, SECOND_NS // 2)
