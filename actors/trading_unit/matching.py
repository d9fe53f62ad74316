"""Continuous trading: price, then time, at the resting order's price."""

from itertools import islice
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors.trading_unit import house, ledger, reach, stops
from simvenue.actors.trading_unit.admission import IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts, least_fill
from simvenue.actors.trading_unit.conditions import WOULD_TRADE_TEXT
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.self_trades import SELF_MATCH_TEXT, prevented
from simvenue.actors.trading_unit.stops import Cascade
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.market import (
    BUY,
    Cause,
    Order,
    Phase,
    Side,
    Status,
    Terms,
    TradeKind,
    Validity,
)

# Each slice of an iceberg is a trade of its own, so a few orders could otherwise make millions.
# After so many in one cascade, an iceberg trades all that it can at once.
MAX_REFILLS = 1000

_CONTINUOUS, _BOOKED, _BY_MATCHING = Phase.CONTINUOUS, Status.BOOKED, TradeKind.CONTINUOUS
_FOK = Validity.FOK


def enter(unit: Unit, book: Book, order: Order) -> None:
    """Do all that follows from an order's arrival, or from its loss of priority."""
    if book.phase is not _CONTINUOUS:
        return
    terms = order.terms
    if order.status is _BOOKED or (order.status is Status.WAITING and terms.conditions):
        plain = terms.conditions is None and not terms.min_quantity and terms.validity is not _FOK
        if plain and _only_rests(unit, book, terms):
            return
        if plain or _may_begin(unit, book, order):
            _trade_on(unit, book, order, Cascade())
    elif order.status is Status.UNTRIGGERED:
        trigger_at_last_price(unit, book)


def _only_rests(unit: Unit, book: Book, terms: Terms) -> bool:
    """Whether `_match` would find nothing to do: no order faces it, in the book or out of sight."""
    price = terms.price
    if price is None or terms.validity in IMMEDIATE:
        return False
    if terms.side is BUY:
        beyond = price > book.high_collar or book.asks.reaches(price)
    else:
        beyond = price < book.low_collar or book.bids.reaches(price)
    return not (beyond or unit.indexes.conditioned.whole or unit.state.plans.pending)


@job("trigger-stops")
def trigger_at_last_price(unit: Unit, book: Book) -> None:
    if book.last_price is not None:
        cascade = Cascade()
        cascade.reach(book.last_price)
        _trade_on(unit, book, None, cascade)


@job("serve-market-orders")
def serve_market_orders(unit: Unit, book: Book) -> None:
    """Those that wait can trade once the collars have moved over a limit that faces them."""
    unit.indexes.conditioned.stir(book.instrument.symbol)
    while book.phase is _CONTINUOUS and not book.halted and (order := _facing_market_order(book)):
        _trade_on(unit, book, order, Cascade())
        if not unit.room():
            serve_market_orders(unit, book)
            return


@job("serve-all-or-none")
def serve_all_or_none(unit: Unit) -> None:
    """After an input, trade each that can now fill. The oldest goes first of the sides' best."""
    stirred = unit.indexes.conditioned.stirred
    while stirred:
        if not unit.room():
            serve_all_or_none(unit)
            return
        symbol = min(stirred)
        book = unit.state.books.get(symbol)
        if book is not None and (order := _next_to_fill(unit, book)):
            _trade_on(unit, book, order, Cascade())
        else:
            stirred.remove(symbol)


def _next_to_fill(unit: Unit, book: Book) -> Order | None:
    if book.phase is not _CONTINUOUS or book.halted:
        return None
    conditioned = unit.indexes.conditioned
    best: list[Order] = []
    for side in Side:
        waiting = conditioned.waiting(book.instrument.symbol, side)
        unit.count_looks(len(waiting))
        likely = (each for each in waiting if conditioned.offered(book, each) >= each.open)
        best += islice((each for each in likely if reach.can_fill(unit, book, each, each.open)), 1)
    return min(best, key=attrgetter("priority"), default=None)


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
            if order.status is _BOOKED:  # an all-or-none order is in no ladder to begin with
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
    """If not, the order is ended, unless it is all-or-none and can wait."""
    terms = order.terms
    if terms.conditions is not None and terms.conditions.post_only:
        if not reach.would_trade(unit, book, terms, order.open):
            return True
        ledger.end(unit, order, Cause.NOT_EXECUTABLE, WOULD_TRADE_TEXT)  # a stop, as it triggers
        return False
    needed = least_fill(order)
    if not needed or reach.can_fill(unit, book, order, needed - house.offers(unit, book, order)):
        return True
    if order.status is _BOOKED:
        text = f"Less than {order.scale.format_quantity(needed)} could trade at once"
        ledger.end(unit, order, Cause.NOT_EXECUTABLE, text)
    elif book.through_collar(terms):
        ledger.end_at_collar(unit, book, order)
    return False


def _match(unit: Unit, book: Book, order: Order, cascade: Cascade) -> bool:
    """Trade an incoming order, and settle what is left of it. False if the step is full first."""
    terms = order.terms
    facing = book.asks if terms.side is BUY else book.bids
    breach = False
    hidden = reach.Hidden(unit, book, terms) if unit.indexes.conditioned.whole else None
    while order.open:
        resting = facing.first()
        if hidden is not None:
            resting = hidden.take(order.open, resting.terms if resting else None) or resting
        if resting is None:
            break
        price = resting.terms.price
        if price is None:
            if (price := book.price_against_market(terms)) is None:
                break
        elif not accepts(terms, price) or (breach := not book.within_collars(price)):
            break
        if not unit.room():
            return False
        if (terms.client_data is not None or terms.conditions is not None) and (
            ends := prevented(order, resting)
        ):
            if ends is not SelfMatch.INCOMING:
                ledger.end(unit, resting, Cause.SELF_MATCH, SELF_MATCH_TEXT)
            if ends is SelfMatch.RESTING:
                continue
            ledger.end(unit, order, Cause.SELF_MATCH, SELF_MATCH_TEXT)
            return True
        order = _trade(unit, order, resting, price, cascade)
        if book.buy_stops.queues or book.sell_stops.queues:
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
    if incoming.terms.conditions is not None and incoming.terms.conditions.post_only:
        side = side.opposite  # it rested, until the collars let a market order reach it
    ledger.trade(unit, buy, sell, price, quantity, _BY_MATCHING, side)
    return incoming
