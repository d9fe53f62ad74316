"""Symbols that the config does not name, listed when a member first asks for them."""

from collections.abc import Iterable
from fractions import Fraction

from msgspec.structs import replace

from simvenue.actors.specs import Listing
from simvenue.actors.trading_unit import conditions, rescaling
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.carrying import carriers
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.events.unit import InstrumentListed
from simvenue.codecs.market import Instrument, Reason, RejectionError
from simvenue.codecs.scales import PLAIN
from simvenue.codecs.symbols import SYMBOL_RULE, is_symbol


def book_for(unit: Unit, command: NewOrder) -> Book:
    """Listed, or given its reference price, for this order. One that is refused does neither."""
    terms, listing = command.terms, unit.spec.listing
    book = unit.state.books.get(terms.symbol)
    price = terms.stop_price if terms.price is None else terms.price
    if listing is None or (book is not None and price is None):
        return unit.book(terms.symbol)
    if book is None:
        _check_room(unit, [terms.symbol], listing.most)
        instrument = _instrument(unit, listing, terms.symbol, command.session)
        phase, halted = unit.state.scheduled_phase, False
    else:
        instrument, phase, halted = book.instrument, book.phase, book.halted
    if price is not None:
        reference_price = rescaling.price(instrument, price, terms.scale)
        instrument = replace(instrument, reference_price=reference_price)
    trial = Book(instrument, instrument.reference_price, phase, halted)
    trial.open_ladders()
    conditions.admit(unit, trial, terms, command.session, command.member)
    unit.emit(InstrumentListed(instrument, on_demand=True, awaits_price=price is None))
    return unit.state.books[terms.symbol]


def list_unknown(unit: Unit, symbols: Iterable[str], session: str) -> None:
    """For a request for market data: all of them, or none."""
    if (listing := unit.spec.listing) is None:
        return
    unknown = [each for each in dict.fromkeys(symbols) if each and each not in unit.state.books]
    _check_room(unit, unknown, listing.most)
    for symbol in unknown:
        instrument = _instrument(unit, listing, symbol, session)
        unit.emit(InstrumentListed(instrument, on_demand=True, awaits_price=True))


def still_listed(unit: Unit) -> list[Instrument]:
    """At a start, those that stay, with the terms that the config now gives them."""
    if (listing := unit.spec.listing) is None:
        return []
    return [
        _renewed(listing, book)
        for symbol, book in unit.state.books.items()
        if book.on_demand and symbol not in unit.venue.unit_of
    ]


def _instrument(unit: Unit, listing: Listing, symbol: str, session: str) -> Instrument:
    carried = carriers(unit.venue, listing.template, (session,))
    return replace(listing.template if carried else listing.plain_template, symbol=symbol)


def _renewed(listing: Listing, book: Book) -> Instrument:
    """One that every protocol can carry stays so. Its first price moves to the nearest tick."""
    old = book.instrument
    new = listing.plain_template if old.scale == PLAIN else listing.template
    if book.awaits_price:
        return replace(new, symbol=old.symbol)
    price = Fraction(old.reference_price, 10**old.scale.price_decimals)
    ticks = round(price * 10**new.scale.price_decimals / new.tick)
    ticks = min(max(ticks, 1), new.scale.max_price // new.tick)
    return replace(new, symbol=old.symbol, reference_price=ticks * new.tick)


def _check_room(unit: Unit, symbols: list[str], most: int) -> None:
    if not all(map(is_symbol, symbols)):
        text = f"Unknown instrument, and it cannot be listed: a symbol {SYMBOL_RULE}"
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
    room = max(most - (len(unit.state.books) - len(unit.spec.instruments)), 0)
    if len(symbols) > room:
        text = f"Unknown instrument {symbols[room]}: listing.unknown_symbols allows only {most}"
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
