"""From a well-typed config to specs, with the checks that span several keys."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from simvenue.actors import specs
from simvenue.actors.specs import Protocol
from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, Instrument, Phase
from simvenue.codecs.prices import price_of
from simvenue.ops.config import schema

_CCG, _NODES = "ccg", ("ccg-a", "ccg-b")
_SHARED_ENDPOINTS = {Protocol.FIX: "ccg-fix", Protocol.UTP: "utp-direct"}
_HEARTBEATS_S = {Protocol.FIX: 0, Protocol.MMTP: 5, Protocol.UTP: 10}
_KEYS_OF = {  # those that only some protocols have
    "ports": (Protocol.MMTP,),
    "password": (Protocol.FIX, Protocol.MMTP),
    "heartbeat_s": (Protocol.MMTP, Protocol.UTP),
}


class WrongKeyError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")


@dataclass(frozen=True)
class Config:
    source: str  # as messages name it
    host: str
    ports: dict[str, int | None]  # by listener; None takes a free one
    sync: bool
    max_journal_bytes: int
    venue: specs.VenueSpec
    layout_overrides: str  # as TOML


def build(document: schema.Document, source: str, catalogs: Catalogs, overrides: str) -> Config:
    listeners, ports = _listeners(document)
    units = _units(document)
    sessions = [
        _session(f"sessions[{at}]", each, document, catalogs, {unit.market for unit in units})
        for at, each in enumerate(document.sessions, 1)
    ]
    _unique(
        [
            *(("the venue itself", name) for name in (specs.SUPERVISOR, _CCG, *_NODES)),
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
        catalogs=catalogs,
        listeners=listeners,
        gateways={_CCG: specs.GatewaySpec(_CCG, _NODES, tuple(listeners))},
        sessions={session.name: session for session in sessions},
        units={unit.name: unit for unit in units},
    )
    store = document.store
    host, max_bytes = document.listen.host, store.max_size_mb << 20
    return Config(source, host, ports, store.sync, max_bytes, venue, overrides)


def _listeners(
    document: schema.Document,
) -> tuple[dict[str, specs.ListenerSpec], dict[str, int | None]]:
    ports: dict[str, int | None] = msgspec.to_builtins(document.ports)
    keyed = [(f"ports.{name}", port) for name, port in ports.items()]
    listeners = [specs.ListenerSpec(name, each) for each, name in _SHARED_ENDPOINTS.items()]
    for at, session in enumerate(document.sessions, 1):
        if session.protocol is Protocol.MMTP:
            for path, port in zip(Path, session.ports or (None, None), strict=True):
                listener = specs.ListenerSpec(_endpoint(session), session.protocol, path)
                listeners.append(listener)
                ports[listener.name] = port
                keyed.append((f"sessions[{at}].ports", port))
    _unique((key, port) for key, port in keyed if port)
    return {listener.name: listener for listener in listeners}, ports


def _endpoint(session: schema.Session) -> str:
    return _SHARED_ENDPOINTS.get(session.protocol, f"mmtp/{session.name}")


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
    key: str,
    session: schema.Session,
    document: schema.Document,
    catalogs: Catalogs,
    markets: set[str],
) -> specs.SessionSpec:
    _check_fit(key, session, catalogs)
    swept = session.cancel_on_disconnect
    if isinstance(swept, bool):
        swept = sorted(markets) if swept else []
    for market in swept:
        _known(f"{key}.cancel_on_disconnect", market, sorted(markets), "market")
    return specs.SessionSpec(
        name=session.name,
        member=session.member or session.name,
        gateway=_CCG,
        protocol=session.protocol,
        endpoint=_endpoint(session),
        password=session.password,
        cancel_on_disconnect=frozenset(swept),
        reset=session.reset,
        max_rate=session.max_rate,
        heartbeat_ns=round((session.heartbeat_s or _HEARTBEATS_S[session.protocol]) * SECOND_NS),
        fix=specs.FixSpec(session.begin_string, document.fix.comp_id, session.euronext_tags),
    )


def _check_fit(key: str, session: schema.Session, catalogs: Catalogs) -> None:
    for name, protocols in _KEYS_OF.items():
        if getattr(session, name) and session.protocol not in protocols:
            raise WrongKeyError(
                f"{key}.{name}", f"a session of protocol {session.protocol} has none"
            )
    if session.protocol is Protocol.MMTP and session.reset is specs.Reset.LOGON:
        raise WrongKeyError(f"{key}.reset", "an MMTP session cannot reset at logon")
    logon, outcome = catalogs.mmtp.layouts["CONX-REQ"], catalogs.sle.layouts["outcome"]
    fitted = {
        Protocol.MMTP: [
            ("name", session.name, logon.places.get("subscriber")),
            ("password", session.password, logon.places.get("password")),
            ("member", session.member or session.name, outcome.places.get("member")),
        ],
        Protocol.UTP: [("name", session.name, catalogs.utp.layouts["logon"].places.get("user"))],
    }
    for name, value, place in fitted.get(session.protocol, []):
        if place is not None and len(value.encode()) > (size := place.stop - place.start):
            raise WrongKeyError(f"{key}.{name}", f"is longer than its field of {size} bytes")


def _known(key: str, name: str, names: Iterable[str], noun: str) -> None:
    if name not in names:
        raise WrongKeyError(key, f"there is no {noun} {name!r}; there are: {', '.join(names)}")


def _unique(keyed: Iterable[tuple[str, object]]) -> None:
    owners: dict[object, str] = {}
    for key, value in keyed:
        if value in owners:
            raise WrongKeyError(key, f"{value!r} is already taken by {owners[value]}")
        owners[value] = key
