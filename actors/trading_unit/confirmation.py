"""A member confirms an order that a collar has ended, and the order comes back under its id."""

from msgspec.structs import replace

from simvenue.actors.trading_unit import admission, ledger, orders, phases, shares
from simvenue.actors.trading_unit.book import visible
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import ConfirmCollar
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import Order, Phase, Reason, RejectionError, Status, Terms
from simvenue.codecs.memos import merged_memo


def confirm(unit: Unit, command: ConfirmCollar) -> None:
    """The collar that it breached becomes the reference price, unless that has moved already."""
    order = _breached(unit, command)
    book = unit.book(order.terms.symbol)
    shares.check_room(unit, book, order.session, 1, named=True)
    orders.admit_or_doom(unit, book, _terms_left(order), order.session, order.member)
    if book.collar_of(order.terms.side) == command.collar_price:
        admission.check_price(book.instrument, command.collar_price)
        phases.set_reference_price(unit, book, command.collar_price)
    _bring_back(unit, command)


@job("bring-back-confirmed")
def _bring_back(unit: Unit, command: ConfirmCollar) -> None:
    """New collars can make others trade first, so all is checked again."""
    try:
        before = _breached(unit, command)
        book = unit.book(before.terms.symbol)
        asked = _terms_left(before)
        terms, status, doom = orders.admit_or_doom(unit, book, asked, before.session, before.member)
    except RejectionError as error:
        unit.emit(events.Rejected(command, error.reason, error.text), command.session)
        return
    left, memo = terms.quantity - before.filled, merged_memo(before.memo, command.memo)
    changes = {"terms": terms, "status": status, "open": left, "shown": visible(terms, left)}
    order = ledger.requeued(unit, before, memo=memo, **changes)
    in_call = book.phase is not Phase.CONTINUOUS
    modified = events.OrderModified(order, 0, False, terms.price, in_call=in_call)
    unit.emit(modified, *unit.recipients(order.session))
    orders.match_or_end(unit, book, order, doom)


def _breached(unit: Unit, command: ConfirmCollar) -> Order:
    target = command.target
    order = unit.state.orders.get(target.order_id or 0)
    if (
        order is None
        or order.status is not Status.REJECTED
        or (order.session, order.terms.symbol) != (command.session, target.symbol)
        or target.entry_day not in (None, order.entry_day)
    ):
        raise RejectionError(Reason.UNKNOWN_ORDER, "No such order awaits a confirmation")
    return order


def _terms_left(order: Order) -> Terms:
    """Its first fills have met its minimum quantity for good."""
    return replace(order.terms, min_quantity=0) if order.filled else order.terms
