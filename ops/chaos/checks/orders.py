"""Each order's own story adds up."""

from simvenue.codecs.market import Side
from simvenue.ops.chaos.account import Account, Amount, Fill, Order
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
        if len(account.restatements) > account.faults["restate"]:
            text = f"an order of {account.session} was restated for no reason"
            raise ViolationError(Invariant.CONSERVED, text, *account.restatements)


def check_answered(accounts: list[Account]) -> None:
    for account in accounts:
        for order in account.orders.values():
            if not (order.acks or order.rejected or order.may_vanish):
                text = f"{account.session}'s {order} was never answered"
                raise ViolationError(Invariant.CAUGHT_UP, text, *order.moments)
        for request_id, replace in account.replaces.items():
            if replace.answers > 1 or not (replace.answers or replace.may_vanish):
                text = f"{account.session}'s replace {request_id} has {replace.answers} answers"
                broken = Invariant.NOTHING_LOST if replace.answers else Invariant.CAUGHT_UP
                raise ViolationError(broken, text, replace.sent.moment)


def _fault(order: Order, first_of_its_name: Order) -> tuple[Invariant, str] | None:
    if first_of_its_name is not order:
        return Invariant.NOTHING_LOST, f"has the id of {first_of_its_name}"
    if len(order.acks) + order.rejected > 1:
        return Invariant.NOTHING_LOST, "was answered twice"
    if len(order.ends) > 1:
        return Invariant.NOTHING_LOST, "ended twice"
    if (order.steps or order.ends) and [each.moment for each in order.acks] != order.moments[1:2]:
        return Invariant.NOTHING_LOST, "has reports that no acknowledgement came before"
    if order.ends and (order.ends[0].moment != order.moments[-1] or not order.unfilled):
        return Invariant.CONSERVED, "both traded and gave up the same quantity"
    for _, left, reported, limit, fill in order.steps:
        if left < 0 or reported not in (None, left):
            return Invariant.CONSERVED, f"has {left} left by its own count, and {reported} reported"
        if fill and not _fits(order, fill, limit):
            return Invariant.CONSERVED, "traded against its own terms"
    return None


def _fits(order: Order, fill: Fill, limit: Amount | None) -> bool:
    sign = 1 if order.side is Side.BUY else -1
    is_worse = limit is not None and sign * fill.price > sign * limit
    return not is_worse and (fill.symbol, fill.side) == (order.symbol, order.side)
