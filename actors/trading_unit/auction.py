"""The auction that ends a call phase."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger, matching
from simvenue.actors.trading_unit.admission import AUCTION_ONLY
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.ladder import FALLING, RISING, Ladder
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderPriced
from simvenue.codecs.market import Cause, OrderType, TradeKind
from simvenue.codecs.value import Value


class Crossing(Value, frozen=True):
    price: int
    quantity: int


def crossing(book: Book) -> Crossing | None:
    """The price with the most volume, then the least surplus, then nearest the reference price."""
    demand = _quantity_at(book.bids, FALLING)
    supply = _quantity_at(book.asks, RISING)
    reference, tick = book.reference_price, book.instrument.tick

    # Volume and surplus change only at a limit, so the best price is at one, next to one, or is
    # the reference price.
    prices = (order.terms.price for order in (*book.bids, *book.asks))
    limits = {price for price in prices if price is not None}
    candidates = {limit + step for limit in limits for step in (-tick, 0, tick)} | {reference}

    def rank(price: int) -> tuple[int, ...]:
        bought, sold = demand(price), supply(price)
        return -min(bought, sold), abs(bought - sold), abs(price - reference), price

    price = min(filter(book.within_collars, candidates), key=rank)
    quantity = min(demand(price), supply(price))
    return Crossing(price, quantity) if quantity else None


def uncross(unit: Unit, book: Book) -> int | None:
    """Run the auction. Gives its price, if anything traded."""
    matching.prevent_self_matches(unit, book)
    result = crossing(book)
    left = result.quantity if result else 0
    while result and left:
        buy, sell = book.bids.first(), book.asks.first()
        assert buy is not None
        assert sell is not None
        quantity = min(buy.open, sell.open, left)
        buy, sell = (ledger.filled(order, result.price, quantity) for order in (buy, sell))
        ledger.trade(unit, buy, sell, result.price, quantity, TradeKind.AUCTION)
        left -= quantity
    price = result.price if result else None
    _settle_remainders(unit, book, price)
    return price


def _settle_remainders(unit: Unit, book: Book, price: int | None) -> None:
    for order in (*book.bids, *book.asks):
        if order.terms.validity in AUCTION_ONLY:
            ledger.end(unit, order, Cause.EXPIRY, "The auction is over")
        elif order.terms.type is OrderType.MARKET_TO_LIMIT and price is not None:
            terms = replace(order.terms, type=OrderType.LIMIT, price=price)
            unit.emit(
                OrderPriced(ledger.requeued(unit, order, terms=terms)), *unit.hearers(order.session)
            )
        elif order.terms.price is None:
            ledger.end(unit, order, Cause.NOT_EXECUTABLE, "The auction left the order unfilled")


def _quantity_at(ladder: Ladder, direction: int) -> Callable[[int], int]:
    """How much of one side would trade at a price, hidden quantity included."""
    orders = list(ladder)
    ranks = [direction * order.terms.price for order in orders if order.terms.price is not None]
    unpriced = len(orders) - len(ranks)
    totals = [0, *accumulate(order.open for order in orders)]
    return lambda price: totals[unpriced + bisect_right(ranks, direction * price)]
