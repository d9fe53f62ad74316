"""Routes for actors, links, sessions and market time."""

import asyncio
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any

from msgspec import Meta

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.actors.specs import SUPERVISOR, Protocol
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkState
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.api.calls import BadRequestError, Call, Parameters, Routes
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.plain import plain

routes = Routes()

Seconds = Annotated[float, Meta(ge=0, le=366 * 86_400)]

_LINK_STATES = {"cut": LinkState.CUT, "hold": LinkState.HELD, "restore": LinkState.UP}
_SESSION_OPERATIONS: dict[str, Callable[[Path | None], ops.Operation]] = {
    "logout": lambda path: ops.LogOut("Logged out by the operator", path=path),
    "disconnect": ops.Disconnect,
    "reset": lambda _: ops.ResetNumbers(),
    "ping": ops.Probe,
    "sync": lambda _: ops.Probe(sync=True),
    "deafen": lambda _: ops.Deafen(),
    "lag": ops.Lag,
    "catch-up": lambda _: ops.EndLag(),
}


class Kill(Parameters):
    down_s: Seconds = 0


class Hold(Parameters):
    direction: Direction = Direction.BOTH


class Pass(Parameters):
    steps: Annotated[int, Meta(ge=1, le=10**6)] = 1


class OnPath(Parameters):
    path: Path | None = None


class MembersOrders(Parameters):
    symbol: str = ""
    member: str = ""


class Page(Parameters):
    limit: Annotated[int, Meta(ge=1, le=10_000)] = 100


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


@routes("GET", "/api/sessions")
async def sessions(call: Call) -> object:
    return await asyncio.gather(*(_look_at(call, name) for name in call.venue.sessions))


@routes("GET", "/api/sessions/{name}")
async def session(call: Call) -> object:
    return await _look_at(call, _session_name(call))


@routes("POST", "/api/sessions/{name}/{action:" + "|".join(_SESSION_OPERATIONS) + "}")
async def act_on_session(call: Call) -> object:
    name = _session_name(call)
    operation = _SESSION_OPERATIONS[call.path("action")](call.parameters(OnPath).path)
    view = await call.ask(name, operation)
    return _settings(call, name) | plain(view)


@routes("POST", "/api/sessions/{name}/mass-cancel")
async def cancel_for_member(call: Call) -> object:
    name, chosen = _session_name(call), call.parameters(MembersOrders)
    view = await call.ask(name, ops.CancelForMember(chosen.symbol, chosen.member))
    return _settings(call, name) | plain(view)


@routes("GET", "/api/sessions/{name}/persist-file")
async def persist_file(call: Call) -> object:
    spec = call.venue.sessions[_session_name(call)]
    if spec.protocol is not Protocol.MMTP:
        raise ops.RefusedError(f"{spec.name} is not an MMTP session: see `simvenue log --wire`")
    held = await call.ask(spec.persist_file, ops.ShowFile(call.parameters(Page).limit))
    return Wire(call.venue.catalogs).persist_file(held)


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


def _session_name(call: Call) -> str:
    name = call.path("name")
    if name not in call.venue.sessions:
        raise ops.NotFoundError(f"there is no session {name!r}")
    return name


async def _look_at(call: Call, name: str) -> dict[str, Any]:
    """A session that is down cannot tell its numbers."""
    try:
        view: dict[str, Any] = plain(await call.ask(name, ops.ShowSession()))
    except UnavailableError:
        view = {"logged_on": False}
    return _settings(call, name) | view


def _settings(call: Call, name: str) -> dict[str, Any]:
    spec = call.venue.sessions[name]
    return {
        "name": name,
        "member": spec.member,
        "protocol": spec.protocol,
        "endpoint": spec.endpoint,
        "markets": sorted(spec.markets),
        "routes_for": spec.routes_for,
        "cancel_on_disconnect": sorted(spec.cancel_on_disconnect),
    }
