"""Members' commands. Each raises RejectionError, if at all, before it changes anything."""

from msgspec.structs import replace

from simvenue.actors.rules import Rules
from simvenue.actors.trading_unit import conditions, ledger, lookup, on_demand, rescaling, shares
from simvenue.actors.trading_unit.book import Book, visible
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.keeping import keeps_priority, only_shrinks, with_shared_labels
from simvenue.actors.trading_unit.kept_terms import with_kept
from simvenue.actors.trading_unit.scopes import in_scope
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import (
    EARLIER_IDS_KEPT,
    AskStatus,
    CancelOrder,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Target,
)
from simvenue.codecs.events import unit as events
from simvenue.codecs.instants import date_number
from simvenue.codecs.market import (
    Cause,
    Order,
    Phase,
    Reason,
    RejectionError,
    Status,
    Terms,
    Validity,
    venue_name,
)
from simvenue.codecs.memos import merged_memo

_GTD, _CONTINUOUS = Validity.GTD, Phase.CONTINUOUS
_DOOMS = {Reason.COLLAR: Cause.COLLAR, Reason.NO_LIQUIDITY: Cause.NOT_EXECUTABLE}
_USUAL_RULES = Rules()


def enter(unit: Unit, command: NewOrder) -> Order:
    terms = command.terms
    book = unit.state.books.get(terms.symbol)
    if book is None and unit.spec.listing is None:
        book = unit.book(terms.symbol)
    _check_unused(unit, command.session, command.request_id)
    if terms.validity is _GTD:
        _check_expiry(unit, terms)
    if book is None or book.awaits_price:
        book = on_demand.book_for(unit, command)
    shares.check_room(unit, book, command.session, 1, named=command.request_id != "")
    terms, status, doom = admit_or_doom(unit, book, terms, command.session, command.member)
    order = made(unit, book, command, terms, status)
    accepted = events.OrderAccepted(order, book.phase is not _CONTINUOUS)
    unit.emit(accepted, *unit.recipients(order.session))
    match_or_end(unit, book, order, doom)
    return order


def admit_or_doom(
    unit: Unit, book: Book, terms: Terms, session: str, member: str
) -> tuple[Terms, Status, RejectionError | None]:
    """The last is why the order must end at once, where the rules have it acknowledged first."""
    try:
        terms, status = conditions.admit(unit, book, terms, session, member)
    except RejectionError as error:
        if error.reason not in _DOOMS or not _rules(unit, session).acknowledges_first:
            raise
        return rescaling.rescaled(book.instrument, terms), Status.PARKED, error
    return terms, status, None


def match_or_end(unit: Unit, book: Book, order: Order, doom: RejectionError | None) -> None:
    if doom is None:
        unit.match(book, order)
    else:
        ledger.end(unit, order, _DOOMS[doom.reason], doom.text, doom.collar_price)


def made(unit: Unit, book: Book, command: NewOrder, terms: Terms, status: Status) -> Order:
    state = unit.state
    client_id, serial = name(unit, book, command.request_id, command.session)
    priority, shown = state.last_priority + 1, visible(terms, terms.quantity)
    return Order(  # by position, which is twice as fast as by name
        state.next_order_id(),
        command.session,
        command.member,
        client_id,
        terms,
        command.memo,
        command.cancel_on_disconnect,
        state.clock.day,
        command.received_ns,
        status,
        priority,
        terms.quantity,
        shown,
        serial=serial,
        code=book.instrument.code,
    )


def modify(unit: Unit, command: ModifyOrder) -> None:
    before = _changeable(unit, command)
    if command.terms.scale != before.scale:
        instrument = unit.book(before.terms.symbol).instrument
        command = replace(command, terms=rescaling.rescaled(instrument, command.terms))
    if command.merges_memo:
        command = replace(command, memo=merged_memo(before.memo, command.memo))
    if command.kept:
        command = replace(command, terms=with_kept(before.terms, command.terms, command.kept))
    if command.target.sessions:
        command = replace(command, terms=with_shared_labels(before, command.terms))
    if command.expected_open not in (0, before.open):
        text = f"The remaining quantity is {before.open}, and not {command.expected_open}"
        raise RejectionError(Reason.MISMATCH, text)
    if command.may_finish and 0 < command.terms.quantity <= before.filled:
        _finish(unit, before, command)
        return
    if command.terms.validity is _GTD:
        _check_expiry(unit, command.terms)
    change(unit, before, command.terms, command)


