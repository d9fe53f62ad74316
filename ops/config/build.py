"""From a well-typed config to specs, with the checks that span several keys."""

import pathlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from simvenue.actors import specs
from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import EXCHANGE
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, unique
from simvenue.ops.config.flow import FlowSpec, build_flow
from simvenue.ops.config.listing import with_listing
from simvenue.ops.config.meff import Meff, build_meff
from simvenue.ops.config.part import Port, build_parts
from simvenue.ops.config.sessions import CCG, build_sessions
from simvenue.ops.config.source import Source
from simvenue.ops.config.units import build_units
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.descriptor import Descriptor

_NODES = ("ccg-a", "ccg-b")


@dataclass(frozen=True)
class Config:
    source: str  # as messages name it
    host: str
    ports: dict[str, int | None]  # by listener; None takes a free one
    sync: bool
    max_journal_bytes: int
    venue: specs.VenueSpec
    layout_overrides: str  # as TOML
    flow: FlowSpec
    notes: tuple[str, ...] = ()  # what was skipped or assumed in its lists, a line for each kind
    movable: tuple[str, ...] = ()  # the listeners that take a free port if theirs is in use
    ccg_comp_id: str = ""
    port_keys: dict[str, str] = field(default_factory=dict)  # by listener, if not `ports.NAME`


def build(
    document: schema.Document,
    source: Source,
    catalogs: Catalogs,
    overrides: str,
    given_ports: Collection[str],
    given: dict[str, Any] | None = None,
) -> Config:
    movable = [p for p in PROTOCOLS.values() if p.port_moves and p.endpoint not in given_ports]
    meff = build_meff(document.meff)
    listeners, ports = _listeners(document, meff, movable)
    units = with_listing(build_units(document), document.listing)
    sessions = build_sessions(document, source, catalogs, {unit.market for unit in units})
    names = [
        *(("the venue itself", name) for name in (specs.SUPERVISOR, EXCHANGE, CCG, *_NODES)),
        *(("MEFF", name) for name in meff.gateways),
        *(("MEFF", each.name) for each in meff.units),
        *(("MEFF", name) for each in meff.sessions for name in (each.name, each.persist_file)),
        *((f"units[{at}].name", unit.name) for at, unit in enumerate(units, 1)),
        *(
            (f"sessions[{at}].name", name)
            for at, session in enumerate(sessions, 1)
            for name in (session.name, session.persist_file)
        ),
    ]
    folder = source.path.parent if source.path else pathlib.Path()
    parts = build_parts(document, given or {}, units, {name for _, name in names}, folder)
    for part in parts.values():
        catalogs = catalogs.with_own({**catalogs.own, **part.documents})
    unique([*names, *(each for part in parts.values() for each in part.names())])
    for key, name in (("number", "number"), ("market", "code")):
        ours = {getattr(unit, key): f"units[{at}].{key}" for at, unit in enumerate(units, 1)}
        theirs = (
            (f"meff.markets[{at}].{name}", getattr(u, key)) for at, u in enumerate(meff.units, 1)
        )
        unique([*((place, value) for value, place in ours.items()), *theirs])
    store = document.store
    ccg = specs.GatewaySpec(CCG, _NODES, tuple(listeners), tuple(unit.name for unit in units))
    listeners |= {each.name: each for each in meff.listeners}
    own_ports = [port for part in parts.values() for port in part.ports]
    listeners |= {port.listener.name: port.listener for port in own_ports}
    ports = _with_own_ports(ports, own_ports, [each.endpoint for each in movable])
    own_gateways = {each.name: each for part in parts.values() for _, each in part.gateways}
    own_sessions = [each for part in parts.values() for _, each in part.sessions]
    spoken = dict.fromkeys(each.protocol for each in listeners.values())
    venue = specs.VenueSpec(
        zone=_zone(document.timezone),
        limits=_limits(document),
        catalogs=catalogs,
        protocols={name: PROTOCOLS[name].for_actors() for name in spoken},
        listeners=listeners,
        gateways={CCG: ccg, **meff.gateways, **own_gateways},
        sessions={session.name: session for session in sessions + meff.sessions + own_sessions},
        units={unit.name: unit for unit in units + meff.units},
        profiles=meff.profiles,
        retention=specs.Retention(store.keep_days, store.keep_mb << 20, store.keep_owed_days),
        own={name: part.own for name, part in parts.items()},
        feeds={name: each for part in parts.values() for name, each in part.feeds.items()},
    )
    if document.chaos.enabled:
        venue = replace(venue, chaos=_chaos(document.chaos, venue))
    host, max_bytes = document.listen.host, store.max_size_mb << 20
    flow = build_flow(document.flow, venue)
    config = Config(source.name, host, ports, store.sync, max_bytes, venue, overrides, flow)
    moving = [each.endpoint for each in movable if each.endpoint in ports]
    return replace(
        config,
        notes=tuple(note for part in parts.values() for note in part.notes),
        movable=(*moving, *(port.listener.name for port in own_ports if port.moves)),
        ccg_comp_id=document.fix.comp_id,
        port_keys={port.listener.name: port.key for port in own_ports},
    )


