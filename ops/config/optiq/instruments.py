"""Each instrument's symbol index and decimals."""

from collections import Counter

from simvenue.actors.optiq.ids import derived_index
from simvenue.actors.optiq.specs import USUAL_DECIMALS, Listed, Partition
from simvenue.codecs.market import Instrument
from simvenue.ops.config.checks import WrongKeyError, known, unique
from simvenue.ops.config.optiq import schema
from simvenue.ops.config.part import Given


def build_instruments(
    given: Given, partitions: list[Partition]
) -> tuple[dict[str, Listed], list[str]]:
    """By symbol, with a note if some had to be left out."""
    units = {unit.name: unit for unit in given.units}
    homes = {
        each.symbol: (each, name, partition.id)
        for partition in partitions
        for name in partition.units
        for each in units[name].instruments
    }
    entries: list[schema.Instrument] = given.table.instruments
    keyed = [(f"optiq.instruments[{at}]", each) for at, each in enumerate(entries, 1)]
    unique((f"{key}.symbol", each.symbol) for key, each in keyed)
    unique((f"{key}.index", each.index) for key, each in keyed)
    for key, each in keyed if "instruments" in given.keys else ():
        known(f"{key}.symbol", each.symbol, homes, "partition's instrument")
    named = {each.symbol: (key, each) for key, each in keyed}
    indexes = {s: named[s][1].index if s in named else derived_index(s) for s in homes}
    uses = Counter(indexes.values())
    listed, left_out = {}, []
    for symbol, (instrument, unit, partition) in homes.items():
        if uses[indexes[symbol]] > 1 and symbol not in named:
            left_out.append(symbol)
            continue
        key, entry = named.get(symbol, ("", None))
        decimals = _price_decimals(key, instrument, entry.price_decimals if entry else None)
        factor = 10 ** (instrument.scale.price_decimals - decimals)
        listed[symbol] = Listed(indexes[symbol], instrument, unit, partition, decimals, factor)
    note = (
        f"Optiq leaves out {', '.join(left_out)}, whose symbol indexes would not be unique;"
        " optiq.instruments can give them others"
    )
    return listed, [note] if left_out else []


def _price_decimals(key: str, instrument: Instrument, asked: int | None) -> int:
    """Never fewer than the tick has, so that no price is rounded."""
    most = instrument.scale.price_decimals
    least = next(each for each in range(most + 1) if instrument.tick % 10 ** (most - each) == 0)
    if asked is None:
        return max(least, USUAL_DECIMALS)
    if not least <= asked <= most:
        tick = instrument.scale.format_price(instrument.tick)
        cause = f"must be from {least} to {most}, since the tick of {instrument.symbol} is {tick}"
        raise WrongKeyError(f"{key}.price_decimals", cause)
    return asked
