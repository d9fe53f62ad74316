"""From a well-typed config to specs, with the checks that span several keys."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from simvenue.actors import specs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, Instrument, Phase
from simvenue.codecs.prices import price_of
from simvenue.ops.config import schema

_CCG = specs.GatewaySpec("ccg", nodes=("ccg-a", "ccg-b"), listeners=("ccg-fix",))


class WrongKeyError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")


@dataclass(frozen=True)
class Config:
    source: str  # as messages name it
    host: str
    ports: dict[str, int]
    sync: bool
    max_journal_bytes: int
    venue: specs.VenueSpec


def build(document: schema.Document, source: str) -> Config:
    ports: dict[str, int] = msgspec.to_builtins(document.ports)
    _unique((f"ports.{name}", port) for name, port in ports.items())
    units = _units(document)
    sessions = [
        _session(f"sessions[{at}]", each, document, {unit.market for unit in units})
        for at, each in enumerate(document.sessions, 1)
    ]
    _unique(
        [
            *(("the venue itself", name) for name in (specs.SUPERVISOR, _CCG.name, *_CCG.nodes)),
            *((f"units[{at}].name", unit.name) for at, unit in enumerate(units, 1)),
            *(
                (f"sessions[{at}].name", name)
                for at, session in enumerate(sessions, 1)
                for name in (session.name, session.persist_file)
            ),
        ]
    )
    venue = specs.VenueSpec(
        zone=_zone(document.timezone),
        limits=_limits(document),
        gateways={_CCG.name: _CCG},
        sessions={session.name: session for session in sessions},
        units={unit.name: unit for unit in units},
    )
    store = document.store
    return Config(source, document.listen.host, ports, store.sync, store.max_size_mb << 20, venue)


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise WrongKeyError("timezone", f"{name!r} is not a zone such as 'Europe/Paris'") from None


def _limits(document: schema.Document) -> specs.Limits:
    limits = document.limits
    return specs.Limits(
        max_frame_bytes=limits.max_frame_bytes,
        logon_timeout_ns=round(limits.logon_timeout_s * SECOND_NS),
        max_waiting_connections=limits.max_waiting_connections,
        slow_reader_ns=round(limits.slow_reader_s * SECOND_NS),
        max_clock_skew_ns=round(limits.max_clock_skew_s * SECOND_NS),
        max_live_orders=limits.max_live_orders,
        remembered_orders=limits.remembered_orders,
        snapshot_every_events=document.store.snapshot_every_events,
    )


def _units(document: schema.Document) -> list[specs.UnitSpec]:
    timetables = {
        name: _timetable(f"timetables.{name}", each) for name, each in document.timetables.items()
    }
    listed: dict[str, list[Instrument]] = {unit.name: [] for unit in document.units}
    numbered = list(enumerate(document.instruments, 1))
    _unique((f"instruments[{at}].symbol", each.symbol) for at, each in numbered)
    for at, each in numbered:
        _known(f"instruments[{at}].unit", each.unit, listed, "unit")
        listed[each.unit].append(_instrument(f"instruments[{at}]", each))
    if len(document.units) >= UNIT_NUMBERS:
        raise WrongKeyError("units", f"there can be at most {UNIT_NUMBERS - 1}")
    units = []
    for at, unit in enumerate(document.units, 1):
        if unit.timetable is not None:
            _known(f"units[{at}].timetable", unit.timetable, timetables, "timetable")
        timetable = None if unit.timetable is None else timetables[unit.timetable]
        instruments = tuple(listed[unit.name])
        units.append(
            specs.UnitSpec(unit.name, unit.number or at, unit.market, instruments, timetable)
        )
    _unique((f"units[{at}].number", unit.number) for at, unit in enumerate(units, 1))
    return units


def _timetable(key: str, timetable: schema.Timetable) -> specs.Timetable:
    steps = tuple((step.time, step.phase) for step in timetable.steps)
    if any(earlier >= later for (earlier, _), (later, _) in pairwise(steps)):
        raise WrongKeyError(f"{key}.steps", "the times must rise")
    if steps[-1][1] is not Phase.CLOSED:
        raise WrongKeyError(f"{key}.steps", "the last phase must be 'closed'")
    weekdays = frozenset(map(get_args(schema.Weekday).index, timetable.weekdays))
    return specs.Timetable(weekdays, steps)


def _instrument(key: str, instrument: schema.Instrument) -> Instrument:
    tick = _price(f"{key}.tick", instrument.tick)
    reference_price = _price(f"{key}.reference_price", instrument.reference_price)
    if reference_price % tick:
        raise WrongKeyError(f"{key}.reference_price", "is not a multiple of the tick")
    percent = instrument.collar_percent
    if not percent.is_finite() or not 0 <= percent <= 100 or percent * 100 % 1:
        raise WrongKeyError(f"{key}.collar_percent", "must be from 0 to 100, to two decimals")
    symbol, group, lot = instrument.symbol, instrument.group, instrument.lot
    return Instrument(symbol, group, tick, lot, reference_price, int(percent * 100))


def _price(key: str, value: Decimal) -> int:
    try:
        price = price_of(value)
    except ValueError as error:
        raise WrongKeyError(key, str(error)) from None
    if price <= 0:
        raise WrongKeyError(key, "must be above 0")
    return price


def _session(
    key: str, session: schema.Session, document: schema.Document, markets: set[str]
) -> specs.SessionSpec:
    swept = session.cancel_on_disconnect
    if isinstance(swept, bool):
        swept = sorted(markets) if swept else []
    for market in swept:
        _known(f"{key}.cancel_on_disconnect", market, sorted(markets), "market")
    return specs.SessionSpec(
        name=session.name,
        member=session.member or session.name,
        gateway=_CCG.name,
        listener="ccg-fix",
        password=session.password,
        cancel_on_disconnect=frozenset(swept),
        reset=session.reset,
        max_rate=session.max_rate,
        dialect=specs.FixSpec(session.begin_string, document.fix.comp_id, session.euronext_tags),
    )


def _known(key: str, name: str, names: Iterable[str], noun: str) -> None:
    if name not in names:
        raise WrongKeyError(key, f"there is no {noun} {name!r}; there are: {', '.join(names)}")


def _unique(keyed: Iterable[tuple[str, object]]) -> None:
    owners: dict[object, str] = {}
    for key, value in keyed:
        if value in owners:
            raise WrongKeyError(key, f"{value!r} is already taken by {owners[value]}")
        owners[value] = key
