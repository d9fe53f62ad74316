"""The config's `[instrument_defaults]`, and our own for what a published list lacks."""

from decimal import Decimal
from typing import Any

import msgspec

from simvenue.actors.specs import Engine
from simvenue.codecs.prices import DECIMALS, MAX_WHOLE_DIGITS
from simvenue.codecs.scales import MAX_PRICE_DECIMALS
from simvenue.ops.config import schema
from simvenue.ops.config.amounts import amounts, check_alone
from simvenue.ops.config.checks import WrongKeyError, basis_points, known
from simvenue.ops.config.source import Source
from simvenue.ops.userfiles.notes import Notes

_KEY = "instrument_defaults"
_PRICE = Decimal(100)
_TICKS = [Decimal(10) ** -decimals for decimals in range(2, MAX_PRICE_DECIMALS + 1)]
_PLAIN_TICK = Decimal(10) ** -DECIMALS


def with_defaults(tables: dict[str, Any], source: Source) -> Any:
    """The instruments of the tables, each with the keys that it left out."""
    listed = tables["instruments"]
    if not (source.published or _KEY in tables) or not isinstance(listed, list):
        return listed
    if "instruments" not in source.tables:
        raise WrongKeyError(_KEY, "is for instruments of your own, and the config has none")
    document = msgspec.convert(tables | {"instruments": []}, schema.Document)
    given = _checked(document, source)
    for at, entry in enumerate(listed, 1):
        if f"instruments[{at}]" in source.published:
            _complete(entry, given, document, source.notes["instruments"])
    return [given | entry if isinstance(entry, dict) else entry for entry in listed]


def _checked(document: schema.Document, source: Source) -> dict[str, Any]:
    defaults = document.instrument_defaults
    given = {k: v for k, v in msgspec.structs.asdict(defaults).items() if v is not None}
    if given.pop("named_by") == "isin" and "instruments" not in source.notes:
        raise WrongKeyError(f"{_KEY}.named_by", "is for instruments that come from a file")
    if defaults.unit is not None:
        known(f"{_KEY}.unit", defaults.unit, [unit.name for unit in document.units], "unit")
    if defaults.collar_percent is not None:
        basis_points(f"{_KEY}.collar_percent", defaults.collar_percent)
    for name in ("tick", "reference_price", "lot"):
        if name in given:
            check_alone(_KEY, name, given[name])
    if defaults.tick and defaults.reference_price:
        amounts(_KEY, defaults.tick, defaults.lot or 1, defaults.reference_price)
    return given


def _complete(
    entry: dict[str, Any], given: dict[str, Any], document: schema.Document, notes: Notes
) -> None:
    symbol = entry.get("symbol", "")
    if "unit" not in entry and "unit" not in given:
        entry["unit"] = _first_lit_unit(document)
    if "reference_price" not in entry:
        entry["reference_price"] = given.get("reference_price", _PRICE)
        notes.add(f"no price, so listed at {entry['reference_price']}", symbol)
    price = entry["reference_price"]
    if not 0 < price < 10**MAX_WHOLE_DIGITS:  # it is refused later, with its line
        entry.setdefault("tick", _TICKS[0])
    elif "tick" not in entry:
        entry["tick"] = tick = given.get("tick") or _tick_for(price)
        if price % tick:
            entry["reference_price"] = max(1, round(price / tick)) * tick
            notes.add("price rounded to the tick", symbol)


def _tick_for(price: Decimal) -> Decimal:
    """The coarsest that the price is on, and that leaves it room to move.

    Every protocol can carry the plain tick, so only a tiny price that is off it gets a finer one.
    """
    tiny = price < 100 * _PLAIN_TICK and price % _PLAIN_TICK
    ticks = [tick for tick in _TICKS if tiny or tick >= _PLAIN_TICK]
    return next((tick for tick in ticks if not price % tick and price >= 100 * tick), ticks[-1])


def _first_lit_unit(document: schema.Document) -> str:
    for unit in document.units:
        if unit.engine is Engine.LIT:
            return unit.name
    raise WrongKeyError(f"{_KEY}.unit", "is required, as the list has none and no unit is lit")
