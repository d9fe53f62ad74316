"""The table `listing`: the unit that lists unknown symbols, and the terms that they get."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from math import lcm

from simvenue.actors.specs import Engine, Listing, UnitSpec
from simvenue.codecs.market import Instrument
from simvenue.codecs.scales import PLAIN, scale_for
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, basis_points, known

_GROUP = "00"


def with_listing(units: list[UnitSpec], table: schema.Listing) -> list[UnitSpec]:
    lit = [unit.name for unit in units if unit.engine is Engine.LIT]
    if table.unit is not None:
        known("listing.unit", table.unit, lit, "lit unit")
    template = _template(table)
    if not table.unknown_symbols:
        return units
    if not lit:
        raise WrongKeyError("listing.unknown_symbols", "needs a unit whose engine is lit")
    name, listing = table.unit or lit[0], Listing(table.unknown_symbols, template, _plain(template))
    return [replace(unit, listing=listing) if unit.name == name else unit for unit in units]


def _template(table: schema.Listing) -> Instrument:
    scale = scale_for([_text(table.lot)], [_text(table.tick)])
    tick = _positive("tick", table.tick, scale.parse_price)
    lot = _positive("lot", table.lot, scale.parse_quantity)
    price = _positive("default_price", table.default_price, scale.parse_price)
    if price % tick:
        raise WrongKeyError("listing.default_price", "is not a multiple of the tick")
    collar_bp = basis_points("listing.collar_percent", table.collar_percent)
    return Instrument("", _GROUP, tick, lot, price, collar_bp, scale=scale)


def _plain(fine: Instrument) -> Instrument:
    """With the least multiples of its tick and its lot that every protocol can carry."""
    price_step = 10 ** (fine.scale.price_decimals - PLAIN.price_decimals)
    quantity_step = 10**fine.scale.quantity_decimals
    tick = lcm(fine.tick, price_step) // price_step
    lot = lcm(fine.lot, quantity_step) // quantity_step
    price = max(fine.reference_price // price_step // tick, 1) * tick
    return Instrument("", fine.group, tick, lot, price, fine.collar_bp)


def _positive(key: str, value: Decimal, parse: Callable[[str], int]) -> int:
    try:
        count = parse(_text(value))
    except ValueError as error:
        raise WrongKeyError(f"listing.{key}", str(error)) from None
    if count <= 0:
        raise WrongKeyError(f"listing.{key}", "must be above 0")
    return count


def _text(value: Decimal) -> str:
    """An absurd exponent is not written out."""
    return f"{value:f}" if abs(value.adjusted()) < 100 else ""
