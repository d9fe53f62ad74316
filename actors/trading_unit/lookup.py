"""Which order a request is about. A session sees only its own, unless the request names others."""

from itertools import islice

from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.commands import Command, FindOrder, NewOrder, OnBehalf, Target, Targeted
from simvenue.codecs.market import Order, Reason, RejectionError, kind_of


def concerned(state: UnitState, command: Command) -> Order | None:
    """However wrongly the command names it: a reject has to give that order's state."""
    if isinstance(command, OnBehalf):
        return concerned(state, command.command)
    if isinstance(command, NewOrder):
        return _live_named(state, command.session, command.request_id)
    if isinstance(command, FindOrder):
        return _meant(state, command.owner or command.session, command.target)
    if isinstance(command, Targeted):
        return _meant(state, command.session, command.target)
    return None


def find(state: UnitState, session: str, target: Target) -> Order:
    """Of a request that is to be carried out. The venue's id, when given, decides."""
    if target.order_id is None:
        order = state.order_named(session, target.client_id)
    else:
        order = state.orders.get(target.order_id)
    if order is None or order.session != session:
        raise RejectionError(Reason.UNKNOWN_ORDER, "Unknown order")
    return order


def shared(state: UnitState, target: Target) -> Order | None:
    """The one live order of the target's sessions that fits all that it says."""
    order_id = target.order_id
    if order_id is None:
        called = state.indexes().namesakes.called
        ids = (
            each for it in target.sessions for each in called(it, target.symbol, target.client_id)
        )
        found = list(islice(ids, 2))
        order_id = found[0] if len(found) == 1 else 0
    order = state.orders.get(order_id)
    if order is None or not order.open or order.session not in target.sessions:
        return None
    terms = order.terms
    fits = (
        (target.symbol, target.member) == (terms.symbol, order.member)
        and target.side in (None, terms.side)
        and target.kind in ("", terms.labels.entered_as, kind_of(terms))
        and target.entry_day in (None, order.entry_day)
    )
    return order if fits else None


def names_two_orders(state: UnitState, order: Order, target: Target) -> bool:
    """Whether the target, whose order id is this order's, has the client id of another."""
    other = _live_named(state, order.session, target.client_id)
    return other is not None and other.id != order.id


def _meant(state: UnitState, session: str, target: Target) -> Order | None:
    if target.sessions:
        return shared(state, target)
    order = state.orders.get(target.order_id or 0)
    if order is not None and order.session == session:
        return order
    return _named(state, session, target.client_id) or _named(state, session, target.first_id)


def _named(state: UnitState, session: str, client_id: str) -> Order | None:
    return state.order_named(session, client_id) if client_id else None


def _live_named(state: UnitState, session: str, client_id: str) -> Order | None:
    order_id = state.indexes().by_client_id[session].get(client_id) if client_id else None
    order = state.orders.get(order_id or 0)
    return order if order is not None and order.open else None
