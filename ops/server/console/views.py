"""Actions shaped for the console. They have routes, and are not public."""

import asyncio
from typing import Any

from simvenue.codecs import operations as ops
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.actors import actors, links
from simvenue.ops.actions.clock import clock
from simvenue.ops.actions.venue import Venue
from simvenue.ops.certification.cases import CASES
from simvenue.ops.protocols import PROTOCOLS

VIEWS = Group("The console's views")


@VIEWS.action("GET console/overview")
async def overview(venue: Venue) -> Any:
    """How the actors are joined, with all that the supervisor knows."""
    spec, meff = venue.spec, set(venue.units_with("derivatives"))
    known = await asyncio.gather(actors(venue), links(venue), clock(venue))
    return {
        **dict(zip(("actors", "links", "clock"), known, strict=True)),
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
            }
            for each in spec.sessions.values()
        ],
        "protocols": {
            name: {"title": each.short_title or each.title, "paths": each.paths}
            for name, each in PROTOCOLS.items()
        },
        "units": [{"name": each.name, "market": each.market} for each in spec.units.values()],
    }


@VIEWS.action("GET console/books")
async def books(venue: Venue) -> Any:
    """The top of each book, by unit. A unit that is down has null."""
    asked = (venue.ask_if_up(unit, ops.ShowBooks("", 1)) for unit in venue.spec.units)
    return dict(zip(venue.spec.units, await asyncio.gather(*asked), strict=True))


@VIEWS.action("GET console/cases")
async def cases(venue: Venue) -> Any:
    """Every certification case, with the protocols that have it."""
    return [
        {"id": each.id, "title": each.title, "protocols": each.protocols} for each in CASES.values()
    ]
