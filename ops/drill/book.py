"""Compares the client's own view of its orders with the venue's."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import NamedTuple

from simvenue.codecs.events.unit import OrderModified, OrderUndone, Rejected, TradeAmended
from simvenue.codecs.faults.trigger import Gist
from simvenue.codecs.market import Order
from simvenue.codecs.records import Delivery
from simvenue.ops.inspection.trail import client_ids_of, orders_in
from simvenue.ops.userfiles.sheet import Columns, Row, Sheet

BOOK_RULES = ("fill-counted-twice", "fill-lost", "order-state-wrong")

_NAMES = ("cl_ord_id", "filled", "open")
_COLUMNS = Columns(_NAMES, required=_NAMES, numbers=(), takes_others=True)
_ZERO = Decimal(0)
_ROUNDING = Decimal("1e-12")  # a client may count in floats


class View(NamedTuple):
    filled: Decimal = _ZERO
    open: Decimal = _ZERO

    def __str__(self) -> str:
        return f"{self.filled.normalize():f} filled and {self.open.normalize():f} open"


Book = dict[str, View]  # by ClOrdID


@dataclass
class History:
    """One order at the venue."""

    names: dict[str, None] = field(default_factory=dict)  # its client ids, oldest first
    # What a correct client may believe: the order when the calm began, and after each later change
    fair: list[View] = field(default_factory=lambda: [View()])
    busted: Decimal = _ZERO
    first_position: int = 0
    undone: bool = False  # a fail-over took something of it back
    busted_before_replace: Decimal = _ZERO


class Difference(NamedTuple):
    rule: str
    summary: str
    client_ids: list[str]
    since: int  # the position at which the venue took the order, or 0 if it never did
    busted: bool = False  # one of its fills was
    quantity: Decimal | None = None  # how much more the client has filled


def read_book(path: Path) -> Book:
    """A later row for an id takes the place of an earlier one. Raises UserError."""
    rows = Sheet(path, _COLUMNS).rows()
    return {
        e.cells.get("cl_ord_id", ""): View(_amount(e, "filled"), _amount(e, "open")) for e in rows
    }


def histories(deliveries: Iterable[Delivery], session: str, calm_from: int) -> list[History]:
    """Of the session's orders, from what the trading units told it."""
    found: dict[int, History] = {}
    for delivery in deliveries:
        for event in delivery.events:
            for order in orders_in(event):
                if order.session != session or order.quote:
                    continue
                history = found.setdefault(order.id, History(first_position=delivery.position))
                history.names |= dict.fromkeys(client_ids_of(order))
                if isinstance(event, Rejected):
                    continue
                history.undone |= isinstance(event, OrderUndone)
                if isinstance(event, TradeAmended):
                    history.busted += max(history.fair[-1].filled - _view(order).filled, _ZERO)
                if isinstance(event, OrderModified):
                    history.busted_before_replace = history.busted
                if delivery.position <= calm_from:
                    history.fair.clear()
                history.fair.append(_view(order))
    return list(found.values())


def differences(book: Book, orders: list[History], settled: Iterable[str]) -> Iterator[Difference]:
    """`settled` has the rows that are too old for their order to be still on its way."""
    owners: dict[str, list[History]] = defaultdict(list)
    for order in orders:
        for name in order.names:
            owners[name].append(order)
    for order in orders:
        if any(len(owners[name]) > 1 for name in order.names):
            continue  # the auditor reports the reused id, and its row could mean either order
        rows = [book[name] for name in order.names if name in book] or [View()]
        summed = View(*(sum(column, _ZERO) for column in zip(*rows, strict=True)))
        if not any(_agree(mine, fair) for mine in (rows[-1], summed) for fair in order.fair):
            yield _difference(rows[-1], order, is_listed=not book.keys().isdisjoint(order.names))
    for name in settled:
        if name in book and name not in owners and not _agree(book[name], View()):
            rule = "fill-counted-twice" if book[name].filled else "order-state-wrong"
            summary = f"The client's book has {book[name]} for {name}, an order that the venue"
            yield Difference(rule, f"{summary} never accepted.", [name], 0)


def add_request_ids(orders: list[History], answers: Iterable[Gist], book: Book) -> None:
    """In Optiq an order keeps its first id, but a row may bear that of a later request about it."""
    by_name = {name: order for order in orders for name in order.names}
    for answer in answers:
        later, order = answer.get("clientOrderID"), by_name.get(answer.get("origClientOrderID"))
        if order and later in book and later not in by_name:
            order.names[later] = None


def allow_busts_in_totals(orders: list[History]) -> None:
    """A replace gives a new total, and no exchange's document says if a busted fill is part of it.

    A client that takes it to be has so much less open than the venue.
    """
    for order in orders:
        if busted := order.busted_before_replace:
            order.fair[:0] = [View(e.filled, max(e.open - busted, _ZERO)) for e in order.fair]


def not_compared(orders: list[History]) -> int:
    """How many have an id in common with another, so that a row could mean either."""
    uses = Counter(name for order in orders for name in order.names)
    return sum(any(uses[name] > 1 for name in order.names) for order in orders)


def _difference(mine: View, order: History, *, is_listed: bool) -> Difference:
    names, true = list(order.names), order.fair[-1]
    if any(_equal(mine.filled, each.filled) for each in order.fair):
        rule = "order-state-wrong"
    else:
        rule = "fill-counted-twice" if mine.filled > true.filled else "fill-lost"
    has = f"has {mine} for" if is_listed else "has no row for"
    summary = f"The client's book {has} the order {names[-1]}, and the venue has {true}."
    if order.busted and _equal(mine.filled - order.busted, true.filled):
        summary += " The difference is a fill that was busted."
    elif order.undone:
        summary += " A fail-over undid some of its reports, as the SynchronizationTime said."
    quantity = None if rule == "order-state-wrong" else mine.filled - true.filled
    return Difference(rule, summary, names, order.first_position, bool(order.busted), quantity)


def _agree(one: View, other: View) -> bool:
    return all(map(_equal, one, other))


def _equal(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) <= _ROUNDING * max(abs(one), abs(other), Decimal(100))


def _view(order: Order) -> View:
    return View(*(Decimal(order.scale.format_quantity(e)) for e in (order.filled, order.open)))


def _amount(row: Row, column: str) -> Decimal:
    """A program wrote it, so a point is a decimal point."""
    try:
        amount = Decimal(row.cells.get(column, ""))
    except InvalidOperation:
        amount = Decimal("NaN")
    if row.fault or not amount.is_finite() or abs(amount.adjusted()) > 100:
        raise row.wrong(column, row.fault or "must be a number")
    return amount
