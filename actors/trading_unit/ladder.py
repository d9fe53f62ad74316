"""Orders in priority: by price, then by arrival."""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from heapq import heapify, heappop, heapreplace

from sortedcontainers import SortedList

from simvenue.codecs.market import Order
from simvenue.codecs.prices import Price
from simvenue.codecs.scales import Quantity
from simvenue.codecs.value import Value

_UNPRICED = -(2**63)  # a market order ranks before any price
_LONG_QUEUE = 32  # of orders at one price
_MAX_MOVED = 10_000  # levels that are noted for a reader, who may have gone

RISING, FALLING = 1, -1


class Level(Value, frozen=True):
    price: Price | None  # None for market orders
    quantity: Quantity  # shown
    hidden: Quantity
    orders: int


class Ladder:
    def __init__(self, direction: int, *, by_stop_price: bool = False) -> None:
        self._direction = direction
        self._by_stop_price = by_stop_price
        self.queues: dict[int, OrderedDict[int, Order]] = {}  # by rank
        self._sorted: SortedList[int] = SortedList()
        self._unsorted: set[int] = set()  # an order that trades at once is gone before it is sorted
        self._best: int | None = None  # the first rank, if it is known without sorting
        # The open and shown quantity of each long queue that has been added up, and kept up since.
        self._totals: dict[int, list[int]] = {}
        self._moved: set[int] | None = None  # ranks, once `take_moved` has been called

    def __bool__(self) -> bool:
        return bool(self.queues)

    def __iter__(self) -> Iterator[Order]:
        for rank in self._ranks():
            yield from self.queues[rank].values()

    def first(self) -> Order | None:
        if not self.queues:
            return None
        if self._best is None:
            self._best = self._ranks()[0]
        return next(iter(self.queues[self._best].values()))

    def reaches(self, price: int) -> bool:
        """Whether the first order's limit allows the price."""
        if not self.queues:
            return False
        if self._best is None:
            self._best = self._ranks()[0]
        return self._best <= self._direction * price

    def best_limit(self) -> int | None:
        limits = (rank for rank in self._ranks() if rank != _UNPRICED)
        return next((self._direction * rank for rank in limits), None)

    def levels(self) -> Iterator[Level]:
        return map(self._level, self._ranks())

    def take_moved(self) -> list[Level] | None:
        """The levels touched since the last call, even if empty now. None if that is not known."""
        moved, self._moved = self._moved, set()
        if moved is None:
            return None
        return [
            self._level(rank) if rank in self.queues else Level(self._direction * rank, 0, 0, 0)
            for rank in sorted(moved - {_UNPRICED})
        ]

    def note_moved(self, order: Order) -> None:
        if self._moved is not None:
            self._moved.add(self._rank(order))
            if len(self._moved) > _MAX_MOVED:
                self._moved = None

    def orders_at(self, price: int | None) -> Iterable[Order]:
        """Those of one level."""
        return self.queues[_UNPRICED if price is None else self._direction * price].values()

    def queue_of(self, order: Order) -> dict[int, Order]:
        """To fill a ladder that nobody has read yet."""
        return self.queues[self._rank(order)]

    def oldest_first(self, price: int) -> Iterator[Order]:
        """The oldest whose limit allows the price, again and again, while no order comes."""
        heap = [(0, rank) for rank in self._ranks_at(price)]  # a level's first priority, or less
        heapify(heap)
        while heap:
            priority, rank = heap[0]
            if rank not in self.queues:
                heappop(heap)
            elif (first := next(iter(self.queues[rank].values()))).priority > priority:
                heapreplace(heap, (first.priority, rank))
            else:
                yield first

    def orders_within(self, price: int) -> Iterator[Order]:
        """Those whose limit allows the price."""
        for rank in self._ranks_at(price):
            yield from self.queues[rank].values()

    def quantity_at(self, price: int) -> int:
        return sum(each.quantity + each.hidden for each in map(self._level, self._ranks_at(price)))

    def put(self, order: Order) -> None:
        """Add at the back of its price, or replace its earlier version in place."""
        price = order.terms.stop_price if self._by_stop_price else order.terms.price
        rank = _UNPRICED if price is None else self._direction * price  # `_rank`, without the call
        level = self.queues.get(rank)
        if level is None:
            level = self.queues[rank] = OrderedDict()
            self._unsorted.add(rank)
            if len(self.queues) == 1 or (self._best is not None and rank < self._best):
                self._best = rank
        elif self._totals and rank in self._totals:
            self._add_to_total(rank, order, 1)
            if order.id in level:
                self._add_to_total(rank, level[order.id], -1)
        level[order.id] = order
        if self._moved is not None:
            self.note_moved(order)

    def remove(self, order: Order) -> None:
        price = order.terms.stop_price if self._by_stop_price else order.terms.price
        rank = _UNPRICED if price is None else self._direction * price
        level = self.queues[rank]
        if self._totals and rank in self._totals:
            self._add_to_total(rank, level[order.id], -1)
        del level[order.id]
        if self._moved is not None:
            self.note_moved(order)
        if not level:
            self._totals.pop(rank, None)
            del self.queues[rank]
            if rank == self._best:
                self._best = None
            (self._unsorted if rank in self._unsorted else self._sorted).remove(rank)

    def _ranks(self) -> "SortedList[int]":
        if self._unsorted:
            for rank in self._unsorted:
                self._sorted.add(rank)
            self._unsorted.clear()
        return self._sorted

    def _ranks_at(self, price: int) -> Iterator[int]:
        return self._ranks().irange(maximum=self._direction * price)

    def _level(self, rank: int) -> Level:
        orders = self.queues[rank].values()
        total = self._totals.get(rank)
        if total is None:
            total = [sum(each.open for each in orders), sum(each.shown for each in orders)]
            if len(orders) >= _LONG_QUEUE:
                self._totals[rank] = total
        price = None if rank == _UNPRICED else self._direction * rank
        return Level(price, total[1], total[0] - total[1], len(orders))

    def _add_to_total(self, rank: int, order: Order, sign: int) -> None:
        total = self._totals[rank]
        total[0] += sign * order.open
        total[1] += sign * order.shown

    def _rank(self, order: Order) -> int:
        price = order.terms.stop_price if self._by_stop_price else order.terms.price
        return _UNPRICED if price is None else self._direction * price
