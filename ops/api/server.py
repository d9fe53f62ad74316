"""The open routes, the token check, and errors as JSON."""

import hmac
import logging

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler
from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from simvenue.actors.runtime.runtime import Runtime, UnavailableError
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.operations import NotFoundError, RefusedError
from simvenue.ops.api import (
    certification,
    control,
    feed,
    flow,
    market,
    meff,
    messages,
    openapi,
    sessions,
    tcs,
)
from simvenue.ops.api.calls import BadRequestError, mount
from simvenue.ops.certification.certifier import Certifier
from simvenue.ops.console import page, views
from simvenue.ops.flow.flow import Flow

MAX_BODY_BYTES = 64 * 1024
_PUBLIC = (control, sessions, messages, market, flow, feed, tcs, meff, certification)
ROUTES = [route for module in _PUBLIC for route in module.routes]

_OPEN_PATHS = ("/healthz", "/readyz", "/metrics")
_STATUSES = {BadRequestError: 400, NotFoundError: 404, RefusedError: 409, UnavailableError: 503}


def _is_our_fault(record: logging.LogRecord) -> bool:
    """aiohttp logs a traceback, with the request's bytes, for anything that is not HTTP."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


def make_app(
    venue: VenueSpec,
    runtime: Runtime,
    certifier: Certifier,
    order_flow: Flow,
    registry: CollectorRegistry,
    token: str,
) -> web.Application:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path not in _OPEN_PATHS:
            if request.path.startswith("/api") and not _bears(request, token):
                text = "send the data folder's admin.token as 'Authorization: Bearer TOKEN'"
                return _error(401, text, {"WWW-Authenticate": "Bearer"})
            if not runtime.ready:
                return _error(503, "the venue is starting or stopping")
        try:
            return await handler(request)
        except web.HTTPError as error:
            return _error(error.status, error.reason.lower())
        except tuple(_STATUSES) as error:
            return _error(_STATUSES[type(error)], str(error))

    async def health(_: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readiness(_: web.Request) -> web.Response:
        problem = runtime.stalled if runtime.ready else "starting or stopping"
        return web.Response(status=503 if problem else 200, text=f"{problem or 'ready'}\n")

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return web.Response(body=encode(registry), headers={"Content-Type": content_type})

    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    app = web.Application(middlewares=[guard], client_max_size=MAX_BODY_BYTES)
    for path, handler in zip(_OPEN_PATHS, (health, readiness, metrics), strict=True):
        app.router.add_get(path, handler)
    mount(app, venue, runtime, certifier, order_flow, [*ROUTES, *views.routes])
    app.router.add_get(openapi.PATH, openapi.serving(ROUTES))
    page.mount(app)
    return app


def _bears(request: web.Request, token: str) -> bool:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    given_bytes = given.strip().encode(errors="replace")
    return scheme.lower() == "bearer" and hmac.compare_digest(given_bytes, token.encode())


def _error(status: int, text: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response({"error": text}, status=status, headers=headers)
