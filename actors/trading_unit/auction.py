"""The auction that ends a call phase."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import accumulate

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.admission import AUCTION_ONLY
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.jobs import job, job_for_each_order
from simvenue.actors.trading_unit.ladder import FALLING, RISING, Level
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderPriced
from simvenue.codecs.market import Cause, Order, OrderType, TradeKind
from simvenue.codecs.prices import Price
from simvenue.codecs.scales import Quantity
from simvenue.codecs.value import Value


class Crossing(Value, frozen=True):
    price: Price
    quantity: Quantity


def crossing(book: Book) -> Crossing | None:
    """The price with the most volume, and then the least surplus.

    Of those, Euronext takes the worst for the side with the surplus, and then the nearest to the
    last trade. MEFF's rule is not known, so a contract takes the nearest to the reference price.
    """
    bids, asks = list(book.bids.levels()), list(book.asks.levels())
    demand, supply = _quantity_at(bids, FALLING), _quantity_at(asks, RISING)
    euronext, tick = book.instrument.contract is None, book.instrument.tick
    target = book.last_or_reference_price() if euronext else book.reference_price

    # Volume and surplus change only at a limit, so the best price is at one, next to one, or is
    # the target.
    limits = {level.price for level in (*bids, *asks) if level.price is not None}
    candidates = {limit + step for limit in limits for step in (-tick, 0, tick)} | {target}

    def rank(price: int) -> tuple[int, int]:
        bought, sold = demand(price), supply(price)
        return -min(bought, sold), abs(bought - sold)

    ranks = {price: rank(price) for price in candidates if book.within_collars(price)}
    best = min(ranks.values())
    if not (quantity := -best[0]):
        return None
    tied = {price for price, each in ranks.items() if each == best}
    if euronext:
        for offered, levels, worst in ((demand, bids, max), (supply, asks, min)):
            # Market orders alone have no worst price, and leave the choice to the last trade.
            least = max(quantity, _unpriced(levels))
            if surplus := {price for price in tied if offered(price) > least}:
                tied = tied - surplus | {worst(surplus)}
    return Crossing(min(tied, key=lambda price: (abs(price - target), price)), quantity)


def uncross(unit: Unit, book: Book) -> int | None:
    """Run the auction. Gives its price, if anything trades."""
    result = crossing(book)
    if result is not None:
        _trade(unit, book, result.price, result.quantity)
    price = result.price if result else None
    _settle_remainders(unit, book, price)
    return price


@job("uncross")
def _trade(unit: Unit, book: Book, price: int, left: int) -> None:
    while left and unit.room():
        buy, sell = book.bids.first(), book.asks.first()
        assert buy is not None
        assert sell is not None
        quantity = min(buy.open, sell.open, left)
        buy, sell = (ledger.filled(order, price, quantity) for order in (buy, sell))
        ledger.trade(unit, buy, sell, price, quantity, TradeKind.AUCTION)
        left -= quantity
    if left:
        _trade(unit, book, price, left)


@job("settle-auction")
def _settle_remainders(unit: Unit, book: Book, price: int | None) -> None:
    orders = (*book.bids, *book.asks)
    unsettled = (o for o in orders if o.terms.price is None or o.terms.validity in AUCTION_ONLY)
    _settle_each(unit, unsettled, price)


@job_for_each_order("settle-remainders")
def _settle_each(unit: Unit, order: Order, price: int | None) -> None:
    if order.terms.validity in AUCTION_ONLY:
        ledger.end(unit, order, Cause.EXPIRY, "The auction is over")
    elif order.terms.type is OrderType.MARKET_TO_LIMIT and price is not None:
        terms = replace(order.terms, type=OrderType.LIMIT, price=price)
        priced = ledger.requeued(unit, order, terms=terms)
        unit.emit(OrderPriced(priced), *unit.recipients(order.session))
    elif order.terms.type is OrderType.MARKET_TO_LIMIT or not unit.market_orders_wait:
        ledger.end(unit, order, Cause.NOT_EXECUTABLE, "The auction left the order unfilled")


def _unpriced(levels: list[Level]) -> int:
    return levels[0].quantity + levels[0].hidden if levels and levels[0].price is None else 0


def _quantity_at(levels: list[Level], direction: int) -> Callable[[int], int]:
    """How much of one side would trade at a price, hidden quantity included."""
    ranks = [direction * level.price for level in levels if level.price is not None]
    unpriced = len(levels) - len(ranks)
    totals = [0, *accumulate(level.quantity + level.hidden for level in levels)]
    return lambda price: totals[unpriced + bisect_right(ranks, direction * price)]
