"""The table `listing`: the unit that lists unknown symbols, and the terms that they get."""

from dataclasses import replace
from math import lcm

from simvenue.actors.specs import Engine, Listing, UnitSpec
from simvenue.codecs.market import Instrument
from simvenue.codecs.scales import PLAIN
from simvenue.ops.config import schema
from simvenue.ops.config.amounts import amounts, price_on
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
    tick, lot, _, scale = amounts("listing", table.tick, table.lot, table.tick)
    price = price_on("listing.default_price", table.default_price, tick, scale)
    collar_bp = basis_points("listing.collar_percent", table.collar_percent)
    return Instrument("", _GROUP, tick, lot, price, collar_bp, currency="", scale=scale)


def _plain(fine: Instrument) -> Instrument:
    """With the least multiples of its tick and its lot that every protocol can carry."""
    price_step = 10 ** (fine.scale.price_decimals - PLAIN.price_decimals)
    quantity_step = 10**fine.scale.quantity_decimals
    tick = lcm(fine.tick, price_step) // price_step
    lot = lcm(fine.lot, quantity_step) // quantity_step
    price = max(fine.reference_price // price_step // tick, 1) * tick
    return Instrument("", fine.group, tick, lot, price, fine.collar_bp, currency="")
