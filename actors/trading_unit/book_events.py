"""How the events about a book, and not about its orders, change it."""

from simvenue.actors.trading_unit.book import Book
from simvenue.codecs import quotes
from simvenue.codecs.events import unit as events

BookEvent = (
    events.PhaseChanged
    | events.PhaseDeferred
    | events.ReferencePriceSet
    | events.LastPriceCarried
    | events.LateSerialTaken
    | events.PricesUndone
    | quotes.Quoted
    | quotes.QuoteAsked
)


def apply(book: Book, event: BookEvent) -> None:
    match event:
        case quotes.Quoted():
            book.quote_asked = False
        case quotes.QuoteAsked():
            book.quote_asked = True
        case events.PhaseChanged():
            book.phase, book.halted = event.phase, event.halted
            book.deferred_phase = book.deferred_phase if event.halted else None
        case events.PhaseDeferred():
            book.deferred_phase = event.phase
        case events.ReferencePriceSet():
            book.set_reference_price(event.price)
            book.carried_price, book.awaits_price = None, False
        case events.LastPriceCarried():
            book.carried_price = event.price
        case events.LateSerialTaken(_, member):
            book.late_serials[member] = book.late_serials.get(member, 0) + 1
        case events.PricesUndone():
            book.last_price, book.carried_price = event.last_price, event.carried_price


def relist(book: Book, event: events.InstrumentListed) -> None:
    instrument, kept_price = event.instrument, event.kept_price
    if book.instrument.scale != instrument.scale:
        book.last_price = None
    book.instrument = instrument
    book.on_demand, book.awaits_price = event.on_demand, event.awaits_price
    book.set_reference_price(instrument.reference_price if kept_price is None else kept_price)
    if kept_price is None:
        book.carried_price = None


def forget_day(book: Book) -> None:
    book.last_price, book.last_serial, book.late_serials = None, 0, {}
    book.one_side, book.quote_asked = None, False
