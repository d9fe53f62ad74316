"""Members' commands. Each raises RejectionError, if at all, before it changes anything."""

from msgspec.structs import astuple, replace

from simvenue.actors.trading_unit import ledger, matching
from simvenue.actors.trading_unit.admission import admit
from simvenue.actors.trading_unit.book import Book, visible
from simvenue.actors.trading_unit.ledger import Unit
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Scope,
    Target,
)
from simvenue.codecs.events import unit as events
from simvenue.codecs.instants import date_number
from simvenue.codecs.market import (
    MAX_SERIAL,
    Cause,
    Order,
    Reason,
    RejectionError,
    Status,
    Terms,
    Validity,
    venue_name,
)

_EARLIER_IDS_KEPT = 8


def enter(unit: Unit, command: NewOrder, max_live_orders: int) -> None:
    state = unit.state
    book = _book(state, command.terms.symbol)
    _check_unused(state, command.session, command.request_id)
    _check_expiry(unit, command.terms)
    if state.live_count >= max_live_orders:
        text = f"The trading unit holds its limit of {max_live_orders} orders"
        raise RejectionError(Reason.LIMIT, text)
    terms, status = admit(book, command.terms)
    client_id, serial = _name(unit, book, command.request_id)
    order = Order(
        id=state.next_order_id(),
        session=command.session,
        member=command.member,
        client_id=client_id,
        terms=terms,
        memo=command.memo,
        cancel_on_disconnect=command.cancel_on_disconnect,
        entry_day=state.clock.day,
        received_ns=command.received_ns,
        status=status,
        priority=state.last_priority + 1,
        open=terms.quantity,
        shown=visible(terms, terms.quantity),
        serial=serial,
    )
    unit.emit(events.OrderAccepted(order), order.session)
    matching.enter(unit, book, order)


def modify(unit: Unit, command: ModifyOrder) -> None:
    before = _changeable(unit.state, command)
    book = _book(unit.state, before.terms.symbol)
    _check_expiry(unit, command.terms)
    terms = command.terms
    if before.status is not Status.UNTRIGGERED:
        terms = replace(terms, min_quantity=0)  # it held for the order's arrival only
    terms, status = admit(book, terms)
    left = terms.quantity - before.filled
    if left <= 0:
        text = f"The new quantity must be above the {before.filled} already filled"
        raise RejectionError(Reason.QUANTITY, text)
    order = replace(
        _renamed(before, *_name(unit, book, command.request_id)),
        memo=command.memo,
        terms=terms,
        status=status,
        open=left,
        shown=visible(terms, left),
    )
    if _keeps_priority(before, order):
        order = replace(order, shown=min(before.shown, order.shown), version=order.version + 1)
    else:
        order = ledger.requeued(unit, order)
    unit.emit(events.OrderModified(order, before.open), order.session)
    matching.enter(unit, book, order)


def cancel(unit: Unit, command: CancelOrder) -> None:
    order = replace(_changeable(unit.state, command), memo=command.memo)
    if command.request_id:
        order = _renamed(order, command.request_id, 0)
    ledger.end(unit, order, Cause.MEMBER)


def give_status(unit: Unit, command: AskStatus) -> None:
    order = _known(unit.state, command.session, command.target)
    unit.emit(events.StatusGiven(order, command.memo), command.session)


def mass_cancel(unit: Unit, command: MassCancel) -> None:
    state = unit.state
    orders = state.live_orders(command.session)
    if (day := command.sweeps_from) is not None:
        orders = [each for each in orders if each.cancel_on_disconnect and each.entry_day >= day]
        cause, text = Cause.DISCONNECTION, "Cancelled on disconnect"
    else:
        orders = [each for each in orders if _in_scope(state, each.terms, command.scope)]
        cause, text = Cause.MASS_CANCEL, "Cancelled by mass cancel"
    unit.emit(events.MassCancelBegun(command, len(orders)), command.session)
    for order in orders:
        ledger.end(unit, order, cause, text)
    unit.emit(events.MassCancelFinished(command, len(orders)), command.session)


