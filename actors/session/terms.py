"""What the dialects share in turning a request into an order's terms."""

from enum import StrEnum
from functools import cache
from typing import TypeVar, cast

from simvenue.codecs.fixed.catalog import Catalog, Code
from simvenue.codecs.market import MAX_QUANTITY, Reason, RejectionError
from simvenue.codecs.prices import MAX_PRICE

E = TypeVar("E", bound=StrEnum)


def name_of(catalog: Catalog, table: str, code: Code) -> str:
    name = catalog.name(table, code)
    if name is None:
        raise RejectionError(Reason.UNSUPPORTED, f"Unsupported {table.replace('_', ' ')} {code!a}")
    return name


def choice(kind: type[E], catalog: Catalog, table: str, code: Code) -> E:
    return cast(E, _member(kind, name_of(catalog, table, code)))


@cache
def _member(kind: type[StrEnum], name: str) -> StrEnum:
    return kind(name)


def quantity(value: int) -> int:
    """A field of an overridden layout can hold more than a command can."""
    if not 0 <= value <= MAX_QUANTITY:
        raise RejectionError(Reason.QUANTITY, f"A quantity must be from 1 to {MAX_QUANTITY}")
    return value


def price(value: int | None) -> int | None:
    if value is not None and abs(value) > MAX_PRICE:
        raise RejectionError(Reason.PRICE, "The price is too large")
    return value
