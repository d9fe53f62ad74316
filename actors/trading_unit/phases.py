"""What time and the operator do to a book: phases, halts, the reference price and expiry."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter

from simvenue.actors.trading_unit import auction, ledger, matching
from simvenue.actors.trading_unit.admission import is_called
from simvenue.actors.trading_unit.book import Book, least_fill
from simvenue.actors.trading_unit.jobs import job, job_for_each_order
from simvenue.actors.trading_unit.self_trades import SELF_MATCH_TEXT, before_auction
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import (
    LastPriceCarried,
    OrderCalled,
    PhaseChanged,
    PhaseDeferred,
    ReferencePriceSet,
)
from simvenue.codecs.market import Cause, Order, Phase, Status, Validity


@job("change-phase")
def change_phase(unit: Unit, book: Book, phase: Phase) -> None:
    if book.halted:
        unit.emit(PhaseDeferred(book.instrument.symbol, phase))
    elif phase is not book.phase:
        _enter_phase(unit, book, phase)


def halt(unit: Unit, book: Book) -> None:
    _announce(unit, book, book.phase, unit.audience, halted=True)


def repeat_state(unit: Unit, book: Book, audience: Sequence[str]) -> None:
    _announce(unit, book, book.phase, audience, halted=book.halted)


@job("resume")
def resume(unit: Unit, book: Book) -> None:
    _enter_phase(unit, book, book.deferred_phase or book.phase)


@job("set-reference-price")
def set_reference_price(unit: Unit, book: Book, price: int) -> None:
    unit.emit(ReferencePriceSet(book.instrument.symbol, price, book.instrument.scale))
    enforce_collars(unit, book)


@job("enforce-collars")
def enforce_collars(unit: Unit, book: Book) -> None:
    """An order resting through a collar would stop all trading against its side."""
    whole = (each for each in book.waiting if each.terms.conditions)
    orders = (*book.bids, *book.asks, *book.parked, *whole)
    unit.count_looks(len(orders))
    _end_each_at_collar(unit, (each for each in orders if book.through_collar(each.terms)), book)
    if not book.instrument.lit_symbol:
        matching.serve_market_orders(unit, book)


@job_for_each_order("end-at-collar")
def _end_each_at_collar(unit: Unit, order: Order, book: Book) -> None:
    ledger.end_at_collar(unit, book, order)


@job("enforce-listing")
def enforce_listing(unit: Unit, book: Book) -> None:
    """After a change of the config, end the orders that the instrument would no longer take."""
    orders, provider = book.orders(), book.instrument.provider
    misfits = (order for order in orders if not _fits(order, book))
    ledger.end_each(unit, misfits, Cause.SUPERVISION, "The instrument's tick or lot has changed")
    if provider:
        former = (order for order in orders if order.quote and order.member != provider)
        ledger.end_each(unit, former, Cause.SUPERVISION, "The instrument's provider has changed")
    enforce_collars(unit, book)


def _fits(order: Order, book: Book) -> bool:
    terms, tick, lot = order.terms, book.instrument.tick, book.instrument.lot
    quantities = (order.open, order.shown, min(terms.display_quantity, order.open))
    return not (
        any((price or 0) % tick for price in (terms.price, terms.stop_price))
        or any(quantity % lot for quantity in (*quantities, least_fill(order)))
    )


@job("expire-by-time")
def expire_by_time(unit: Unit, market_ns: int) -> None:
    expiries = unit.indexes.expiries
    while expiries and expiries[0][0] <= market_ns:
        if not unit.room():
            expire_by_time(unit, market_ns)
            return
        order = unit.state.orders[expiries[0][1]]
        ledger.end(unit, order, Cause.EXPIRY, "The order's time has passed")


@job("expire-by-day")
def expire_by_day(unit: Unit, new_day: date) -> None:
    ending = (order for order in unit.state.live_orders() if not lasts_until(order, new_day))
    ledger.end_each(unit, ending, Cause.EXPIRY, "The business day has ended")


def carry_last_prices(unit: Unit) -> None:
    """At the roll. Only Euronext's rules look at an earlier day's last trade."""
    for symbol, book in unit.state.books.items():
        last = book.last_price
        if last is not None and book.within_collars(last) and book.instrument.contract is None:
            unit.emit(LastPriceCarried(symbol, last, book.instrument.scale))


def lasts_until(order: Order, day: date) -> bool:
    terms = order.terms
    if terms.validity is Validity.GTD:
        return terms.expire_day is None or terms.expire_day >= day
    return terms.validity is Validity.GTC


@job("prepare-auction")
def run_auction(unit: Unit, book: Book) -> None:
    ledger.end_each(unit, before_auction(book), Cause.SELF_MATCH, SELF_MATCH_TEXT)
    _uncross(unit, book)


@job("run-auction")
def _uncross(unit: Unit, book: Book) -> None:
    if (price := auction.uncross(unit, book)) is not None:
        set_reference_price(unit, book, price)


def _enter_phase(unit: Unit, book: Book, phase: Phase) -> None:
    if phase is not book.phase:
        unit.leave_phase(book, phase)
    _begin_phase(unit, book, phase)


@job("begin-phase")
def _begin_phase(unit: Unit, book: Book, phase: Phase) -> None:
    _announce(unit, book, phase, unit.audience, halted=False)
    call_parked(unit, book, phase)
    if phase is Phase.CONTINUOUS:
        _begin_trading(unit, book)


@job("call-parked")
def call_parked(unit: Unit, book: Book, phase: Phase) -> None:
    parked = sorted(book.parked, key=attrgetter("priority"))
    _call_each(unit, (order for order in parked if is_called(order.terms, phase)))


@job_for_each_order("call-orders")
def _call_each(unit: Unit, order: Order) -> None:
    spec = unit.venue.sessions.get(order.session)
    told = [order.session] if spec is not None and spec.rules.told_when_called else []
    unit.emit(OrderCalled(ledger.requeued(unit, order, status=Status.BOOKED)), *told)


@job("begin-trading")
def _begin_trading(unit: Unit, book: Book) -> None:
    unit.begin_trading(book)


def _announce(
    unit: Unit, book: Book, phase: Phase, audience: Sequence[str], *, halted: bool
) -> None:
    symbol, group = book.instrument.symbol, book.instrument.group
    day, resumed = unit.state.clock.day, book.halted and not halted
    unit.announce(PhaseChanged(symbol, group, phase, halted, day, resumed), audience)
