"""Continuous trading: price, then time, at the resting order's price."""

from collections import defaultdict, deque
from itertools import takewhile
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.admission import IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts, least_fill, limit_of
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.events.unit import OrderTriggered
from simvenue.codecs.market import (
    BUY,
    Cause,
    Order,
    OrderType,
    Phase,
    Side,
    Status,
    TradeKind,
)

_SELF_MATCH_TEXT = "Cancelled by self-match prevention"
_CONTINUOUS, _BOOKED = Phase.CONTINUOUS, Status.BOOKED


def enter(unit: Unit, book: Book, order: Order) -> None:
    """Do all that follows from an order's arrival, or from its loss of priority."""
    if book.phase is not _CONTINUOUS:
        return
    if order.status is _BOOKED:
        if prices := _match(unit, book, order):
            _trigger_stops(unit, book, prices)
    elif order.status is Status.UNTRIGGERED:
        trigger_at_last_price(unit, book)


def trigger_at_last_price(unit: Unit, book: Book) -> None:
    if book.last_price is not None:
        _trigger_stops(unit, book, [book.last_price])


def _match(unit: Unit, book: Book, order: Order) -> list[int]:
    """Trade an incoming order, and settle what is left of it. Gives the prices traded at."""
    terms = order.terms
    needed = least_fill(order)
    if needed and not _can_fill(book, order, needed):
        ledger.end(unit, order, Cause.NOT_EXECUTABLE, f"Less than {needed} could trade at once")
        return []
    prices: list[int] = []
    facing = book.facing(terms.side)
    breach = False
    while order.open and (resting := facing.first()) is not None:
        price = limit_of(resting)
        if not accepts(terms, price):
            break
        if breach := not book.within_collars(price):
            break
        if terms.client_data is not None and (ends := _self_match(order, resting)):
            if ends is not SelfMatch.INCOMING:
                ledger.end(unit, resting, Cause.SELF_MATCH, _SELF_MATCH_TEXT)
            if ends is SelfMatch.RESTING:
                continue
            ledger.end(unit, order, Cause.SELF_MATCH, _SELF_MATCH_TEXT)
            return prices
        order = _trade(unit, order, resting, price)
        prices.append(price)
    if order.open:
        immediate = terms.price is None or terms.validity in IMMEDIATE
        if breach or (not immediate and book.through_collar(terms)):
            ledger.end_at_collar(unit, book, order)
        elif immediate:
            ledger.end(unit, order, Cause.NOT_EXECUTABLE, "The rest could not trade at once")
    return prices


def _self_match(incoming: Order, resting: Order) -> SelfMatch | None:
    """Which order goes, if both are one member's under one prevention id."""
    own, other = incoming.terms.client_data, resting.terms.client_data
    if own and other and own.self_match_id and incoming.member == resting.member:
        return own.self_match if own.self_match_id == other.self_match_id else None
    return None


def prevent_self_matches(unit: Unit, book: Book) -> None:
    """Before an auction. Of two orders that cross, the later counts as the incoming one."""
    groups: defaultdict[tuple[str, str], dict[Side, deque[Order]]]
    groups = defaultdict(lambda: {side: deque() for side in Side})
    for order in (*book.bids, *book.asks):
        if (data := order.terms.client_data) and data.self_match_id:
            groups[order.member, data.self_match_id][order.terms.side].append(order)
    for sides in groups.values():
        buys, sells = sides[Side.BUY], sides[Side.SELL]
        while buys and sells and _cross(buys[0], sells[0]):
            resting, incoming = sorted((buys[0], sells[0]), key=attrgetter("priority"))
            ends = _self_match(incoming, resting)
            for order, spared in ((resting, SelfMatch.INCOMING), (incoming, SelfMatch.RESTING)):
                if ends is not spared:
                    sides[order.terms.side].popleft()
                    ledger.end(unit, order, Cause.SELF_MATCH, _SELF_MATCH_TEXT)


def _cross(buy: Order, sell: Order) -> bool:
    return sell.terms.price is None or accepts(buy.terms, sell.terms.price)


def _can_fill(book: Book, order: Order, needed: int) -> bool:
    for resting in book.facing(order.terms.side):
        price = limit_of(resting)
        if not (accepts(order.terms, price) and book.within_collars(price)):
            break
        ends = _self_match(order, resting)
        if ends not in (None, SelfMatch.RESTING):
            break
        needed -= 0 if ends else resting.open
        if needed <= 0:
            return True
    return False


def _trade(unit: Unit, incoming: Order, resting: Order, price: int) -> Order:
    quantity = incoming.open if incoming.open < resting.shown else resting.shown
    still_shown = resting.shown - quantity
    incoming = ledger.filled(incoming, price, quantity)
    resting = ledger.filled(resting, price, quantity)
    if still_shown:
        resting = replace(resting, shown=still_shown)
    elif resting.open:  # an iceberg's next slice joins the back of the queue
        resting = replace(resting, priority=unit.state.last_priority + 1)
    side = incoming.terms.side
    buy, sell = (incoming, resting) if side is BUY else (resting, incoming)
    ledger.trade(unit, buy, sell, price, quantity, TradeKind.CONTINUOUS, side)
    return incoming


def _trigger_stops(unit: Unit, book: Book, prices: list[int]) -> None:
    """Stops that these prices reach enter one by one, oldest first, and may reach more."""
    if not (book.buy_stops or book.sell_stops):
        return
    waiting = deque(_reached(book, prices))
    seen = {stop.id for stop in waiting}
    while waiting:
        stop = waiting.popleft()
        kind = OrderType.MARKET if stop.terms.price is None else OrderType.LIMIT
        terms = replace(stop.terms, type=kind, stop_price=None)
        order = ledger.requeued(unit, stop, terms=terms, status=Status.BOOKED)
        unit.emit(OrderTriggered(order), *unit.hearers(order.session))
        traded = _match(unit, book, order)
        # All that the earlier prices reach is already waiting.
        if traded and (min(traded) < min(prices) or max(traded) > max(prices)):
            prices = [min(*prices, *traded), max(*prices, *traded)]
            more = [stop for stop in _reached(book, prices) if stop.id not in seen]
            seen.update(stop.id for stop in more)
            waiting.extend(more)


def _reached(book: Book, prices: list[int]) -> list[Order]:
    low, high = min(prices), max(prices)
    buys = takewhile(lambda stop: (stop.terms.stop_price or 0) <= high, book.buy_stops)
    sells = takewhile(lambda stop: (stop.terms.stop_price or 0) >= low, book.sell_stops)
    return sorted([*buys, *sells], key=attrgetter("priority"))
