"""A listener to Optiq's market data on both lines, and the faults that the feed is given."""

from collections import Counter
from decimal import Decimal
from random import Random

from simvenue.actors.mdg.settings import MDG, MdgSpec
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.optiq.packets import unpack
from simvenue.ops.chaos import names, paths
from simvenue.ops.chaos.checks.feeds import Feed, levels_of
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.members.mdg import MdgMember
from simvenue.ops.members.mdg_books import MdgLevel

BOOKS = (*names.LIT, names.FRACTION)

_KINDS = ("lose", "lose", "double", "reorder", "line-down")
_LINES = ("a", "b", "both", "both")
_PACKETS = ("updates", "updates", "real-time", "snapshots", "all")
_DOWN_MS = (0, 0, 30, 300)


class Listener:
    """At each heartbeat that finds it in step, it notes its books for the checker."""

    def __init__(self, group: Members, random: Random, counts: Counter[str]) -> None:
        self._group, self._random, self._counts = group, random, counts
        spec = group.world.venue.feeds[MDG]
        assert isinstance(spec, MdgSpec)
        channels = {each.id: spec.snapshots[key].id for key, each in spec.real_time.items()}
        self.member = MdgMember(channels)
        self.feeds = {each: Feed("the listener", each, 0, is_current=False) for each in BOOKS}
        self._ports = [group.world.listen(self._receive) for _ in "ab"]
        self._is_open = self._is_armed = False

    def mend(self) -> bool:
        """False if the feed is down."""
        if not self._is_open:
            self._is_open = self._act("mdg.open", a=self._ports[0], b=self._ports[1])
        if self._is_armed:
            self._is_armed = not self._act("mdg.clear_faults")
        return self._is_open and not self._is_armed

    def arm_fault(self) -> None:
        random = self._random
        if self._is_armed and random.random() < 0.3:
            self.mend()
            return
        kind = random.choice(_KINDS)
        how: dict[str, object] = {"line": random.choice(_LINES)}
        if kind != "line-down":
            how["packets"] = random.choice(_PACKETS)
            often = {"rate": random.choice((0.1, 0.5)), "seed": random.randrange(1000)}
            how |= often if random.random() < 0.4 else {"count": random.choice((1, 1, 5))}
        self._is_armed = True
        self._act("mdg.fault", kind=kind, **how)

    def restart(self) -> None:
        self._act("mdg.restart", down_s=self._random.choice(_DOWN_MS) / 1000)
        self._group.pause(self._random.randrange(10 * MILLISECOND_NS))

    def count_paths(self) -> None:
        self._counts[paths.FEED_GAP] += self.member.counts.gaps
        self._counts[paths.SNAPSHOT_LOADED] += self.member.counts.snapshots
        self._counts[paths.FEED_RESTARTED] += self.member.counts.restarts

    def _receive(self, packet: bytes) -> None:
        applied = self.member.receive(packet)
        if [each.name for each in applied] != ["HealthStatus"]:
            return
        moment = self._group.trace.note("listener", "is in step at a heartbeat").moment
        for book in self.member.followers[unpack(packet).channel].books.by_index.values():
            if book.symbol in self.feeds:
                levels = levels_of(_limits(book.bids), _limits(book.asks))
                self.feeds[book.symbol].updates.append((moment, levels))

    def _act(self, action: str, **values: object) -> bool:
        self._group.trace.note("chaos", f"{action} {' '.join(map(str, values.values()))}")
        return self._group.world.act(action, **values) is not None


def _limits(side: list[MdgLevel]) -> dict[Decimal, Decimal]:
    return {each.price: each.quantity for each in side if each.price is not None}