def _finish(unit: Unit, before: Order, command: ModifyOrder) -> None:
    """All that the member now wants has traded, so the order is filled."""
    terms = replace(before.terms, quantity=before.filled)
    order = replace(before, terms=terms, memo=command.memo, version=before.version + 1)
    order = renamed(replace(order, status=Status.FILLED, open=0, shown=0), command.request_id, 0)
    modified = events.OrderModified(order, before.open, False, before.terms.price)
    unit.emit(modified, *unit.recipients(order.session))


def change(
    unit: Unit, before: Order, terms: Terms, command: ModifyOrder | None, text: str = ""
) -> None:
    """Without a command, it is supervision's doing."""
    book = unit.book(before.terms.symbol)
    terms, status = _readmit(unit, book, before, terms)
    left = terms.quantity - before.filled
    if left <= 0:
        filled = before.scale.format_quantity(before.filled)
        why = f"The new quantity must be above the {filled} already filled"
        raise RejectionError(Reason.QUANTITY, why)
    for_provider = status is Status.WAITING and terms.conditions is None
    if for_provider and before.status is Status.BOOKED and only_shrinks(before, terms):
        status = Status.BOOKED
    order = replace(before, terms=terms, status=status, open=left, shown=visible(terms, left))
    if command is not None:
        order = replace(order, memo=command.memo)
        if terms.client_data is not None:
            order = replace(order, cancel_on_disconnect=terms.client_data.cancel_on_disconnect)
        if command.cancel_on_disconnect is not None:
            order = replace(order, cancel_on_disconnect=command.cancel_on_disconnect)
        if not command.keeps_name:
            order = renamed(order, *name(unit, book, command.request_id, command.session))
    if keeps_priority(before, order):
        order = replace(order, shown=min(before.shown, order.shown), version=order.version + 1)
    else:
        order = ledger.requeued(unit, order)
    how = command is None, before.terms.price, text, book.phase is not _CONTINUOUS
    unit.emit(events.OrderModified(order, before.open, *how), *_told(unit, order, command))
    unit.match(book, order)


def _readmit(unit: Unit, book: Book, before: Order, terms: Terms) -> tuple[Terms, Status]:
    """Once an order has arrived its minimum quantity is spent, but a member may restate it."""
    owner = before.session, before.member
    yet_to_arrive = before.status in (Status.UNTRIGGERED, Status.WAITING) and not before.filled
    if yet_to_arrive or not (minimum := terms.min_quantity):
        return conditions.admit(unit, book, terms, *owner, before)
    if minimum > before.terms.min_quantity:
        text = "A minimum quantity holds for an order's arrival only, and cannot be added or raised"
        raise RejectionError(Reason.UNSUPPORTED, text)
    terms, status = conditions.admit(unit, book, replace(terms, min_quantity=0), *owner, before)
    return replace(terms, min_quantity=minimum) if before.filled else terms, status


def cancel(unit: Unit, command: CancelOrder) -> None:
    order = _changeable(unit, command)
    memo = merged_memo(order.memo, command.memo) if command.merges_memo else command.memo
    order = replace(order, memo=memo)
    if command.request_id and not command.target.sessions:
        order = renamed(order, command.request_id, 0)
    ended = events.OrderEnded(ledger.ended(order, Cause.MEMBER), Cause.MEMBER)
    unit.emit(ended, *_told(unit, order, command))


def _told(unit: Unit, order: Order, command: ModifyOrder | CancelOrder | None) -> tuple[str, ...]:
    """A session that changes a colleague's order gets the answer."""
    told = unit.recipients(order.session)
    if command is None or not command.target.sessions or command.session in told:
        return told
    return *told, command.session


def give_status(unit: Unit, command: AskStatus) -> None:
    order = _known(unit.state, command.session, command.target)
    given = events.StatusGiven(order, command.memo)
    if book := unit.state.books.get(order.terms.symbol):
        given = replace(given, phase=book.phase, halted=book.halted)
    unit.emit(given, command.session)


