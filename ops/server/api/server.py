"""The open routes, the token check, and errors as JSON."""

import hmac

from aiohttp import web
from aiohttp.typedefs import Handler
from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.codecs.operations import NotFoundError, ParameterError, RefusedError
from simvenue.ops.actions.parameters import BadRequestError
from simvenue.ops.actions.venue import Venue
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.server.api import openapi, routes
from simvenue.ops.server.api.bodies import MAX_BODY_BYTES
from simvenue.ops.server.api.errors import BodyError, error_response

_OPEN_PATHS = ("/healthz", "/readyz", "/metrics")
_STATUSES = {ParameterError: 400, NotFoundError: 404, RefusedError: 409, UnavailableError: 503}


def make_app(venue: Venue, registry: CollectorRegistry, token: str) -> web.Application:
    runtime = venue.runtime

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path not in _OPEN_PATHS:
            if request.path.startswith("/api") and not _bears(request, token):
                text = "send the data folder's admin.token as 'Authorization: Bearer TOKEN'"
                return error_response(401, text, {"WWW-Authenticate": "Bearer"})
            if not runtime.ready:
                return error_response(503, "the venue is starting or stopping")
        try:
            return await handler(request)
        except web.HTTPError as error:
            return error_response(error.status, error.reason.lower())
        except BadRequestError as error:
            status = error.status if isinstance(error, BodyError) else 400
            response = error_response(status, str(error))
            if not request.content.is_eof():  # so nothing can follow it on this connection
                response.force_close()
            return response
        except tuple(_STATUSES) as error:
            status = next(_STATUSES[each] for each in type(error).__mro__ if each in _STATUSES)
            return error_response(status, str(error))

    async def health(_: web.Request) -> web.Response:
        return web.Response(text="ok\n")

    async def readiness(_: web.Request) -> web.Response:
        problem = runtime.stalled if runtime.ready else "starting or stopping"
        return web.Response(status=503 if problem else 200, text=f"{problem or 'ready'}\n")

    async def metrics(request: web.Request) -> web.Response:
        encode, content_type = choose_encoder(request.headers.get("Accept", ""))
        return web.Response(body=encode(registry), headers={"Content-Type": content_type})

    app = web.Application(middlewares=[guard], client_max_size=MAX_BODY_BYTES)
    for path, handler in zip(_OPEN_PATHS, (health, readiness, metrics), strict=True):
        app.router.add_get(path, handler)
    routes.mount(app, venue, ACTIONS.values())
    app.router.add_get(openapi.PATH, openapi.serving(ACTIONS.values()))
    return app


def _bears(request: web.Request, token: str) -> bool:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    given_bytes = given.strip().encode(errors="replace")
    return scheme.lower() == "bearer" and hmac.compare_digest(given_bytes, token.encode())
