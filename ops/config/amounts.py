"""An instrument's tick, lot and reference price, in the scale that its tick and lot need."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from simvenue.codecs.prices import written_out
from simvenue.codecs.scales import Scale, scale_for
from simvenue.ops.config.checks import WrongKeyError


class Amounts(NamedTuple):
    tick: int
    lot: int
    reference_price: int
    scale: Scale


def amounts(key: str, tick: Decimal, lot: int | Decimal, reference_price: Decimal) -> Amounts:
    """Of the table at the key."""
    lot = Decimal(lot)
    scale = scale_for([written_out(lot)], [written_out(tick)])
    step = _positive(f"{key}.tick", tick, scale.parse_price)
    price = price_on(f"{key}.reference_price", reference_price, step, scale)
    return Amounts(step, lot_at(f"{key}.lot", lot, scale), price, scale)


def price_on(key: str, price: Decimal, tick: int, scale: Scale) -> int:
    if scale_for([], [written_out(price)]).price_decimals <= scale.price_decimals:
        count = _positive(key, price, scale.parse_price)
        if not count % tick:
            return count
    raise WrongKeyError(key, "is not a multiple of the tick")


def lot_at(key: str, lot: Decimal, scale: Scale) -> int:
    if (count := _positive(key, lot, scale.parse_quantity)) > scale.max_quantity:
        raise WrongKeyError(key, f"must be at most {scale.format_quantity(scale.max_quantity)}")
    return count


def check_alone(key: str, name: str, value: int | Decimal) -> None:
    """A tick, a lot or a reference price, where the others are not known."""
    text = written_out(Decimal(value))
    if name == "lot":
        lot_at(f"{key}.lot", Decimal(value), scale_for([text], []))
    else:
        _positive(f"{key}.{name}", Decimal(value), scale_for([], [text]).parse_price)


def _positive(key: str, value: Decimal, parse: Callable[[str], int]) -> int:
    try:
        count = parse(written_out(value))
    except ValueError as error:
        raise WrongKeyError(key, str(error)) from None
    if count <= 0:
        raise WrongKeyError(key, "must be above 0")
    return count
