"""Continuous trading: price, then time, at the resting order's price."""

from collections import defaultdict, deque
from collections.abc import Iterator
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors.trading_unit import house, ledger, stops
from simvenue.actors.trading_unit.admission import IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts, least_fill
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.stops import Cascade
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.market import BUY, Cause, Order, Phase, Side, Status, TradeKind

# Each slice of an iceberg is a trade of its own, so a few orders could otherwise make millions.
# After so many in one cascade, an iceberg trades all that it can at once.
MAX_REFILLS = 1000

_SELF_MATCH_TEXT = "Cancelled by self-match prevention"
_CONTINUOUS, _BOOKED, _BY_MATCHING = Phase.CONTINUOUS, Status.BOOKED, TradeKind.CONTINUOUS


def enter(unit: Unit, book: Book, order: Order) -> None:
    """Do all that follows from an order's arrival, or from its loss of priority."""
    if book.phase is not _CONTINUOUS:
        return
    if order.status is _BOOKED:
        if _may_begin(unit, book, order):
            _trade_on(unit, book, order, Cascade())
    elif order.status is Status.UNTRIGGERED:
        trigger_at_last_price(unit, book)


@job("trigger-stops")
def trigger_at_last_price(unit: Unit, book: Book) -> None:
    if book.last_price is not None:
        cascade = Cascade()
        cascade.reach(book.last_price)
        _trade_on(unit, book, None, cascade)


@job("serve-market-orders")
def serve_market_orders(unit: Unit, book: Book) -> None:
    """Those that wait can trade once the collars have moved over a limit that faces them."""
    while book.phase is _CONTINUOUS and not book.halted and (order := _facing_market_order(book)):
        _trade_on(unit, book, order, Cascade())
        if not unit.room():
            serve_market_orders(unit, book)
            return


def _facing_market_order(book: Book) -> Order | None:
    bid, ask = book.bids.first(), book.asks.first()
    if bid is None or ask is None or None not in (bid.terms.price, ask.terms.price):
        return None
    order = ask if bid.terms.price is None else bid
    return None if book.price_against_market(order.terms) is None else order


def _trade_on(unit: Unit, book: Book, order: Order | None, cascade: Cascade) -> None:
    """Trade the order, and then each stop that is reached, until the step is full."""
    while True:
        if order is not None and not _match(unit, book, order, cascade):
            unit.crossing_order = unit.state.orders[order.id]
            _resume(unit, book, order.id, cascade)
            return
        if not (cascade.prices and stops.any_reached(unit, book, cascade)):
            return
        if not unit.room():
            _resume(unit, book, 0, cascade)
            return
        order = stops.trigger_next(unit)
        if not _may_begin(unit, book, order):
            order = None


@job("trade-on")
def _resume(unit: Unit, book: Book, order_id: int, cascade: Cascade) -> None:
    unit.crossing_order = None
    _trade_on(unit, book, unit.state.orders.get(order_id), cascade)


def _may_begin(unit: Unit, book: Book, order: Order) -> bool:
    """If not, the order is ended."""
    needed = least_fill(order)
    if needed and not _can_fill(unit, book, order, needed - house.offers(unit, book, order)):
        ledger.end(unit, order, Cause.NOT_EXECUTABLE, f"Less than {needed} could trade at once")
        return False
    return True


def _match(unit: Unit, book: Book, order: Order, cascade: Cascade) -> bool:
    """Trade an incoming order, and settle what is left of it. False if the step is full first."""
    terms = order.terms
    facing = book.facing(terms.side)
    breach = False
    while order.open and (resting := facing.first()) is not None:
        price = resting.terms.price
        if price is None:
            if (price := book.price_against_market(terms)) is None:
                break
        elif not accepts(terms, price) or (breach := not book.within_collars(price)):
            break
        if not unit.room():
            return False
        if terms.client_data is not None and (ends := _self_match(order, resting)):
            if ends is not SelfMatch.INCOMING:
                ledger.end(unit, resting, Cause.SELF_MATCH, _SELF_MATCH_TEXT)
            if ends is SelfMatch.RESTING:
                continue
            ledger.end(unit, order, Cause.SELF_MATCH, _SELF_MATCH_TEXT)
            return True
        order = _trade(unit, order, resting, price, cascade)
        if book.buy_stops or book.sell_stops:
            cascade.reach(price)
    if order.open and unit.state.plans.pending:
        order = house.meet(unit, book, order, cascade)
    if order.open:
        immediate = terms.validity in IMMEDIATE or not (
            terms.price is not None or unit.market_orders_wait
        )
        if breach or (not immediate and book.through_collar(terms)):
            ledger.end_at_collar(unit, book, order)
        elif immediate:
            ledger.end(unit, order, Cause.NOT_EXECUTABLE, "The rest could not trade at once")
    return True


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
    prevented = []
    for sides in groups.values():
        buys, sells = sides[Side.BUY], sides[Side.SELL]
        while buys and sells and _cross(buys[0], sells[0]):
            resting, incoming = sorted((buys[0], sells[0]), key=attrgetter("priority"))
            ends = _self_match(incoming, resting)
            for order, spared in ((resting, SelfMatch.INCOMING), (incoming, SelfMatch.RESTING)):
                if ends is not spared:
                    prevented.append(sides[order.terms.side].popleft())
    ledger.end_each(unit, prevented, Cause.SELF_MATCH, _SELF_MATCH_TEXT)


def _cross(buy: Order, sell: Order) -> bool:
    return sell.terms.price is None or accepts(buy.terms, sell.terms.price)


def _can_fill(unit: Unit, book: Book, order: Order, needed: int) -> bool:
    looks = 0
    for quantity in _within_reach(book, order):
        looks, needed = looks + 1, needed - quantity
        if needed <= 0:
            break
    unit.count_looks(looks)
    return needed <= 0


def _within_reach(book: Book, order: Order) -> Iterator[int]:
    """The quantities that the order would meet: a price at a time, unless it may meet its own."""
    terms = order.terms
    facing = book.facing(terms.side)
    for level in facing.levels():
        price = book.price_against_market(terms) if level.price is None else level.price
        if price is None or not (accepts(terms, price) and book.within_collars(price)):
            return
        if not (terms.client_data and terms.client_data.self_match_id):
            yield level.quantity + level.hidden
            continue
        for resting in facing.orders_at(level.price):
            ends = _self_match(order, resting)
            if ends not in (None, SelfMatch.RESTING):
                return
            yield 0 if ends else resting.open


def _trade(unit: Unit, incoming: Order, resting: Order, price: int, cascade: Cascade) -> Order:
    offered = resting.shown if cascade.refills < MAX_REFILLS else resting.open
    quantity = incoming.open if incoming.open < offered else offered
    still_shown = resting.shown - quantity
    incoming = ledger.filled(incoming, price, quantity)
    resting = ledger.filled(resting, price, quantity)
    if still_shown > 0:
        resting = replace(resting, shown=still_shown)
    elif resting.open:  # an iceberg's next slice joins the back of the queue
        resting = replace(resting, priority=unit.state.last_priority + 1)
        cascade.refills += 1
    side = incoming.terms.side
    buy, sell = (incoming, resting) if side is BUY else (resting, incoming)
    ledger.trade(unit, buy, sell, price, quantity, _BY_MATCHING, side)
    return incoming
