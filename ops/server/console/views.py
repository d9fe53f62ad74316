"""Actions shaped for the console. They have routes, and are not public."""

import asyncio
from datetime import UTC, datetime
from functools import cache
from typing import Any

from simvenue.actors.optiq.specs import optiq_of
from simvenue.actors.specs import SessionSpec
from simvenue.codecs import operations as ops
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.actors import actors, links
from simvenue.ops.actions.clock import clock
from simvenue.ops.actions.venue import Venue
from simvenue.ops.audit.monitor import Monitor
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.certification.cases import CASES
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.server.console import forms

VIEWS = Group("The console's views")


@VIEWS.action("GET console/overview")
async def overview(venue: Venue) -> Any:
    """How the actors are joined, with all that the supervisor knows."""
    spec, meff = venue.spec, set(venue.units_with("derivatives"))
    known = await asyncio.gather(actors(venue), links(venue), clock(venue))
    return {
        **dict(zip(("actors", "links", "clock"), known, strict=True)),
        "wall_time": datetime.now(UTC),
        "stalled": venue.runtime.stalled,
        "gateways": [
            {
                "name": each.name,
                "nodes": each.nodes,
                "units": each.units,
                "exchange": "MEFF" if meff.intersection(each.units) else "Euronext",
            }
            for each in spec.gateways.values()
        ],
        "sessions": [
            {
                "name": each.name,
                "protocol": each.protocol,
                "persist_file": each.persist_file,
                "gateways": list(filter(None, (each.gateway, each.second_gateway))),
                "drop_copy": each.fix.drop_copy,
                "units": [unit.name for unit in spec.units_of(each)] if _trades(each) else [],
            }
            for each in spec.sessions.values()
        ],
        "protocols": {
            name: {"title": each.short_title or each.title, "paths": each.paths}
            for name, each in PROTOCOLS.items()
        },
        "units": [
            {"name": each.name, "market": each.market, "engine": each.engine}
            for each in spec.units.values()
        ],
        "partitions": [
            {
                "id": each.id,
                "segment": each.segment,
                "endpoint": each.endpoint,
                "nodes": each.nodes,
                "units": each.units,
                "sessions": [s.name for s in spec.sessions.values() if s.gateway == each.gateway],
            }
            for each in optiq_of(spec).partitions.values()
        ],
        "feeds": list(spec.feeds),
    }


def _trades(session: SessionSpec) -> bool:
    return PROTOCOLS[session.protocol].trades and not session.fix.drop_copy


@VIEWS.action("GET console/books")
async def books(venue: Venue) -> Any:
    """The top of each book, by unit. A unit that is down has null."""
    asked = (venue.ask_if_up(unit, ops.ShowBooks("", 1)) for unit in venue.spec.units)
    return dict(zip(venue.spec.units, await asyncio.gather(*asked), strict=True))


@VIEWS.action("GET console/standbys")
async def standbys(venue: Venue, unit: str = "") -> Any:
    """The standby of each lit unit, or of this one. A unit that is down has null."""
    units = [each for each in venue.units_with("lit") if unit in ("", each)]
    asked = (venue.ask_if_up(each, ops.ShowStandby()) for each in units)
    return dict(zip(units, await asyncio.gather(*asked), strict=True))


@VIEWS.action("GET console/cases")
async def cases(venue: Venue) -> Any:
    """Every certification case, with the protocols that have it."""
    return [
        {"id": each.id, "title": each.title, "protocols": each.protocols} for each in CASES.values()
    ]


@VIEWS.action("GET console/actions")
async def actions(venue: Venue) -> Any:
    """Every operator action, with its parameters."""
    return _forms()


@cache
def _forms() -> list[dict[str, Any]]:
    return list(map(forms.form_of, ACTIONS.values()))


@VIEWS.action("GET console/fault-kinds/{name}")
async def fault_kinds(venue: Venue, name: str) -> Any:
    """The kinds of fault that suit a session."""
    spec = venue.session(name)
    frames = PROTOCOLS[spec.protocol].frames(venue.spec.catalogs)
    return forms.fault_kinds(frames, trades=_trades(spec))


@VIEWS.action("GET console/breaches")
async def breaches(venue: Venue) -> Any:
    """How often each session has broken each of the auditor's rules since the venue started."""
    return venue.service(Monitor).breaches
