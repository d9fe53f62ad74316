"""No member can use up what all of a unit's members draw on."""

from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import LateSerialTaken
from simvenue.codecs.market import MAX_SERIAL, Reason, RejectionError

_HELD_PER_FREE = 3
LAST_EARLY_SERIAL = MAX_SERIAL - 100_000  # up to it, nobody's serials are counted


def within_share(held: int, free: int, wanted: int = 1) -> bool:
    """A member gets one more while it holds less than three times what is free.

    So a member that is alone can have three quarters, and it always leaves some for the next.
    """
    return held + wanted - 1 < _HELD_PER_FREE * (free - wanted + 1)


def check_room(unit: Unit, book: Book, session: str, count: int, *, named: bool) -> None:
    """For so many new orders. Those that the member has not named need serials too."""
    limit = unit.venue.limits.max_live_orders
    if 2 * (len(unit.state.orders) + count) > limit:  # no share ends before half
        _check_orders(unit, session, count, limit)
    if not named:
        _check_serials(unit, book, session, count)


def _check_orders(unit: Unit, session: str, count: int, limit: int) -> None:
    live = unit.state.live_count
    if live + count > limit:
        raise RejectionError(Reason.LIMIT, f"The trading unit holds its limit of {limit} orders")
    held = sum(len(unit.indexes.live[each]) for each in unit.colleagues(session))
    if not within_share(held, limit - live, count):
        text = f"The member holds its share of the trading unit's limit of {limit} orders"
        raise RejectionError(Reason.LIMIT, text)


def _check_serials(unit: Unit, book: Book, session: str, count: int) -> None:
    if book.last_serial + count <= LAST_EARLY_SERIAL:
        return
    if book.last_serial + count > MAX_SERIAL:
        raise RejectionError(Reason.LIMIT, "The instrument's order numbers are used up for today")
    held = book.late_serials.get(unit.member_of(session), 0)
    if not within_share(held, MAX_SERIAL - book.last_serial, count):
        text = "The member has used its share of the instrument's order numbers for today"
        raise RejectionError(Reason.LIMIT, text)


def take_serial(unit: Unit, book: Book, session: str) -> int:
    _check_serials(unit, book, session, 1)
    if book.last_serial >= LAST_EARLY_SERIAL:
        unit.emit(LateSerialTaken(book.instrument.symbol, unit.member_of(session)))
    return book.last_serial + 1
