"""What an MMTP firm's inbound messages add up to: its orders, and its TCS declarations."""

from collections.abc import Iterable
from dataclasses import dataclass

from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.ops.members.sle import LIVE

_STANDINGS = {
    "declaration-received": "pending",
    "counterparty-declared": "pending",
    "declaration-cancelled": "cancelled",
    "declaration-refused": "refused",
    "declaration-eliminated": "eliminated",
    "declaration-matched": "matched",
}


@dataclass
class FirmOrder:
    """An order, or a side of a quote."""

    reference: str  # the first that it had
    outcome: Message  # the latest 0172, which has its present number
    open: int = 0
    traded: int = 0
    cancelled: int = 0

    def end(self) -> None:
        self.open, self.cancelled = 0, self.cancelled + self.open


def orders_in(messages: Iterable[Message], sle: Catalog) -> list[FirmOrder]:
    orders: list[FirmOrder] = []
    numbered: dict[tuple[object, ...], FirmOrder] = {}
    for message in messages:
        fields = message.fields
        order = numbered.get(_number(fields))
        if message.name == "outcome" and sle.name("status", fields["status"]) in LIVE:
            order = numbered.get(_replaced(fields))
            if order is not None and fields["answers"] == sle.layouts["bulk-quote"].code:
                order.open, order = 0, None
            if order is None:
                orders.append(order := FirmOrder(fields["reference"], message))
            order.outcome, order.open = message, fields["quantity"] - order.traded
            numbered[_number(fields)] = order
        elif message.name == "error" and fields["answers"] == sle.layouts["new-order"].code:
            for each in orders:  # acknowledged first, so this is its rest outside a collar
                if each.reference == fields["reference"]:
                    each.end()
        elif order is None:
            continue
        elif message.name == "execution":
            order.traded += fields["quantity"]
            order.open = fields["remaining_quantity"]
        elif message.name == "trade-cancelled":
            order.traded -= fields["quantity"]
        else:
            order.end()
    return orders


def standings_in(messages: Iterable[Message], sle: Catalog) -> dict[str, str]:
    """By TCS reference: the firm's own, and its counterparties'."""
    standings = {}
    for message in messages:
        fields = message.fields
        standing = _STANDINGS.get(message.name)
        if message.name == "declared-trade-cancelled":
            standing = sle.name("cancellation", fields["cancellation"])
        for name in ("tcs_reference", "counterparty_reference"):
            if standing and name in fields:
                standings[fields[name]] = standing
    return standings


def _number(fields: Fields) -> tuple[object, ...]:
    return fields.get("symbol"), fields.get("order_date"), fields.get("order_number")


def _replaced(fields: Fields) -> tuple[object, ...]:
    return fields["symbol"], int(fields["replaced_date"] or 0), fields["replaced_number"]
