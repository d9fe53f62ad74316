"""A fixed layout's fields as the market wants them. Each raises RejectionError."""

from collections.abc import Callable
from operator import getitem
from typing import TypeVar

from simvenue.codecs.fixed.catalog import Catalog, Code
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.instants import date_of
from simvenue.codecs.market import (
    MAX_QUANTITY,
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    OrderType,
    Reason,
    RejectionError,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.prices import MAX_PRICE

T = TypeVar("T")

_GTD = Validity.GTD


def name_of(catalog: Catalog, table: str, code: Code) -> str:
    name = catalog.name(table, code)
    if name is None:
        raise RejectionError(Reason.UNSUPPORTED, f"Unsupported {table.replace('_', ' ')} {code!a}")
    return name


class Choices(dict[Code, T]):
    """What each code of a table means, worked out when it is first seen."""

    def __init__(self, catalog: Catalog, table: str, meaning: Callable[[str], T]) -> None:
        self._catalog, self._table, self._meaning = catalog, table, meaning

    def __missing__(self, code: Code) -> T:
        chosen = self[code] = self._meaning(name_of(self._catalog, self._table, code))
        return chosen


def quantity(value: int) -> int:
    """A field of an overridden layout can hold more than a command can."""
    if not 0 <= value <= MAX_QUANTITY:
        raise RejectionError(Reason.QUANTITY, f"A quantity must be from 1 to {MAX_QUANTITY}")
    return value


def price(value: int | None) -> int | None:
    if value is not None and abs(value) > MAX_PRICE:
        raise RejectionError(Reason.PRICE, "The price is too large")
    return value


def terms(
    fields: Fields,
    side: Side,
    kind: OrderType,
    validity: Validity,
    expire_date: int,
    labels: Labels,
    price_in: Callable[[Fields, str], int | None] = getitem,
) -> Terms:
    """Of an order in a fixed layout, which names its amounts as the others do."""
    return Terms(  # by position, which is twice as fast as by name
        fields["symbol"],
        side,
        kind,
        quantity(fields["quantity"]),
        price(price_in(fields, "price")) if kind in PRICED_TYPES else None,
        validity,
        price(price_in(fields, "stop_price")) if kind in STOP_TYPES else None,
        fields["min_quantity"] and quantity(fields["min_quantity"]),
        fields["display_quantity"] and quantity(fields["display_quantity"]),
        date_of(expire_date) if validity is _GTD else None,
        labels=labels,
    )