def reserved_names(venue: specs.VenueSpec) -> set[str]:
    """No session can have these, not even in the place of a default session."""
    replaceable = {name for name, each in venue.sessions.items() if each.gateway == CCG}
    return {specs.SUPERVISOR, EXCHANGE, *venue.gateways, *venue.kinds} - replaceable


def _listeners(
    document: schema.Document, meff: Meff, movable: list[Descriptor]
) -> tuple[dict[str, specs.ListenerSpec], dict[str, int | None]]:
    ports: dict[str, int | None] = msgspec.to_builtins(document.ports)
    spoken = {session.protocol for session in document.sessions if not session.port}
    for protocol in movable:
        if protocol.name in spoken:
            ports[protocol.endpoint] = None
        else:
            del ports[protocol.endpoint]
    keyed = [(f"ports.{name}", port) for name, port in ports.items()]
    shared = (p for p in PROTOCOLS.values() if p.port and p.endpoint in ports)
    listeners = [specs.ListenerSpec(p.endpoint, p.name) for p in shared]
    for at, session in enumerate(document.sessions, 1):
        protocol = PROTOCOLS[session.protocol]
        if protocol.paths:
            endpoint = protocol.endpoint_of(session.name)
            for path, port in zip(Path, session.ports or (None, None), strict=True):
                listener = specs.ListenerSpec(endpoint, protocol.name, path)
                listeners.append(listener)
                ports[listener.name] = port
                keyed.append((f"sessions[{at}].ports", port))
        elif session.port and session.endpoint not in ports:
            listeners.append(specs.ListenerSpec(session.endpoint, protocol.name))
            ports[session.endpoint] = session.port
            keyed.append((f"sessions[{at}].port", session.port))
    keyed += ((f"the port of {name}", port) for name, port in meff.ports.items())
    ports |= meff.ports
    unique((key, port) for key, port in keyed if port)
    ports |= {
        p.endpoint: p.port for p in movable if p.name in spoken and p.port not in ports.values()
    }
    return {listener.name: listener for listener in listeners}, ports


def _with_own_ports(
    ports: dict[str, int | None], own: list[Port], movable: list[str]
) -> dict[str, int | None]:
    """A port that is only a default gives way to one that the config names."""
    named = {port.listener.name: port.number for port in own if not port.moves}
    fixed = [(f"the port of {name}", port) for name, port in ports.items() if name not in movable]
    fixed += ((port.key, port.number) for port in own if not port.moves)
    unique((key, port) for key, port in fixed if port)
    merged = {name: None if port in named.values() else port for name, port in ports.items()}
    for port in own:
        is_taken = port.moves and port.number in (*merged.values(), *named.values())
        merged[port.listener.name] = None if is_taken else port.number
    return merged


def _chaos(chaos: schema.Chaos, venue: specs.VenueSpec) -> specs.Chaos:
    for at, name in enumerate(chaos.actors, 1):
        if name not in venue.kinds:
            raise WrongKeyError(f"chaos.actors[{at}]", f"there is no actor {name!r}")
        if venue.kinds[name] not in chaos.kinds:
            cause = f"{name} is a {venue.kinds[name]}, which chaos.kinds leaves out"
            raise WrongKeyError(f"chaos.actors[{at}]", cause)
    victims = {name for name in chaos.actors or venue.kinds if venue.kinds[name] in chaos.kinds}
    if not victims:
        raise WrongKeyError("chaos.kinds", "the venue has no actor of these kinds")
    return specs.Chaos(chaos.seed, round(chaos.mean_interval_s * SECOND_NS), tuple(sorted(victims)))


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
