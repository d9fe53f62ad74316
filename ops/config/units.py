"""The config's units, instruments and timetables, as specs."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from simvenue.actors import specs
from simvenue.actors.specs import Engine, Remainder
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, Instrument, Phase
from simvenue.ops.config import schema
from simvenue.ops.config.checks import (
    WrongKeyError,
    basis_points,
    known,
    tick_and_reference,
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
    engines = {unit.name: unit.engine for unit in document.units}
    lit = {each.symbol: None for _, each in numbered if engines.get(each.unit) is Engine.LIT}
    for at, each in numbered:
        known(f"instruments[{at}].unit", each.unit, listed, "unit")
        _check_engine(f"instruments[{at}]", each, engines[each.unit], lit)
        listed[each.unit].append(_instrument(f"instruments[{at}]", each))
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
    listed = [each for each in document.instruments if each.unit in names]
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


def _timetable(key: str, timetable: schema.Timetable) -> specs.Timetable:
    steps = tuple((step.time, step.phase) for step in timetable.steps)
    if any(earlier >= later for (earlier, _), (later, _) in pairwise(steps)):
        raise WrongKeyError(f"{key}.steps", "the times must rise")
    if steps[-1][1] is not Phase.CLOSED:
        raise WrongKeyError(f"{key}.steps", "the last phase must be 'closed'")
    weekdays = frozenset(map(get_args(schema.Weekday).index, timetable.weekdays))
    return specs.Timetable(weekdays, steps)


def _instrument(key: str, instrument: schema.Instrument) -> Instrument:
    tick, reference_price = tick_and_reference(key, instrument.tick, instrument.reference_price)
    collar_bp = basis_points(f"{key}.collar_percent", instrument.collar_percent)
    symbol, group, lot = instrument.symbol, instrument.group, instrument.lot
    special = (instrument.provider or "", instrument.lit_symbol or "", instrument.dutch_fund)
    terms = (tick, lot, reference_price, collar_bp)
    return Instrument(symbol, group, *terms, *special, currency=instrument.currency)
