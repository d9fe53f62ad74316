"""The index of a unit's live orders that have conditions."""

from collections import Counter
from collections.abc import Collection

from simvenue.actors.trading_unit.book import Book, accepts, waits_whole
from simvenue.actors.trading_unit.self_trades import prevented, prevents
from simvenue.codecs.market import BUY, Order, Side, Status


class Conditioned:
    def __init__(self) -> None:
        self.live = 0  # orders with conditions
        self.whole: dict[str, dict[int, Order]] = {}  # the all-or-none orders, by symbol and id
        self.stirred: set[str] = set()  # the symbols in which one of them may now be able to fill
        self.preventing: Counter[str] = Counter()  # by member, its orders that prevent self-trades
        # For an all-or-none order, the quantity that faces it within its limit. It is added up
        # once and then kept up, so that a change of the book need not be followed by a search.
        self._offered: dict[int, int] = {}

    def all_or_none(self, symbol: str) -> Collection[Order]:
        return self.whole.get(symbol, {}).values()

    def waiting(self, symbol: str, side: Side) -> list[Order]:
        """The all-or-none orders of a side, by price and time."""
        direction = -1 if side is BUY else 1
        return sorted(
            (
                each
                for each in self.all_or_none(symbol)
                if each.terms.side is side and each.status is Status.WAITING
            ),
            key=lambda each: (direction * (each.terms.price or 0), each.priority),
        )

    def offered(self, book: Book, order: Order) -> int:
        """No more than this could trade with a waiting all-or-none order."""
        if order.id not in self._offered:
            facing, price = book.facing(order.terms.side), order.terms.price or 0
            others = list(self.all_or_none(order.terms.symbol))
            if self.preventing[order.member]:
                total, others = 0, [*others, *facing.orders_within(price)]
            else:
                total = facing.quantity_at(price)
            self._offered[order.id] = total + sum(_offer(each, order) for each in others)
        return self._offered[order.id]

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
                self._offered.pop(before.id, None)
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
            for each in self.whole[symbol].values():
                if each.id in self._offered:
                    was = 0 if before is None else _offer(before, each)
                    self._offered[each.id] += _offer(order, each) - was


def _offer(other: Order, whole: Order) -> int:
    terms = other.terms
    if terms.side is whole.terms.side or not (
        other.status is Status.BOOKED
        or (other.status is Status.WAITING and other.open <= whole.open)
    ):
        return 0
    if terms.price is not None and not accepts(whole.terms, terms.price):
        return 0
    return 0 if prevented(whole, other) or prevented(other, whole) else other.open
