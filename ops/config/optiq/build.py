"""Optiq's partitions and logical accesses, as gateways and sessions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from simvenue.actors.optiq.specs import OPTIQ, Login, OptiqSpec, Partition
from simvenue.actors.rules import Rules
from simvenue.actors.specs import (
    Engine,
    FixSpec,
    GatewaySpec,
    ListenerSpec,
    Reset,
    SessionSpec,
    UnitSpec,
)
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.config.checks import WrongKeyError, known, unique
from simvenue.ops.config.mdg import build_mdg
from simvenue.ops.config.optiq import schema
from simvenue.ops.config.optiq.instruments import build_instruments
from simvenue.ops.config.optiq.wire import session_documents, wire_documents
from simvenue.ops.config.part import Given, Part, Port

_FIRST_PORT = 9911
_DEFAULT_PORTS = 89  # so that they stay below 10,000
_FIRM = re.compile(r"[0-9]{8}")
_RULES = Rules(
    unique_ids=False,
    any_scale=True,
    acknowledges_first=True,
    sweep_delay_ns=0,
    synchronized=True,
)


def build_optiq(given: Given) -> Part:
    """A config that does not mention Optiq may be older than it, and must start all the same.

    If it lists its sessions, it is not given more, which would let in anyone who has read ours.
    """
    nothing = Part(OptiqSpec({}, {}, given.table.assumed))
    has_lit_unit = any(unit.engine is Engine.LIT for unit in given.units)
    if not given.keys and (given.lists_sessions or not has_lit_unit):
        return nothing
    part = _build(given)
    if not given.keys and any(name in given.taken for _, name in part.names()):
        return nothing
    return part


def _build(given: Given) -> Part:
    table: schema.Optiq = given.table
    keyed = {f"optiq.partitions[{at}]": each for at, each in enumerate(table.partitions, 1)}
    partitions = _partitions(keyed, given)
    listed, notes = build_instruments(given, partitions)
    # A link to every unit, since one that an earlier config gave the segment may owe reports.
    links = tuple(unit.name for unit in given.units)
    indexes = {each.symbol: each.index for each in table.instruments}
    spec = OptiqSpec({each.id: each for each in partitions}, listed, table.assumed, indexes)
    part = Part(
        spec, documents=wire_documents(spec, given.folder, table.oeg_template, table.mdg_template)
    )
    for (key, entry), partition in zip(keyed.items(), partitions, strict=True):
        listener = ListenerSpec(partition.endpoint, OPTIQ)
        number = entry.port or _FIRST_PORT + (partition.id - 1) % _DEFAULT_PORTS
        part.ports.append(Port(listener, number, f"{key}.port", moves=entry.port is None))
        gateway = GatewaySpec(partition.gateway, partition.nodes, (listener.name,), links)
        part.gateways.append((f"{key}.id", gateway))
    part.feeds.update(build_mdg(table.mdg, spec.partitions))
    if partitions or "accesses" in given.keys:
        part.sessions.extend(_sessions(given, partitions))
    part.documents.update(session_documents(spec, (each for _, each in part.sessions)))
    part.notes.extend(notes)
    return part


def _partitions(keyed: dict[str, schema.Partition], given: Given) -> list[Partition]:
    unique((f"{key}.id", each.id) for key, each in keyed.items())
    lit = [unit.name for unit in given.units if unit.engine is Engine.LIT]
    claims = [(f"{key}.units", unit) for key, each in keyed.items() for unit in each.units or ()]
    for key, unit in claims:
        known(key, unit, lit, "lit unit")
    unique(claims)
    rest = [each for each in lit if each not in {unit for _, unit in claims}]
    partitions = []
    for key, each in keyed.items():
        units = each.units
        if units is None:
            units, rest = rest, []
        if not units:
            cause = "must name a unit" if each.units == [] else "no lit unit is left for it"
            raise WrongKeyError(f"{key}.units", cause)
        partitions.append(Partition(each.id, each.segment, tuple(units)))
    return partitions


def _sessions(given: Given, partitions: list[Partition]) -> Iterator[tuple[str, SessionSpec]]:
    table: schema.Optiq = given.table
    keyed = {f"optiq.accesses[{at}]": each for at, each in enumerate(table.accesses, 1)}
    unique((f"{key}.id", each.id) for key, each in keyed.items())
    for key, access in keyed.items():
        if not _FIRM.fullmatch(access.firm):
            raise WrongKeyError(f"{key}.firm", "must be eight digits, such as '00000101'")
        if not partitions:
            raise WrongKeyError(key, "needs a partition, and optiq.partitions has none")
        segment = partitions[0].segment if access.segment is None else access.segment
        known(f"{key}.segment", segment, {each.segment: None for each in partitions}, "segment")
        reached = {each.id: each for each in partitions if each.segment == segment}
        homes = {unit for each in reached.values() for unit in each.units}
        units = [unit for unit in given.units if unit.name in homes]
        for number in dict.fromkeys(access.partitions or reached):
            if number not in reached:
                there_are = ", ".join(map(str, reached))
                cause = f"the segment {segment} has no partition {number}; there are: {there_are}"
                raise WrongKeyError(f"{key}.partitions", cause)
            yield f"{key}.id", _session(table, access, reached[number], units)


def _session(
    table: schema.Optiq, access: schema.Access, partition: Partition, units: list[UnitSpec]
) -> SessionSpec:
    login = Login(access.id, partition.id, partition.segment, access.enabled)
    markets = frozenset(unit.market for unit in units)
    return SessionSpec(
        name=login.session,
        member=access.firm,
        gateway=partition.gateway,
        protocol=OPTIQ,
        endpoint=partition.endpoint,
        password="",
        cancel_on_disconnect=markets if access.cancel_on_disconnect else frozenset(),
        reset=Reset.DAY,
        max_rate=table.max_rate if access.max_rate is None else access.max_rate,
        heartbeat_ns=round((access.heartbeat_s or table.heartbeat_s) * SECOND_NS),
        fix=FixSpec("", "", euronext_tags=False, member_comp_id=login.session),
        markets=markets,
        rules=replace(
            _RULES,
            told_when_called=table.assumed.acknowledges_call,
            swept_when_unit_fails=table.assumed.fail_over.unit_cancels_orders,
        ),
        own=login,
        only_units=frozenset(unit.name for unit in units),
    )
