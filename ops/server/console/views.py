"""Routes shaped for the console. They are not public."""

import asyncio

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.actors.specs import SUPERVISOR, Engine
from simvenue.codecs import operations as ops
from simvenue.ops.certification.cases import CASES
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.server.api.calls import Call, Routes

routes = Routes()


@routes("GET", "/api/console/overview")
async def overview(call: Call) -> object:
    """How the actors are joined, with all that the supervisor knows."""
    venue, asked = call.venue, (ops.ShowActors(), ops.ShowLinks(), ops.ShowClock())
    actors, links, clock = await asyncio.gather(*(call.ask(SUPERVISOR, each) for each in asked))
    meff = {name for name, unit in venue.units.items() if unit.engine is Engine.DERIVATIVES}
    return {
        "actors": actors,
        "links": links,
        "clock": clock,
        "stalled": call.runtime.stalled,
        "gateways": [
            {
                "name": each.name,
                "nodes": each.nodes,
                "units": each.units,
                "exchange": "MEFF" if meff.intersection(each.units) else "Euronext",
            }
            for each in venue.gateways.values()
        ],
        "sessions": [
            {
                "name": each.name,
                "protocol": each.protocol,
                "persist_file": each.persist_file,
                "gateways": list(filter(None, (each.gateway, each.second_gateway))),
            }
            for each in venue.sessions.values()
        ],
        "protocols": {
            name: {"title": each.short_title or each.title, "paths": each.paths}
            for name, each in PROTOCOLS.items()
        },
        "units": [{"name": each.name, "market": each.market} for each in venue.units.values()],
    }


@routes("GET", "/api/console/books")
async def books(call: Call) -> object:
    """The top of each book, by unit. A unit that is down has null."""

    async def tops(unit: str) -> object:
        try:
            return await call.ask(unit, ops.ShowBooks("", 1))
        except UnavailableError:
            return None

    found = await asyncio.gather(*map(tops, call.venue.units))
    return dict(zip(call.venue.units, found, strict=True))


@routes("GET", "/api/console/cases")
async def cases(call: Call) -> object:
    """Every certification case, with the protocols that have it."""
    return [
        {"id": each.id, "title": each.title, "protocols": each.protocols} for each in CASES.values()
    ]
