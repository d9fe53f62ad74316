"""Every order that ended had a reason to, and every order that had one ended in time."""

from bisect import bisect_left

from simvenue.codecs.market import Validity
from simvenue.ops.chaos.account import Account, Loss, Order
from simvenue.ops.chaos.names import UNITS
from simvenue.ops.chaos.trace import Invariant, ViolationError


def check_sweeps(account: Account, today: int) -> None:
    acknowledged = [order for order in account.orders.values() if order.acks]
    for order in acknowledged:
        if order.ends and not _may_end(order, account.losses):
            text = f"{account.session}'s {order} was cancelled for no reason"
            raise ViolationError(Invariant.SWEPT, text, *order.moments)
        if order.open and order.validity is Validity.DAY and order.acks[0].day < today:
            text = f"{account.session}'s {order} has outlived its day"
            raise ViolationError(Invariant.CONSERVED, text, *order.moments)
    for unit in dict.fromkeys(UNITS.values()):
        orders = [order for order in acknowledged if UNITS[order.symbol] == unit]
        for loss in account.losses:
            if loss.certain and loss.unit in ("", unit):
                _check_swept(account.session, orders, loss)


def check_quote_gone(account: Account) -> None:
    if any(account.quoted.values()):
        text = f"{account.session}'s quote has outlived its connection"
        raise ViolationError(Invariant.SWEPT, text)


def _may_end(order: Order, losses: list[Loss]) -> bool:
    """It entered the book on a day from that of its sending to that of its acknowledgement."""
    expired = order.validity is Validity.DAY and order.ends[0].day > order.sent.day
    if order.cancel_asked or expired or order.validity is Validity.IOC:
        return True
    return order.covered and any(
        order.sent.moment < loss.acted
        and loss.began.moment < order.ends[0].moment
        and loss.began.day <= order.acks[0].day
        and loss.unit in ("", UNITS[order.symbol])
        for loss in losses
    )


def _check_swept(session: str, orders: list[Order], loss: Loss) -> None:
    """A unit reports in order, so the sweep comes before it acknowledges any later order."""
    first_later = bisect_left(orders, loss.acted, key=lambda order: order.sent.moment)
    later = orders[first_later : first_later + 1]
    for order in orders[:first_later]:
        due = order.covered and order.sent.day == loss.began.day
        if due and order.acks[0].moment < loss.began.moment:
            overtaken = any(order.moments[-1] > each.acks[0].moment for each in later)
            if order.open or overtaken:
                text = f"{session}'s {order} escaped a sweep"
                raise ViolationError(Invariant.SWEPT, text, loss.began.moment, *order.moments)