def find(state: UnitState, session: str, target: Target) -> Order | None:
    """A session sees only its own orders."""
    order_id = target.order_id
    if order_id is None:
        order_id = state.by_client_id[session].get(target.client_id, 0)
    order = state.orders.get(order_id)
    return order if order is not None and order.session == session else None


def _book(state: UnitState, symbol: str) -> Book:
    book = state.books.get(symbol)
    if book is None:
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown instrument")
    return book


def _known(state: UnitState, session: str, target: Target) -> Order:
    order = find(state, session, target)
    if order is None:
        raise RejectionError(Reason.UNKNOWN_ORDER, "Unknown order")
    if (order.terms.symbol, order.terms.side) != (target.symbol, target.side):
        raise RejectionError(Reason.MISMATCH, "The symbol or the side is not the order's")
    return order


def _changeable(state: UnitState, command: ModifyOrder | CancelOrder) -> Order:
    target = command.target
    order = _known(state, command.session, target)
    if not order.open:
        raise RejectionError(Reason.TOO_LATE, f"Too late: the order is {order.status}")
    if target.order_id is None and target.client_id != order.client_id:
        text = f"The order has been replaced, and is now {order.client_id}"
        raise RejectionError(Reason.MISMATCH, text)
    _check_unused(state, command.session, command.request_id)
    return order


def _check_unused(state: UnitState, session: str, client_id: str) -> None:
    """The session knows today's ids. An earlier day's may still name a live order."""
    order_id = state.by_client_id[session].get(client_id)
    if order_id is not None and state.orders[order_id].open:
        raise RejectionError(Reason.DUPLICATE, "The client order id names a live order")


def _check_expiry(unit: Unit, terms: Terms) -> None:
    if terms.validity is not Validity.GTD:
        return
    clock = unit.state.clock
    if terms.expire_day is None and terms.expire_ns is None:
        raise RejectionError(Reason.VALIDITY, "A GTD order needs an expiry date or time")
    if terms.expire_day is not None and terms.expire_day < clock.day:
        text = f"The expiry date is before the business day, {clock.day}"
        raise RejectionError(Reason.VALIDITY, text)
    if terms.expire_ns is not None and terms.expire_ns <= unit.now_ns + clock.offset_ns:
        raise RejectionError(Reason.VALIDITY, "The expiry time has passed, in market time")


def _name(unit: Unit, book: Book, request_id: str) -> tuple[str, int]:
    """The client id and the serial for a new order or a modification."""
    if request_id:
        return request_id, 0
    if book.last_serial >= MAX_SERIAL:
        raise RejectionError(Reason.LIMIT, "The instrument's order numbers are used up for today")
    serial = book.last_serial + 1
    return venue_name(date_number(unit.state.clock.day), serial, book.instrument.symbol), serial


def _renamed(order: Order, client_id: str, serial: int) -> Order:
    earlier_ids = (*order.earlier_ids, order.client_id)[-_EARLIER_IDS_KEPT:]
    return replace(order, client_id=client_id, serial=serial, earlier_ids=earlier_ids)


def _keeps_priority(before: Order, after: Order) -> bool:
    old, new = before.terms, after.terms
    return (
        (old.type, old.price, old.stop_price) == (new.type, new.price, new.stop_price)
        and before.status is after.status
        and after.open <= before.open
        and visible(new, after.open) <= visible(old, before.open)
    )


def _in_scope(state: UnitState, terms: Terms, scope: Scope) -> bool:
    group = state.books[terms.symbol].instrument.group
    wanted = (scope.symbol, scope.group, scope.side, *astuple(scope.labels))
    actual = (terms.symbol, group, terms.side, *astuple(terms.labels))
    return all(not want or want == have for want, have in zip(wanted, actual, strict=True))
