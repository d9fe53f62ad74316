"""The stops that an order's trades reach, and the stops that theirs reach in turn."""

from itertools import takewhile
from operator import attrgetter

import msgspec
from msgspec import field
from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.book import Book, waits_whole
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderTriggered
from simvenue.codecs.market import Order, OrderType, Status


class Cascade(msgspec.Struct, array_like=True):
    """How far one order's trading has come, with that of the stops that it triggers.

    Each order that widens the range of prices begins a wave: the stops within the wider range.
    They enter oldest first, after those of the earlier waves.
    """

    refills: int = 0  # of icebergs
    prices: tuple[int, int] | None = None  # the lowest and the highest so far
    widened: bool = False  # by the order that is trading
    waves: list[tuple[int, int]] = field(default_factory=list)

    def reach(self, price: int) -> None:
        if self.prices is None:
            self.prices, self.widened = (price, price), True
        elif not self.prices[0] <= price <= self.prices[1]:
            self.prices = min(price, self.prices[0]), max(price, self.prices[1])
            self.widened = True


def any_reached(unit: Unit, book: Book, cascade: Cascade) -> bool:
    """Call it when an order has finished trading."""
    if cascade.widened and cascade.prices is not None:
        cascade.waves.append(cascade.prices)
        cascade.widened = False
    while cascade.waves and not unit.wave:
        unit.wave.extend(_reached(book, *cascade.waves[0]))
        if not unit.wave:
            del cascade.waves[0]
    return bool(unit.wave)


def trigger_next(unit: Unit) -> Order:
    stop = unit.wave.popleft()
    kind = OrderType.MARKET if stop.terms.price is None else OrderType.LIMIT
    terms = replace(stop.terms, type=kind, stop_price=None)
    status = Status.WAITING if waits_whole(terms) else Status.BOOKED
    order = ledger.requeued(unit, stop, terms=terms, status=status)
    unit.emit(OrderTriggered(order), *unit.recipients(order.session))
    return order


def _reached(book: Book, low: int, high: int) -> list[Order]:
    buys = takewhile(lambda stop: (stop.terms.stop_price or 0) <= high, book.buy_stops)
    sells = takewhile(lambda stop: (stop.terms.stop_price or 0) >= low, book.sell_stops)
    return sorted([*buys, *sells], key=attrgetter("priority"))
