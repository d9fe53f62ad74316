"""Routes for actors, links and market time."""

from datetime import datetime
from typing import Annotated

from msgspec import Meta

from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.server.api.calls import BadRequestError, Call, Parameters, Routes

routes = Routes()

Seconds = Annotated[float, Meta(ge=0, le=366 * 86_400)]

_LINK_STATES = {"cut": LinkState.CUT, "hold": LinkState.HELD, "restore": LinkState.UP}


class Kill(Parameters):
    down_s: Seconds = 0


class Hold(Parameters):
    direction: Direction = Direction.BOTH


class Pass(Parameters):
    steps: Annotated[int, Meta(ge=1, le=10**6)] = 1


class Advance(Parameters):
    seconds: Seconds | None = None
    to: datetime | None = None


@routes("GET", "/api/actors")
async def actors(call: Call) -> object:
    return await call.ask(SUPERVISOR, ops.ShowActors())


@routes("POST", "/api/actors/{name}/kill")
async def kill(call: Call) -> object:
    down_ns = round(call.parameters(Kill).down_s * SECOND_NS)
    return await call.ask(SUPERVISOR, ops.KillActor(call.path("name"), down_ns))


@routes("POST", "/api/actors/{name}/start")
async def start(call: Call) -> object:
    return await call.ask(SUPERVISOR, ops.StartActor(call.path("name")))


@routes("GET", "/api/links")
async def links(call: Call) -> object:
    return await call.ask(SUPERVISOR, ops.ShowLinks())


@routes("POST", "/api/links/{gateway}/{unit}/{action:cut|hold|restore}")
async def change_link(call: Call) -> object:
    state, direction = _LINK_STATES[call.path("action")], call.parameters(Hold).direction
    if state is not LinkState.HELD and direction is not Direction.BOTH:
        raise BadRequestError("only a hold has a direction")
    link = LinkChanged(call.path("gateway"), call.path("unit"), state, direction)
    return await call.ask(SUPERVISOR, ops.ChangeLink(link))


@routes("POST", "/api/links/{gateway}/{unit}/pass")
async def pass_on_link(call: Call) -> object:
    steps = call.parameters(Pass).steps
    return await call.ask(
        SUPERVISOR, ops.PassOnLink(call.path("gateway"), call.path("unit"), steps)
    )


@routes("GET", "/api/clock")
async def clock(call: Call) -> object:
    return await call.ask(SUPERVISOR, ops.ShowClock())


@routes("POST", "/api/clock/advance")
async def advance(call: Call) -> object:
    match call.parameters(Advance):
        case Advance(seconds=float() as seconds, to=None):
            return await call.ask(SUPERVISOR, ops.AdvanceClock(round(seconds * SECOND_NS)))
        case Advance(seconds=None, to=datetime() as moment):
            return await call.ask(SUPERVISOR, ops.AdvanceClockTo(moment))
    raise BadRequestError("give either 'seconds' or 'to'")


@routes("POST", "/api/clock/roll")
async def roll(call: Call) -> object:
    return await call.ask(SUPERVISOR, ops.RollDay())
