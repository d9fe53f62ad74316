"""Routes for sessions."""

import asyncio
from collections.abc import Callable
from typing import Any

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.actors.specs import Protocol
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path
from simvenue.ops.inspection.plain import plain
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.server.api.calls import Call, Page, Parameters, Routes

routes = Routes()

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


class OnPath(Parameters):
    path: Path | None = None


class MembersOrders(Parameters):
    symbol: str = ""
    member: str = ""


@routes("GET", "/api/sessions")
async def sessions(call: Call) -> object:
    return await asyncio.gather(*(_look_at(call, name) for name in call.venue.sessions))


@routes("GET", "/api/sessions/{name}")
async def session(call: Call) -> object:
    return await _look_at(call, call.session_name())


@routes("POST", "/api/sessions/{name}/{action:" + "|".join(_SESSION_OPERATIONS) + "}")
async def act_on_session(call: Call) -> object:
    name = call.session_name()
    operation = _SESSION_OPERATIONS[call.path("action")](call.parameters(OnPath).path)
    view = await call.ask(name, operation)
    return _settings(call, name) | plain(view)


@routes("POST", "/api/sessions/{name}/mass-cancel")
async def cancel_for_member(call: Call) -> object:
    name, chosen = call.session_name(), call.parameters(MembersOrders)
    view = await call.ask(name, ops.CancelForMember(chosen.symbol, chosen.member))
    return _settings(call, name) | plain(view)


@routes("GET", "/api/sessions/{name}/persist-file")
async def persist_file(call: Call) -> object:
    spec = call.venue.sessions[call.session_name()]
    if spec.protocol is not Protocol.MMTP:
        raise ops.RefusedError(f"{spec.name} is not an MMTP session: see `simvenue log --wire`")
    held = await call.ask(spec.persist_file, ops.ShowFile(call.parameters(Page).limit))
    return Wire(call.venue.catalogs).persist_file(held)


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
