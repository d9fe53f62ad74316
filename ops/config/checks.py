"""Checks of a config that its types cannot make."""

from collections.abc import Iterable
from decimal import Decimal

from simvenue.codecs.prices import price_of

_SHOWN = 20


class WrongKeyError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key, self.cause = key, cause


def known(key: str, name: str, names: Iterable[str], noun: str) -> None:
    if name not in names:
        listed = list(names)
        more = f" and {len(listed) - _SHOWN} more" if len(listed) > _SHOWN else ""
        there_are = ", ".join(listed[:_SHOWN]) + more
        raise WrongKeyError(key, f"there is no {noun} {name!r}; there are: {there_are}")


def unique(keyed: Iterable[tuple[str, object]]) -> None:
    owners: dict[object, str] = {}
    for key, value in keyed:
        if value in owners:
            raise WrongKeyError(key, f"{value!r} is already taken by {owners[value]}")
        owners[value] = key


def positive_price(key: str, value: Decimal) -> int:
    try:
        price = price_of(value)
    except ValueError as error:
        raise WrongKeyError(key, str(error)) from None
    if price <= 0:
        raise WrongKeyError(key, "must be above 0")
    return price


def tick_and_reference(key: str, tick: Decimal, reference_price: Decimal) -> tuple[int, int]:
    """Of the instrument or product at the key."""
    step = positive_price(f"{key}.tick", tick)
    price = positive_price(f"{key}.reference_price", reference_price)
    if price % step:
        raise WrongKeyError(f"{key}.reference_price", "is not a multiple of the tick")
    return step, price


def basis_points(key: str, percent: Decimal) -> int:
    if not percent.is_finite() or not 0 <= percent <= 100 or percent * 100 % 1:
        raise WrongKeyError(key, "must be from 0 to 100, to two decimals")
    return int(percent * 100)
