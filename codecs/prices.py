"""Prices are integers, in millionths of the currency unit."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Annotated

Price = Annotated[int, "price"]  # a field of this type is shown as a decimal

DECIMALS = 6
SCALE: int = 10**DECIMALS
MAX_WHOLE_DIGITS = 9
MAX_PRICE: int = 10**MAX_WHOLE_DIGITS * SCALE - 1

_DECIMAL = re.compile(r"(-?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")


def parse_price(text: str) -> int:
    """Read a decimal exactly. The ValueError's text reads on from the name of the field."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError("is not a decimal number")
    sign, whole, fraction = match.groups("")
    whole, fraction = whole.lstrip("0"), fraction.rstrip("0")
    if len(fraction) > DECIMALS:
        raise ValueError(f"has more than {DECIMALS} decimals")
    if len(whole) > MAX_WHOLE_DIGITS:
        raise ValueError(f"has more than {MAX_WHOLE_DIGITS} digits before the point")
    return int(sign + whole + fraction.ljust(DECIMALS, "0"))


def price_of(value: Decimal) -> int:
    """As `parse_price`. An absurd exponent is refused before it is written out."""
    return parse_price(f"{value:f}" if abs(value.adjusted()) < 100 else "")


@lru_cache(maxsize=4096)
def format_price(price: int) -> str:
    """Write a price with two decimals, or as many more as it needs."""
    whole, fraction = divmod(abs(price), SCALE)
    digits = f"{fraction:0{DECIMALS}}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{whole}.{digits}"


def scaled(digits: int, decimals: int) -> int | None:
    """The price that digits with so many decimals stand for, or None if it is too fine."""
    price, rest = divmod(digits * SCALE, 10**decimals)
    return None if rest else int(price)


@lru_cache(maxsize=4096)
def unscaled(price: int, largest: int) -> tuple[int, int]:
    """Digits and decimals for a price: two decimals, or more if it needs them and they fit."""
    digits, decimals = price, DECIMALS
    while decimals and (digits > largest or (decimals > 2 and not digits % 10)):
        digits, decimals = digits // 10, decimals - 1
    return digits, decimals
