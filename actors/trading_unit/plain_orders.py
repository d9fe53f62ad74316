"""The short way in for most orders: a limit within the collars, in continuous trading.

It refuses nothing. Where `orders.enter` might object or do more, this does nothing and leaves the
order to it. A test holds the two to the same events.
"""

from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.shares import LAST_EARLY_SERIAL
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.events.unit import OrderAccepted
from simvenue.codecs.instants import date_number
from simvenue.codecs.market import (
    MAX_QUANTITY,
    Order,
    OrderType,
    Phase,
    Status,
    Terms,
    Validity,
    venue_name,
)
from simvenue.codecs.scales import PLAIN

_LIMIT, _CONTINUOUS, _BOOKED = OrderType.LIMIT, Phase.CONTINUOUS, Status.BOOKED
_VALIDITIES = frozenset({Validity.DAY, Validity.GTC, Validity.IOC, Validity.FOK})


def enter(unit: Unit, book: Book, command: NewOrder, terms: Terms, swept: bool) -> bool:
    """False if the order is not plain. The last two arguments stand for the command's own."""
    state, instrument = unit.state, book.instrument
    price, quantity = terms.price, terms.quantity
    if not (
        price is not None
        and terms.type is _LIMIT
        and terms.validity in _VALIDITIES
        and terms.conditions is None
        and terms.stop_price is None
        and not (terms.min_quantity or terms.display_quantity)
        and terms.scale == instrument.scale == PLAIN
        and book.phase is _CONTINUOUS
        and not (book.halted or book.awaits_price)
        and price > 0
        and book.low_collar <= price <= book.high_collar
        and 0 < quantity <= MAX_QUANTITY
        and not (price % instrument.tick or quantity % instrument.lot)
        and 2 * len(state.orders) + 2 <= unit.venue.limits.max_live_orders
    ):
        return False
    session, client_id, serial = command.session, command.request_id, 0
    if client_id in unit.indexes.by_client_id[session]:
        return False
    if not client_id:
        serial = book.last_serial + 1
        if serial > LAST_EARLY_SERIAL:
            return False
        client_id = venue_name(date_number(state.clock.day), serial, instrument.symbol)
    order = Order(
        state.next_order_id(),
        session,
        command.member,
        client_id,
        terms,
        command.memo,
        swept,
        state.clock.day,
        command.received_ns,
        _BOOKED,
        state.last_priority + 1,
        quantity,
        quantity,
        serial=serial,
        code=instrument.code,
    )
    unit.emit_to(OrderAccepted(order), unit.recipients(session))
    unit.match(book, order)
    return True
