"""What an order would meet in a book, found without changing it. `matching` must agree."""

from collections import deque
from collections.abc import Iterable, Iterator

from simvenue.actors.trading_unit.book import Book, accepts
from simvenue.actors.trading_unit.ladder import Level
from simvenue.actors.trading_unit.self_trades import prevented, prevents, stopped_by
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.market import BUY, Order, Status, Terms


class Hidden:
    """The all-or-none orders within an order's limit. Each ranks last at its price."""

    def __init__(self, unit: Unit, book: Book, terms: Terms) -> None:
        self._direction = 1 if terms.side is BUY else -1
        facing = unit.indexes.conditioned.waiting(terms.symbol, terms.side.opposite)
        unit.count_looks(len(facing))
        self._orders = deque(
            (price, each)
            for each in facing
            if accepts(terms, price := each.terms.price or 0) and book.within_collars(price)
        )

    def take(self, wanted: int, shown: Level | Terms | None) -> Order | None:
        """The next that `wanted` fills, if it ranks before the best of the displayed book."""
        limit = None if shown is None else shown.price
        if shown is not None and limit is None:  # a market order
            return None
        while self._orders:
            if limit is not None and self._direction * (self._orders[0][0] - limit) >= 0:
                break
            if (order := self._orders.popleft()[1]).open <= wanted:
                return order
        return None


def would_trade(unit: Unit, book: Book, terms: Terms, quantity: int) -> bool:
    best = book.facing(terms.side).first()
    if best is not None and _tradable(book, terms, best.terms.price):
        return True
    return Hidden(unit, book, terms).take(quantity, best.terms if best else None) is not None


def can_fill(unit: Unit, book: Book, order: Order, needed: int) -> bool:
    looks = 0
    for quantity in _quantities(unit, book, order):
        looks, needed = looks + 1, needed - quantity
        if needed <= 0:
            break
    unit.count_looks(looks)
    return needed <= 0


def _quantities(unit: Unit, book: Book, order: Order) -> Iterator[int]:
    """A price at a time, unless the order may meet its own."""
    terms, left, conditioned = order.terms, order.open, unit.indexes.conditioned
    facing, waits = book.facing(terms.side), order.status is Status.WAITING
    careful = prevents(terms) or (waits and conditioned.preventing[order.member] > 0)
    hidden = Hidden(unit, book, terms) if conditioned.whole else None
    levels = facing.levels()
    while True:
        level = next(levels, None)
        while hidden and (whole := hidden.take(left, level)):
            quantity, stopped = _met(unit, order, (whole,), left)
            if stopped:
                return
            left -= quantity
            yield quantity
        if level is None or not _tradable(book, terms, level.price):
            return
        quantity, stopped = level.quantity + level.hidden, False
        if careful:
            quantity, stopped = _met(unit, order, facing.orders_at(level.price), left)
        left -= quantity
        yield quantity
        if stopped:
            return


def _met(unit: Unit, order: Order, queue: Iterable[Order], left: int) -> tuple[int, bool]:
    """What one price gives the order, and whether its member's own order then stops it.

    If so, only one slice of each iceberg counts: the next joins the queue behind that order.
    """
    shown = total = looks = 0
    stopped = False
    for resting in queue:
        looks += 1
        if stopped := stopped_by(order, resting):
            break
        if not prevented(order, resting):
            shown, total = shown + resting.shown, total + resting.open
        if shown >= left:
            break
    unit.count_looks(looks)
    return shown if stopped else total, stopped


def _tradable(book: Book, terms: Terms, limit: int | None) -> bool:
    price = book.price_against_market(terms) if limit is None else limit
    return price is not None and accepts(terms, price) and book.within_collars(price)
