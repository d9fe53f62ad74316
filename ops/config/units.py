"""The config's units, instruments and timetables, as specs."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from simvenue.actors import specs
from simvenue.actors.specs import Engine, Remainder
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, Instrument, Phase
from simvenue.codecs.prices import DECIMALS
from simvenue.codecs.scales import PLAIN
from simvenue.ops.config import schema
from simvenue.ops.config.amounts import amounts
from simvenue.ops.config.checks import (
    WrongKeyError,
    basis_points,
    known,
    unique,
)

_EXECUTION_WAIT_MS = 1000
_KEYS_OF = {Engine.WARRANTS: "provider", Engine.MIDPOINT: "lit_symbol", Engine.TCS: "dutch_fund"}


def build_units(document: schema.Document) -> list[specs.UnitSpec]:
    timetables = {
        name: _timetable(f"timetables.{name}", each) for name, each in document.timetables.items()
    }
    listed: dict[str, list[Instrument]] = {unit.name: [] for unit in document.units}
    numbered = list(enumerate(document.instruments, 1))
    unique((f"instruments[{at}].symbol", each.symbol) for at, each in numbered)
    with_ids = ((at, each.security_id) for at, each in numbered if each.security_id)
    unique((f"instruments[{at}].security_id", security_id) for at, security_id in with_ids)
    engines = {unit.name: unit.engine for unit in document.units}
    lit = {each.symbol: None for _, each in numbered if engines.get(each.unit) is Engine.LIT}
    for at, each in numbered:
        known(f"instruments[{at}].unit", each.unit, listed, "unit")
        _check_engine(f"instruments[{at}]", each, engines[each.unit], lit)
        listed[each.unit].append(_instrument(f"instruments[{at}]", each))
    _check_scales(document, engines, listed)
    if len(document.units) >= UNIT_NUMBERS:
        raise WrongKeyError("units", f"there can be at most {UNIT_NUMBERS - 1}")
    units = []
    for at, unit in enumerate(document.units, 1):
        if unit.timetable is not None:
            known(f"units[{at}].timetable", unit.timetable, timetables, "timetable")
        timetable = None if unit.timetable is None else timetables[unit.timetable]
        instruments = tuple(listed[unit.name])
        if unit.engine is Engine.DERIVATIVES:
            raise WrongKeyError(f"units[{at}].engine", "a derivatives unit is one of meff.markets")
        if unit.execution_wait_ms and unit.engine is not Engine.WARRANTS:
            raise WrongKeyError(f"units[{at}].execution_wait_ms", "only a warrants unit has one")
        wait_ns = (unit.execution_wait_ms or _EXECUTION_WAIT_MS) * MILLISECOND_NS
        named = (unit.name, unit.number or at, unit.market)
        spec = specs.UnitSpec(*named, instruments, timetable, unit.engine, wait_ns)
        units.append(replace(spec, market_remainder=_remainder(at, unit)))
    unique((f"units[{at}].number", unit.number) for at, unit in enumerate(units, 1))
    return units


def instruments_that_fit(document: schema.Document) -> list[schema.Instrument]:
    """Of the default ones, for a config that has units of its own."""
    names = {unit.name for unit in document.units}
    lit = {unit.name for unit in document.units if unit.engine is Engine.LIT}
    listed = [
        each for each in document.instruments if each.unit in (lit if each.lot % 1 else names)
    ]
    symbols = {None, *(each.symbol for each in listed)}
    return [each for each in listed if each.lit_symbol in symbols]


def _remainder(at: int, unit: schema.Unit) -> Remainder:
    if unit.engine is Engine.LIT:
        return unit.market_remainder or Remainder.WAIT
    if unit.market_remainder:
        raise WrongKeyError(f"units[{at}].market_remainder", "only a lit unit has one")
    return Remainder.CANCEL


def _check_engine(key: str, instrument: schema.Instrument, its: Engine, lit: Iterable[str]) -> None:
    for engine, name in _KEYS_OF.items():
        given, wanted = getattr(instrument, name), its is engine
        if given and not wanted:
            raise WrongKeyError(f"{key}.{name}", f"needs a unit whose engine is {engine}")
        if given is None and wanted:
            raise WrongKeyError(f"{key}.{name}", f"is required on a unit whose engine is {engine}")
    if instrument.lit_symbol:
        known(f"{key}.lit_symbol", instrument.lit_symbol, lit, "lit instrument")


def _check_scales(
    document: schema.Document, engines: dict[str, Engine], listed: dict[str, list[Instrument]]
) -> None:
    """The other engines' messages, and Euronext's rules for them, know only the plain scale."""
    scales = {each.symbol: each.scale for instruments in listed.values() for each in instruments}
    plain = f"a whole lot and a tick of at most {DECIMALS} decimals"
    for at, each in enumerate(document.instruments, 1):
        engine, scale = engines[each.unit], scales[each.symbol]
        if engine is not Engine.LIT and scale != PLAIN:
            key = f"instruments[{at}].{'lot' if scale.quantity_decimals else 'tick'}"
            raise WrongKeyError(key, f"{each.symbol} is on a {engine} unit, which needs {plain}")
        if each.lit_symbol and scales[each.lit_symbol] != PLAIN:
            cause = f"a midpoint book can follow {each.lit_symbol} only if that has {plain}"
            raise WrongKeyError(f"instruments[{at}].lit_symbol", cause)


def _timetable(key: str, timetable: schema.Timetable) -> specs.Timetable:
    steps = tuple((step.time, step.phase) for step in timetable.steps)
    if any(earlier >= later for (earlier, _), (later, _) in pairwise(steps)):
        raise WrongKeyError(f"{key}.steps", "the times must rise")
    if steps[-1][1] is not Phase.CLOSED:
        raise WrongKeyError(f"{key}.steps", "the last phase must be 'closed'")
    weekdays = frozenset(map(get_args(schema.Weekday).index, timetable.weekdays))
    return specs.Timetable(weekdays, steps)


def _instrument(key: str, instrument: schema.Instrument) -> Instrument:
    tick, lot, price, scale = amounts(
        key, instrument.tick, instrument.lot, instrument.reference_price
    )
    collar_bp = basis_points(f"{key}.collar_percent", instrument.collar_percent)
    special = (instrument.provider or "", instrument.lit_symbol or "", instrument.dutch_fund)
    terms = (instrument.symbol, instrument.group, tick, lot, price, collar_bp)
    return Instrument(
        *terms,
        *special,
        currency=instrument.currency,
        scale=scale,
        security_id=instrument.security_id or "",
    )
