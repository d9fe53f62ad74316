"""What time and the operator do to a book: phases, halts, the reference price and expiry."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter

from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.admission import is_called
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderCalled, PhaseChanged, PhaseDeferred, ReferencePriceSet
from simvenue.codecs.market import Cause, Order, Phase, Status, Validity


def change_phase(unit: Unit, book: Book, phase: Phase) -> None:
    if book.halted:
        unit.emit(PhaseDeferred(book.instrument.symbol, phase))
    elif phase is not book.phase:
        _enter_phase(unit, book, phase)


def halt(unit: Unit, book: Book) -> None:
    _announce(unit, book, book.phase, unit.audience, halted=True)


def repeat_state(unit: Unit, book: Book, audience: Sequence[str]) -> None:
    _announce(unit, book, book.phase, audience, halted=book.halted)


def resume(unit: Unit, book: Book) -> None:
    _enter_phase(unit, book, book.deferred_phase or book.phase)


def set_reference_price(unit: Unit, book: Book, price: int) -> None:
    unit.emit(ReferencePriceSet(book.instrument.symbol, price))
    enforce_collars(unit, book)


def enforce_collars(unit: Unit, book: Book) -> None:
    """An order resting through a collar would stop all trading against its side."""
    for order in (*book.bids, *book.asks, *book.parked):
        if book.through_collar(order.terms):
            ledger.end_at_collar(unit, book, order)


def enforce_listing(unit: Unit, book: Book) -> None:
    """After a change of the config, end the orders that the instrument would no longer take."""
    instrument = book.instrument
    for order in book.orders():
        off_tick = (order.terms.price or 0) % instrument.tick
        if off_tick or order.open % instrument.lot or order.shown % instrument.lot:
            ledger.end(unit, order, Cause.SUPERVISION, "The instrument's tick or lot has changed")
    enforce_collars(unit, book)


def expire_by_time(unit: Unit, market_ns: int) -> None:
    expiries = unit.indexes.expiries
    while expiries and expiries[0][0] <= market_ns:
        order = unit.state.orders[expiries[0][1]]
        ledger.end(unit, order, Cause.EXPIRY, "The order's time has passed")


def expire_by_day(unit: Unit, new_day: date) -> None:
    for order in unit.state.live_orders():
        if not lasts_until(order, new_day):
            ledger.end(unit, order, Cause.EXPIRY, "The business day has ended")


def lasts_until(order: Order, day: date) -> bool:
    terms = order.terms
    if terms.validity is Validity.GTD:
        return terms.expire_day is None or terms.expire_day >= day
    return terms.validity is Validity.GTC


def _enter_phase(unit: Unit, book: Book, phase: Phase) -> None:
    if phase is not book.phase:
        unit.leave_phase(book, phase)
    _announce(unit, book, phase, unit.audience, halted=False)
    for order in sorted(book.parked, key=attrgetter("priority")):
        if is_called(order.terms, phase):
            unit.emit(OrderCalled(ledger.requeued(unit, order, status=Status.BOOKED)))
    if phase is Phase.CONTINUOUS:
        unit.begin_trading(book)


def _announce(
    unit: Unit, book: Book, phase: Phase, audience: Sequence[str], *, halted: bool
) -> None:
    symbol, group = book.instrument.symbol, book.instrument.group
    day, resumed = unit.state.clock.day, book.halted and not halted
    unit.announce(PhaseChanged(symbol, group, phase, halted, day, resumed), audience)
