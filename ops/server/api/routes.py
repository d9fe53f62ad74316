"""Gives each action its route."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import msgspec
from aiohttp import web

from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import id_in
from simvenue.codecs.operations import NotFoundError
from simvenue.ops.actions.action import Action
from simvenue.ops.actions.parameters import BadRequestError, Parameter, bare
from simvenue.ops.actions.venue import Venue
from simvenue.ops.server.api.bodies import read_body


def mount(app: web.Application, venue: Venue, actions: Iterable[Action]) -> None:
    for action in actions:
        app.router.add_route(action.method, _path(action), partial(_serve, venue, action))


def compile_patterns(actions: Iterable[Action]) -> None:
    """Into the cache of `re`, where a later `mount` finds them."""
    router = web.UrlDispatcher()
    for action in actions:
        router.add_resource(_path(action))


def _path(action: Action) -> str:
    return action.path.replace("{symbol}", "{symbol:.+}")  # the / of EUR/USD need not be %2F


async def _serve(venue: Venue, action: Action, request: web.Request) -> web.Response:
    body = await read_body(request, venue.spec.limits.logon_timeout_ns / SECOND_NS)
    values = {each.name: _part(each, request.match_info[each.http_name]) for each in action.in_path}
    try:
        values |= _given(action.request, request, body)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise BadRequestError(str(error).replace("$.", "")) from None
    result = await action.perform(venue, values)
    return web.Response(text=action.write(result), content_type=action.media_type)


def _part(parameter: Parameter, text: str) -> str | int:
    """A part of a path is a name or an id."""
    if bare(parameter.type) is not int:
        return text
    if (number := id_in(text)) is None:
        raise NotFoundError(f"there is no {parameter.about.noun or parameter.name} {text!r}")
    return number


def _given(kind: type[msgspec.Struct], request: web.Request, body: bytes) -> dict[str, Any]:
    if request.method == "GET":
        query = dict(request.query) if kind.__struct_fields__ else {}
        return msgspec.structs.asdict(msgspec.convert(query, kind, strict=False))
    if request.query:
        raise BadRequestError("a POST takes its parameters as a JSON body")
    if not kind.__struct_fields__ and body.strip() in (b"", b"null"):
        return {}
    return msgspec.structs.asdict(msgspec.json.decode(body or b"{}", type=kind))
