"""Prices are integers, in millionths of the currency unit unless a Scale says otherwise."""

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


def split_decimal(text: str) -> tuple[str, str, str]:
    """The sign, the digits before the point and those after it, without padding zeros."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError("is not a decimal number")
    sign, whole, fraction = match.groups("")
    return sign, whole.lstrip("0"), fraction.rstrip("0")


def parse_decimal(text: str, decimals: int, whole_digits: int) -> int:
    """Read a decimal exactly, as a count of its last decimal place.

    The ValueError's text reads on from the name of the field.
    """
    sign, whole, fraction = split_decimal(text)
    if len(fraction) > decimals:
        raise ValueError(f"has more than {decimals} decimals" if decimals else "is not whole")
    if len(whole) > whole_digits:
        raise ValueError(f"has more than {whole_digits} digits before the point")
    return int(f"{sign}0{whole}{fraction.ljust(decimals, '0')}")


def parse_price(text: str) -> int:
    return parse_decimal(text, DECIMALS, MAX_WHOLE_DIGITS)


def written_out(value: Decimal) -> str:
    """Without an exponent. An absurd one gives a text that is not a number."""
    return f"{value:f}" if abs(value.adjusted()) < 100 else ""


def price_of(value: Decimal) -> int:
    return parse_price(written_out(value))


def format_decimal(count: int, decimals: int, least: int = 0) -> str:
    """Write a count of a decimal place with `least` decimals, or as many more as it needs."""
    whole, fraction = divmod(abs(count), 10**decimals)
    digits = f"{fraction:0{decimals}}".rstrip("0").ljust(least, "0")
    return f"{'-' if count < 0 else ''}{whole}{digits and '.'}{digits}"


@lru_cache(maxsize=4096)
def format_price(price: int, decimals: int = DECIMALS) -> str:
    """Write a price with two decimals, or as many more as it needs."""
    return format_decimal(price, decimals, 2)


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
