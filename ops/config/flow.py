"""The config's `[flow]` table."""

from dataclasses import dataclass, replace
from typing import Any

from simvenue.actors.specs import Engine, VenueSpec
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.scales import PLAIN
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, unique

_DEMONSTRATION_MARKET = "Demo"


@dataclass(frozen=True)
class FlowSpec:
    seed: int
    rate: float
    units: dict[str, tuple[str, ...]]  # those that may list each symbol; empty if the flow is off


def drop_flow_not_asked_for(document: schema.Document, given: dict[str, Any]) -> None:
    """For a config that has units or instruments of its own."""
    flow, asked = document.flow, given.get("flow", {})
    if given.keys() & {"units", "instruments"} and "symbols" not in asked:
        listed = {each.symbol for each in document.instruments}
        flow.symbols = [each for each in flow.symbols if each in listed and "enabled" in asked]
        if asked.get("enabled") and not flow.symbols:
            raise WrongKeyError("flow.symbols", "is required with instruments of your own")


def build_flow(flow: schema.Flow, venue: VenueSpec) -> FlowSpec:
    keyed = [(f"flow.symbols[{at}]", each) for at, each in enumerate(flow.symbols, 1)]
    unique(keyed)
    units = {symbol: _units_for(key, symbol, venue) for key, symbol in keyed if flow.enabled}
    return FlowSpec(flow.seed, flow.rate, units)


def quiet_part(venue: VenueSpec, flow: FlowSpec) -> VenueSpec:
    """The venue as the certifier is to see it.

    A case must know all that trades in its book, and its protocol must carry the book's amounts.
    """
    units = {}
    for name, unit in venue.units.items():
        listed = () if unit.market == _DEMONSTRATION_MARKET else unit.instruments
        quiet = tuple(
            each for each in listed if each.symbol not in flow.units and each.scale == PLAIN
        )
        units[name] = replace(unit, instruments=quiet)
    return replace(venue, units=units)


def _units_for(key: str, symbol: str, venue: VenueSpec) -> tuple[str, ...]:
    if unit := venue.unit_of.get(symbol):
        if unit.engine is not Engine.LIT:
            raise WrongKeyError(key, f"{symbol} is on a {unit.engine} unit, and needs a lit book")
        return (unit.name,)
    # Contracts come and go with the business day, so only their product can be checked.
    units = tuple(
        unit.name
        for unit in venue.units.values()
        if any(
            symbol.startswith(tuple(letter + each.name for letter in "FCPS"))
            for each in unit.products
            if each.kind is not ContractKind.XROLLING
        )
    )
    if not units:
        raise WrongKeyError(key, f"there is no instrument {symbol!r} with an order book")
    return units
