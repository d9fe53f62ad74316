"""The index of a unit's live orders that have conditions."""

from collections import Counter
from collections.abc import Collection, Iterable

from simvenue.actors.trading_unit.book import Book, accepts, rank_of, waits_whole
from simvenue.actors.trading_unit.self_trades import prevented, prevents, stopped_by
from simvenue.codecs.market import Order, Side, Status


class _Offer:
    """The quantity that an all-or-none order could reach.

    It is added up once and then kept up, so that a change of the book needs no search.
    """

    def __init__(self, whole: Order) -> None:
        self._whole = whole
        self._barrier: Order | None = None  # the first that self-trade prevention would stop it at
        self.quantity = 0

    def add_up(self, orders: Iterable[Order]) -> None:
        """The displayed ones must come in priority."""
        for order in orders:
            if self._bars(order):
                self._barrier = order
                return
            self.quantity += self._share(order)

    def follow(self, before: Order | None, order: Order) -> bool:
        """False if it must be added up again."""
        if (self._barrier is not None and self._barrier.id == order.id) or self._bars(order):
            return False
        self.quantity += self._share(order) - (0 if before is None else self._share(before))
        return True

    def _bars(self, order: Order) -> bool:
        if order.member != self._whole.member or order.status is not Status.BOOKED:
            return False
        return self._reaches(order) and stopped_by(self._whole, order)

    def _share(self, order: Order) -> int:
        whole = self._whole
        fits = order.status is Status.WAITING and order.open <= whole.open
        if not ((order.status is Status.BOOKED or fits) and self._reaches(order)):
            return 0
        return 0 if prevented(whole, order) or prevented(order, whole) else order.open

    def _reaches(self, order: Order) -> bool:
        terms, whole = order.terms, self._whole.terms
        if terms.side is whole.side or not (terms.price is None or accepts(whole, terms.price)):
            return False
        return self._barrier is None or rank_of(order) < rank_of(self._barrier)


class Conditioned:
    def __init__(self) -> None:
        self.live = 0  # orders with conditions
        self.whole: dict[str, dict[int, Order]] = {}  # the all-or-none orders, by symbol and id
        self.stirred: set[str] = set()  # the symbols in which one of them may now be able to fill
        self.preventing: Counter[str] = Counter()  # by member, its orders that prevent self-trades
        self._offers: dict[int, _Offer] = {}  # by the id of a waiting all-or-none order

    def all_or_none(self, symbol: str) -> Collection[Order]:
        return self.whole.get(symbol, {}).values()

    def waiting(self, symbol: str, side: Side) -> list[Order]:
        """The all-or-none orders of a side, by price and time."""
        return sorted(
            (
                each
                for each in self.all_or_none(symbol)
                if each.terms.side is side and each.status is Status.WAITING
            ),
            key=rank_of,
        )

    def offered(self, book: Book, order: Order) -> int:
        """No more than this could trade with a waiting all-or-none order."""
        offer = self._offers.get(order.id)
        if offer is None:
            offer = self._offers[order.id] = _Offer(order)
            facing, price = book.facing(order.terms.side), order.terms.price or 0
            if self.preventing[order.member]:
                offer.add_up(facing.orders_within(price))
            else:
                offer.quantity = facing.quantity_at(price)
            offer.add_up(book.waiting)
        return offer.quantity

    def stir(self, symbol: str) -> None:
        if symbol in self.whole:
            self.stirred.add(symbol)

    def put(self, before: Order | None, order: Order) -> None:
        """Needed only if the order has conditions, or while any that has is live."""
        symbol = order.terms.symbol
        if before is not None and before.open and before.terms.conditions is not None:
            self.live -= 1
            self.preventing[before.member] -= prevents(before.terms)
            if waits_whole(before.terms):
                self._offers.pop(before.id, None)
                del self.whole[symbol][before.id]
                if not self.whole[symbol]:
                    del self.whole[symbol]
        if order.open and order.terms.conditions is not None:
            self.live += 1
            self.preventing[order.member] += prevents(order.terms)
            if waits_whole(order.terms):
                self.whole.setdefault(symbol, {})[order.id] = order
        if symbol in self.whole:
            self.stirred.add(symbol)
            for each in self.whole[symbol].keys() & self._offers.keys():
                if not self._offers[each].follow(before, order):
                    del self._offers[each]
