"""A unit's part of a mass status: first a count, and then exactly so many reports."""

from collections.abc import Iterator
from itertools import islice

from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.scopes import in_scope
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import AskMassStatus, Counted, GiveMassStatus
from simvenue.codecs.events.unit import MassStatusFinished, MassStatusGiven, OrdersCounted
from simvenue.codecs.market import Order

_ORDERS_IN_A_JOB = 1000


def count(unit: Unit, command: AskMassStatus) -> None:
    found = _live(unit, command)
    counted = Counted(unit.name, len(found), found[-1].id if found else 0)
    unit.emit(OrdersCounted(command, counted), command.session)


def give(unit: Unit, command: GiveMassStatus) -> None:
    """Orders that have ended since the count are the latest to have ended, and are given too."""
    counted = command.counted[0]
    ids = [each.id for each in _live(unit, command) if each.id <= counted.newest_id]
    if len(ids) < counted.count:
        unit.count_looks(len(unit.state.orders) - unit.state.live_count)
        ids += islice(_latest_ended(unit, command), counted.count - len(ids))
    ids = sorted(ids)[: counted.count]
    is_last = len(command.counted) == 1
    for start in range(0, len(ids), _ORDERS_IN_A_JOB):
        end = start + _ORDERS_IN_A_JOB
        _report(unit, command, ids[start:end], is_last and end >= len(ids))
    if is_last and not ids:  # they are forgotten, as after a roll
        unit.emit(MassStatusGiven(None, command.memo, command.total, True), command.session)
    _finish(unit, command)


@job("give-mass-status")
def _report(unit: Unit, command: GiveMassStatus, ids: list[int], is_last: bool) -> None:
    for order_id in ids:
        order, last = unit.state.orders[order_id], is_last and order_id == ids[-1]
        unit.emit(MassStatusGiven(order, command.memo, command.total, last), command.session)


@job("finish-mass-status")
def _finish(unit: Unit, command: GiveMassStatus) -> None:
    unit.emit(MassStatusFinished(command), command.session)


def _live(unit: Unit, command: AskMassStatus | GiveMassStatus) -> list[Order]:
    orders = unit.state.live_orders(command.session)
    unit.count_looks(len(orders))
    return in_scope(unit.state, orders, command.scope)


def _latest_ended(unit: Unit, command: GiveMassStatus) -> Iterator[int]:
    """Of those that the count could have found."""
    newest_id = command.counted[0].newest_id
    for order in unit.state.latest_finished():
        is_own = order.session == command.session and order.id <= newest_id
        if is_own and in_scope(unit.state, [order], command.scope):
            yield order.id