def mass_cancel(unit: Unit, command: MassCancel) -> None:
    state = unit.state
    sessions = command.scope.sessions or (command.session,)
    orders = [order for each in sessions for order in state.live_orders(each)]
    unit.count_looks(len(orders))
    orders = in_scope(state, orders, command.scope)
    if (day := command.sweeps_from) is not None:
        orders = [each for each in orders if each.cancel_on_disconnect and each.entry_day >= day]
        cause, text = Cause.DISCONNECTION, "Cancelled on disconnect"
    else:
        cause, text = Cause.MASS_CANCEL, "Cancelled by mass cancel"
    unit.emit(events.MassCancelBegun(command, len(orders)), command.session)
    ledger.end_each(unit, orders, cause, text)
    _finish_mass_cancel(unit, command, len(orders))


@job("finish-mass-cancel")
def _finish_mass_cancel(unit: Unit, command: MassCancel, count: int) -> None:
    unit.emit(events.MassCancelFinished(command, count), command.session)


def _known(state: UnitState, session: str, target: Target) -> Order:
    if target.sessions:
        if (shared := lookup.shared(state, target)) is None:
            raise RejectionError(Reason.UNKNOWN_ORDER, "It names no live order, or more than one")
        return shared
    order = lookup.find(state, session, target)
    if target.symbol not in ("", order.terms.symbol) or target.side not in (None, order.terms.side):
        raise RejectionError(Reason.MISMATCH, "The symbol or the side is not the order's")
    if target.member not in ("", order.member):
        raise RejectionError(Reason.MISMATCH, "The member is not the order's")
    if target.order_id is not None and lookup.names_two_orders(state, order, target):
        text = "The order id and the client order id name different orders"
        raise RejectionError(Reason.MISMATCH, text)
    return order


def _changeable(unit: Unit, command: ModifyOrder | CancelOrder) -> Order:
    target = command.target
    order = _known(unit.state, command.session, target)
    if not order.open:
        raise RejectionError(Reason.TOO_LATE, f"Too late: the order is {order.status}")
    if order.quote:
        raise RejectionError(Reason.MISMATCH, "That is a side of a quote: send the quote again")
    if target.order_id is None and target.client_id != order.client_id:
        text = f"The order has been replaced, and is now {order.client_id}"
        raise RejectionError(Reason.MISMATCH, text)
    _check_unused(unit, command.session, command.request_id)
    return order


def _check_unused(unit: Unit, session: str, client_id: str) -> None:
    """The session knows today's ids. An earlier day's may still name a live order."""
    order_id = unit.indexes.by_client_id[session].get(client_id)
    if (
        order_id is not None
        and _rules(unit, session).unique_ids
        and unit.state.orders[order_id].open
    ):
        raise RejectionError(Reason.DUPLICATE, "The client order id names a live order")


def _rules(unit: Unit, session: str) -> Rules:
    spec = unit.venue.sessions.get(session)
    return spec.rules if spec else _USUAL_RULES


def _check_expiry(unit: Unit, terms: Terms) -> None:
    clock = unit.state.clock
    if terms.expire_day is None and terms.expire_ns is None:
        raise RejectionError(Reason.VALIDITY, "A GTD order needs an expiry date or time")
    if terms.expire_day is not None and terms.expire_day < clock.day:
        text = f"The expiry date is before the business day, {clock.day}"
        raise RejectionError(Reason.VALIDITY, text)
    if terms.expire_ns is not None and terms.expire_ns <= unit.market_ns:
        raise RejectionError(Reason.VALIDITY, "The expiry time has passed, in market time")


def name(unit: Unit, book: Book, request_id: str, session: str) -> tuple[str, int]:
    """The client id and the serial for a new order or a modification."""
    if request_id:
        return request_id, 0
    serial = shares.take_serial(unit, book, session)
    return venue_name(date_number(unit.state.clock.day), serial, book.instrument.symbol), serial


def renamed(order: Order, client_id: str, serial: int) -> Order:
    """It keeps its first id and its latest ones."""
    ids = (*order.earlier_ids, order.client_id)
    earlier_ids = ids if len(ids) <= EARLIER_IDS_KEPT else (ids[0], *ids[1 - EARLIER_IDS_KEPT :])
    return replace(order, client_id=client_id, serial=serial, earlier_ids=earlier_ids)
