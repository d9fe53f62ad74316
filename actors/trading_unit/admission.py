"""Whether a book takes an order's terms, and where the order then goes."""

from msgspec.structs import replace

from simvenue.actors.trading_unit import rescaling
from simvenue.actors.trading_unit.book import CALL_PHASES, Book, accepts
from simvenue.codecs.market import (
    MAX_QUANTITY,
    PRICED_TYPES,
    STOP_TYPES,
    Instrument,
    OrderType,
    Phase,
    Reason,
    RejectionError,
    Side,
    Status,
    Terms,
    Validity,
)

MAX_SLICES = 10_000  # of one iceberg

IMMEDIATE = frozenset({Validity.IOC, Validity.FOK})
AUCTION_ONLY = frozenset({Validity.AUCTION, Validity.CLOSING_AUCTION})

_BOOKED, _CLOSED = Status.BOOKED, Phase.CLOSED


def admit(book: Book, terms: Terms) -> tuple[Terms, Status]:
    """Raises RejectionError. A market-to-limit order that can trade now comes back as a limit."""
    if terms.scale is not book.instrument.scale:
        terms = rescaling.rescaled(book.instrument, terms)
    check_terms(book, terms)
    if terms.type in STOP_TYPES:
        if terms.validity in AUCTION_ONLY:
            raise RejectionError(Reason.VALIDITY, "A stop order cannot be valid for an auction")
        return terms, Status.UNTRIGGERED
    if book.phase in CALL_PHASES or terms.validity in AUCTION_ONLY:
        check_can_wait(terms)
        if book.through_collar(terms):
            raise RejectionError(Reason.COLLAR, collar_text(book), book.collar_of(terms.side))
        return terms, Status.BOOKED if is_called(terms, book.phase) else Status.PARKED
    if terms.price is not None and book.low_collar <= terms.price <= book.high_collar:
        return terms, _BOOKED
    return _admit_without_usual_limit(book, terms), _BOOKED


def check_open(book: Book) -> None:
    if book.halted:
        raise RejectionError(Reason.PHASE, f"Trading in {book.instrument.symbol} is halted")
    if book.phase is _CLOSED:
        raise RejectionError(Reason.PHASE, f"The market in {book.instrument.symbol} is closed")


def check_terms(book: Book, terms: Terms) -> None:
    check_open(book)
    instrument = book.instrument
    if terms.price is not None:
        check_price(instrument, terms.price)
    elif terms.type in PRICED_TYPES:
        raise RejectionError(Reason.PRICE, "A limit order needs a price")
    if terms.stop_price is not None:
        check_price(instrument, terms.stop_price, "stop price")
    elif terms.type in STOP_TYPES:
        raise RejectionError(Reason.PRICE, "A stop order needs a stop price")
    check_quantity(instrument, terms.quantity)
    if terms.min_quantity or terms.display_quantity:
        _check_lesser_quantities(instrument, terms)


def check_can_wait(terms: Terms) -> None:
    if terms.validity in IMMEDIATE or terms.min_quantity:
        text = "IOC, FOK and a minimum quantity need continuous trading"
        raise RejectionError(Reason.PHASE, text)


def is_called(terms: Terms, phase: Phase) -> bool:
    """Whether the order takes part in the auction that ends this phase."""
    if terms.validity is Validity.CLOSING_AUCTION:
        return phase is Phase.CLOSING_CALL
    return phase in CALL_PHASES


def collar_text(book: Book) -> str:
    low, high = map(book.instrument.scale.format_price, (book.low_collar, book.high_collar))
    return f"Collar breach: the order would trade outside {low} to {high}"


def check_price(instrument: Instrument, price: int, name: str = "price") -> None:
    if price <= 0 and not instrument.signed:
        raise RejectionError(Reason.PRICE, f"The {name} must be above 0")
    if price % instrument.tick:
        raise rescaling.off_the_tick(instrument, name)


def check_quantity(instrument: Instrument, quantity: int, name: str = "quantity") -> None:
    if quantity <= 0 or (quantity > MAX_QUANTITY and quantity > instrument.scale.max_quantity):
        raise rescaling.quantity_out_of_range(instrument, name)
    if quantity % instrument.lot:
        raise rescaling.off_the_lot(instrument, name)


def _check_lesser_quantities(instrument: Instrument, terms: Terms) -> None:
    if terms.min_quantity:
        check_quantity(instrument, terms.min_quantity, "minimum quantity")
        if terms.min_quantity > terms.quantity:
            raise RejectionError(Reason.QUANTITY, "The minimum quantity is above the quantity")
    if terms.display_quantity:
        check_quantity(instrument, terms.display_quantity, "displayed quantity")
        if terms.display_quantity * MAX_SLICES < terms.quantity:
            text = f"The displayed quantity must be at least 1/{MAX_SLICES} of the quantity"
            raise RejectionError(Reason.QUANTITY, text)


def _admit_without_usual_limit(book: Book, terms: Terms) -> Terms:
    """It has no limit, or one beyond a collar."""
    best = book.facing(terms.side).first()
    price = None if best is None else best.terms.price
    if best is not None and price is None:
        price = book.price_against_market(terms)
    if terms.type is OrderType.MARKET_TO_LIMIT:
        if price is None:
            wanted = "seller" if terms.side is Side.BUY else "buyer"
            raise RejectionError(Reason.NO_LIQUIDITY, f"A market-to-limit order needs a {wanted}")
        terms = replace(terms, type=OrderType.LIMIT, price=price)
    if price is not None and accepts(terms, price):
        breach = not book.within_collars(price)
    else:
        breach = book.through_collar(terms)
    if breach:
        raise RejectionError(Reason.COLLAR, collar_text(book), book.collar_of(terms.side))
    return terms
