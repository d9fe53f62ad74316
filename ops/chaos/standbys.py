"""Optiq's fail-overs: lagging standbys, the death of a partition, and the clearing of a book."""

from collections import Counter
from collections.abc import Callable
from random import Random

from simvenue.actors.optiq.specs import optiq_of
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.chaos import names, paths
from simvenue.ops.chaos.account import Order
from simvenue.ops.chaos.members.group import Members

_DOWN_MS = (0, 0, 0, 30, 300)
_MOST_IN_A_TAIL = 15  # requests, where the fail-over follows the lag at once


class Standbys:
    def __init__(self, group: Members, random: Random, counts: Counter[str]) -> None:
        self._group, self._random, self._counts = group, random, counts
        self._partitions = list(optiq_of(group.world.venue).partitions.values())
        self._lagging: set[str] = set()  # the units that may be

    def lag(self, in_the_tail: Callable[[], object]) -> None:
        """Any later death of the unit loses the tail, unless the standby has caught up by then."""
        if not self._partitions:
            return
        partition = self._random.choice(self._partitions)
        unit = partition.units[0]
        if unit in self._lagging and self._random.random() < 0.3:
            if self._act("catch_up_standby", unit=unit):
                self._lagging.remove(unit)
            return
        self._lagging.add(unit)
        if self._act("lag_standby", unit=unit) and self._random.random() < 0.5:
            in_the_tail()
            self._group.trade(self._random.randint(1, _MOST_IN_A_TAIL), 2 * MILLISECOND_NS)
            self._fail_over(partition.id, unit)

    def fail_over(self) -> None:
        if self._partitions:
            partition = self._random.choice(self._partitions)
            self._fail_over(partition.id, partition.units[0])

    def clear_book(self) -> None:
        if self._partitions:
            symbol = self._random.choice(names.LIT)
            for order in self._orders():
                order.cancel_asked |= order.symbol == symbol and not order.ends
            self._act("clear_book", symbol=symbol)

    def on_death(self, *units: str) -> None:
        """A member that cannot take a report back may have its orders cancelled instead."""
        for member in (each for each in self._group.members if not each.takes_back):
            for order in member.account.orders.values():
                unit = names.UNITS[order.symbol]
                order.cancel_asked |= unit in units and unit in self._lagging and not order.ends
        self._lagging.difference_update(units)

    def _fail_over(self, partition: int, unit: str) -> None:
        began = self._group.trace.note("chaos", f"fails partition {partition} over")
        down_s = self._random.choice(_DOWN_MS) / 1000
        if self._group.world.act("fail_over", partition=partition, down_s=down_s):
            self._counts[paths.TAIL_LOST if unit in self._lagging else paths.FAILED_OVER] += 1
            self._group.lose_unit(unit, began)
            self.on_death(unit)

    def _orders(self) -> list[Order]:
        return [order for each in self._group.members for order in each.account.orders.values()]

    def _act(self, action: str, **values: object) -> bool:
        self._group.trace.note("chaos", f"{action} {' '.join(map(str, values.values()))}")
        return self._group.world.act(action, **values) is not None
