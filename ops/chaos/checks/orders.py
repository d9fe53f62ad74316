"""Each order's own story adds up."""

from simvenue.codecs.market import Side
from simvenue.ops.chaos.account import Account, Order
from simvenue.ops.chaos.trace import Invariant, ViolationError


def check_orders(accounts: list[Account]) -> None:
    named: dict[tuple[str, str], Order] = {}
    for account in accounts:
        for order in account.orders.values():
            first = named.setdefault((order.symbol, order.name), order) if order.acks else order
            if fault := _fault(order, first):
                invariant, words = fault
                text = f"{account.session}'s {order} {words}"
                raise ViolationError(invariant, text, *order.moments)


def check_answered(accounts: list[Account]) -> None:
    for account in accounts:
        for order in account.orders.values():
            if not (order.acks or order.rejected or order.may_vanish):
                text = f"{account.session}'s {order} was never answered"
                raise ViolationError(Invariant.CAUGHT_UP, text, *order.moments)


def _fault(order: Order, first_of_its_name: Order) -> tuple[Invariant, str] | None:
    if first_of_its_name is not order:
        return Invariant.NOTHING_LOST, f"has the id of {first_of_its_name}"
    if len(order.acks) + order.rejected > 1:
        return Invariant.NOTHING_LOST, "was answered twice"
    if len(order.ends) > 1:
        return Invariant.NOTHING_LOST, "ended twice"
    if (order.fills or order.ends) and [each.moment for each in order.acks] != order.moments[1:2]:
        return Invariant.NOTHING_LOST, "has reports that no acknowledgement came before"
    if order.ends and (order.ends[0].moment != order.moments[-1] or not order.unfilled):
        return Invariant.CONSERVED, "both traded and gave up the same quantity"
    left = order.quantity
    for _, fill in order.fills:
        left -= fill.quantity
        if left < 0 or fill.left not in (None, left):
            return Invariant.CONSERVED, f"has {left} left by its fills, and {fill.left} reported"
        worse = fill.price > order.price if order.side is Side.BUY else fill.price < order.price
        if worse or (fill.symbol, fill.side) != (order.symbol, order.side):
            return Invariant.CONSERVED, "traded against its own terms"
    return None
