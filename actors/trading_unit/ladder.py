"""Orders in priority: by price, then by arrival."""

from collections import OrderedDict
from collections.abc import Iterator
from operator import attrgetter

from sortedcontainers import SortedList

from simvenue.codecs.market import Order

_UNPRICED = -(2**63)  # a market order ranks before any price

RISING, FALLING = 1, -1


class Ladder:
    def __init__(self, direction: int, *, by_stop_price: bool = False) -> None:
        self._direction = direction
        self._by_stop_price = by_stop_price
        self._levels: dict[int, OrderedDict[int, Order]] = {}  # by rank
        self._sorted: SortedList[int] = SortedList()
        self._unsorted: set[int] = set()  # an order that trades at once is gone before it is sorted

    def __bool__(self) -> bool:
        return bool(self._levels)

    def __iter__(self) -> Iterator[Order]:
        for rank in self._ranks():
            yield from self._levels[rank].values()

    def first(self) -> Order | None:
        return next(iter(self._levels[self._ranks()[0]].values())) if self._levels else None

    def oldest_at(self, price: int) -> Order | None:
        """Of all the orders whose limits allow the price."""
        firsts = (next(iter(level.values())) for level in self._levels_at(price))
        return min(firsts, key=attrgetter("priority"), default=None)

    def quantity_at(self, price: int) -> int:
        return sum(order.open for level in self._levels_at(price) for order in level.values())

    def put(self, order: Order) -> None:
        """Add at the back of its price, or replace its earlier version in place."""
        rank = self._rank(order)
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = OrderedDict()
            self._unsorted.add(rank)
        level[order.id] = order

    def remove(self, order: Order) -> None:
        rank = self._rank(order)
        level = self._levels[rank]
        del level[order.id]
        if not level:
            del self._levels[rank]
            (self._unsorted if rank in self._unsorted else self._sorted).remove(rank)

    def _ranks(self) -> "SortedList[int]":
        if self._unsorted:
            for rank in self._unsorted:
                self._sorted.add(rank)
            self._unsorted.clear()
        return self._sorted

    def _levels_at(self, price: int) -> Iterator[OrderedDict[int, Order]]:
        return map(self._levels.__getitem__, self._ranks().irange(maximum=self._direction * price))

    def _rank(self, order: Order) -> int:
        price = order.terms.stop_price if self._by_stop_price else order.terms.price
        return _UNPRICED if price is None else self._direction * price
