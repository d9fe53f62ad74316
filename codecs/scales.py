"""Quantities and prices are integers. A scale says which decimal place they count."""

from collections.abc import Iterable
from functools import cache
from typing import Annotated

from simvenue.codecs.prices import (
    DECIMALS,
    MAX_WHOLE_DIGITS,
    format_decimal,
    format_price,
    parse_decimal,
    split_decimal,
)
from simvenue.codecs.value import Value

Quantity = Annotated[int, "quantity"]  # a field of this type is shown in its scale
# A sum of quantities or of their values. Read it with int(), and write it with total().
Total = int | str

MAX_QUANTITY = 999_999_999  # at the PLAIN scale
MAX_QUANTITY_DECIMALS = 9
MAX_PRICE_DECIMALS = 12

_MAX_DIGITS = 18  # of one stored integer
_MAX_WHOLE_QUANTITY_DIGITS = 12
_MAX_INTEGER = 2**63 - 1


class Scale(Value, frozen=True):
    """At Scale(2, 8), the quantity 150 is 1.5 and the price 1234 is 0.00001234.

    The text of each ValueError reads on from the name of the field.
    """

    quantity_decimals: int = 0
    price_decimals: int = DECIMALS

    @property
    def max_quantity(self) -> int:
        return _largest(self)[0]

    @property
    def max_price(self) -> int:
        return _largest(self)[1]

    def format_quantity(self, quantity: int) -> str:
        decimals = self.quantity_decimals
        return format_decimal(quantity, decimals) if decimals else str(quantity)

    def format_price(self, price: int) -> str:
        return format_price(price, self.price_decimals)

    def parse_quantity(self, text: str) -> int:
        """Whatever can be stored. Its sign and `max_quantity` are for the book to check."""
        return parse_decimal(text, self.quantity_decimals, _MAX_DIGITS - self.quantity_decimals)

    def parse_price(self, text: str) -> int:
        whole_digits = min(MAX_WHOLE_DIGITS, _MAX_DIGITS - self.price_decimals)
        return parse_decimal(text, self.price_decimals, whole_digits)


PLAIN = Scale()  # whole quantities, and prices in millionths: all that Euronext and MEFF carry


def scale_for(quantities: Iterable[str], prices: Iterable[str]) -> Scale:
    """The coarsest that holds these decimals. Parsing at it refuses those that none holds."""
    return _shared(
        min(max([0, *map(_decimals, quantities)]), MAX_QUANTITY_DECIMALS),
        min(max([DECIMALS, *map(_decimals, prices)]), MAX_PRICE_DECIMALS),
    )


def total(amount: int) -> Total:
    """The journal's integers have 64 bits, so a larger sum is stored as its digits."""
    return amount if -_MAX_INTEGER <= amount <= _MAX_INTEGER else str(amount)


def _decimals(text: str) -> int:
    try:
        return len(split_decimal(text)[2])
    except ValueError:
        return 0


@cache
def _shared(quantity_decimals: int, price_decimals: int) -> Scale:
    scale = Scale(quantity_decimals, price_decimals)
    return PLAIN if scale == PLAIN else scale


@cache
def _largest(scale: Scale) -> tuple[int, int]:
    quantity = 10 ** min(_MAX_WHOLE_QUANTITY_DIGITS + scale.quantity_decimals, _MAX_DIGITS) - 1
    price = 10 ** min(MAX_WHOLE_DIGITS + scale.price_decimals, _MAX_DIGITS) - 1
    return MAX_QUANTITY if scale == PLAIN else quantity, price
