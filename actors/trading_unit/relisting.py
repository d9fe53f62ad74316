"""What becomes of a book and its orders when its instrument changes or goes."""

from simvenue.actors.trading_unit import ledger, on_demand, phases
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import InstrumentDelisted, InstrumentListed
from simvenue.codecs.market import Cause, Instrument


def follow_config(unit: Unit) -> None:
    books = unit.state.books
    named = {each.symbol: each for each in unit.spec.instruments}
    wanted = named | {each.symbol: each for each in on_demand.still_listed(unit)}
    for symbol in [symbol for symbol in books if symbol not in wanted]:
        delist(unit, books[symbol], Cause.SUPERVISION, "The instrument is delisted")
    for symbol, instrument in wanted.items():
        book = books.get(symbol)
        if book is None or book.instrument != instrument or (book.on_demand and symbol in named):
            list_instrument(unit, instrument)


@job("list-instrument")
def list_instrument(unit: Unit, instrument: Instrument) -> None:
    """A new one, or a changed one."""
    book = unit.state.books.get(instrument.symbol)
    if book is None:
        unit.emit(InstrumentListed(instrument))
    elif book.instrument.scale != instrument.scale:
        text = "The decimals of the instrument's tick or lot have changed"
        ledger.end_each(unit, book.orders(), Cause.SUPERVISION, text)
        _list_at_new_scale(unit, instrument)
    else:
        _list_again(unit, instrument, _kept_price(book, instrument))
        phases.enforce_listing(unit, book)


@job("list-at-new-scale")
def _list_at_new_scale(unit: Unit, instrument: Instrument) -> None:
    _list_again(unit, instrument, None)


def _list_again(unit: Unit, instrument: Instrument, kept_price: int | None) -> None:
    book = unit.state.books[instrument.symbol]
    unnamed = book.on_demand and instrument.symbol not in unit.venue.unit_of
    unit.emit(InstrumentListed(instrument, kept_price, unnamed, unnamed and book.awaits_price))


def delist(unit: Unit, book: Book, cause: Cause, text: str) -> None:
    ledger.end_each(unit, book.orders(), cause, text)
    _remove(unit, book.instrument.symbol)


@job("delist")
def _remove(unit: Unit, symbol: str) -> None:
    unit.emit(InstrumentDelisted(symbol))


def _kept_price(book: Book, instrument: Instrument) -> int | None:
    """The reference price that the operator or an auction set, unless the config has a new one."""
    if instrument.reference_price != book.instrument.reference_price:
        return None
    tick = instrument.tick
    nearest = (book.reference_price + tick // 2) // tick * tick
    return nearest if instrument.signed else max(nearest, tick)
