"""Every order that ended had a reason to, and every order that had one ended in time."""

from bisect import bisect_left

from simvenue.codecs.market import Validity
from simvenue.ops.chaos.account import Account, Loss, Order
from simvenue.ops.chaos.names import UNITS
from simvenue.ops.chaos.trace import Invariant, ViolationError


def check_sweeps(account: Account, accounts: list[Account], today: int) -> None:
    acknowledged = [order for order in account.orders.values() if order.acks]
    own = (o for each in accounts if each.member == account.member for o in each.orders.values())
    shunned = {(each.symbol, each.side.opposite) for each in own if each.self_match}
    unexplained = [
        order
        for order in acknowledged
        if order.ends
        and (order.symbol, order.side) not in shunned
        and not _may_end(order, account.losses)
    ]
    if len(unexplained) > account.faults["cancel"]:
        text = f"{account.session}'s {unexplained[-1]} was cancelled for no reason"
        raise ViolationError(Invariant.SWEPT, text, *unexplained[-1].moments)
    for order in acknowledged:
        if order.open and order.validity is Validity.DAY and order.acks[0].day < today:
            text = f"{account.session}'s {order} has outlived its day"
            raise ViolationError(Invariant.CONSERVED, text, *order.moments)
    for unit in dict.fromkeys(UNITS.values()):
        orders = [order for order in acknowledged if UNITS[order.symbol] == unit]
        for loss in account.losses:
            if loss.certain and loss.unit in ("", unit):
                _check_swept(account, orders, loss)


def check_mass_cancel(account: Account, due: list[Order]) -> None:
    """When its report comes, none of the orders that it was for is live."""
    for order in due:
        if order.open:
            text = f"{account.session}'s {order} escaped a mass cancel"
            raise ViolationError(Invariant.NOTHING_LOST, text, *order.moments, account.now)


def check_quote_gone(account: Account) -> None:
    if any(account.quoted.values()):
        text = f"{account.session}'s quote has outlived its connection"
        raise ViolationError(Invariant.SWEPT, text)


def _may_end(order: Order, losses: list[Loss]) -> bool:
    """It entered the book on a day from that of its sending to that of its acknowledgement."""
    expired = order.validity is Validity.DAY and order.ends[0].day > order.sent.day
    if order.cancel_asked or expired or _may_be_eliminated(order):
        return True
    return order.covered and any(
        order.sent.moment < loss.acted
        and loss.began.moment < order.ends[0].moment
        and loss.began.day <= order.acks[0].day
        and loss.unit in ("", UNITS[order.symbol])
        for loss in losses
    )


def _may_be_eliminated(order: Order) -> bool:
    """By its own terms. The reference book says whether it should have been."""
    immediate = order.validity in (Validity.IOC, Validity.FOK) or order.minimum
    unpriced_whole = order.all_or_none and order.price is None
    return bool(immediate or unpriced_whole or order.self_match or (order.post_only and order.stop))


def _check_swept(account: Account, orders: list[Order], loss: Loss) -> None:
    """A unit reports in order, so the sweep comes before it acknowledges any later order."""
    first_later = bisect_left(orders, loss.acted, key=lambda order: order.sent.moment)
    later = [] if account.faults["late-ack"] else orders[first_later : first_later + 1]
    for order in orders[:first_later]:
        due = order.covered and order.sent.day == loss.began.day
        if due and order.acks[0].moment < loss.began.moment:
            overtaken = any(order.moments[-1] > each.acks[0].moment for each in later)
            if order.open or overtaken:
                text = f"{account.session}'s {order} escaped a sweep"
                raise ViolationError(Invariant.SWEPT, text, loss.began.moment, *order.moments)
