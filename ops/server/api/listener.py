"""The HTTP port. Until its first request, a connection is bounded like one awaiting a logon."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler

from simvenue.actors.runtime.network import BACKLOG
from simvenue.actors.runtime.tls import TlsLayer
from simvenue.actors.specs import Limits
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.server.api.connection import Connection, attend


@asynccontextmanager
async def listening(
    app: web.Application, bound: socket.socket, tls: ssl.SSLContext | None, limits: Limits
) -> AsyncIterator[None]:
    loop = asyncio.get_running_loop()
    waiting: dict[web.RequestHandler, asyncio.TimerHandle] = {}  # the oldest first

    def release(protocol: web.RequestHandler) -> None:
        if timer := waiting.pop(protocol, None):
            timer.cancel()

    def drop(protocol: web.RequestHandler) -> None:
        release(protocol)
        loop.call_soon(_hang_up, protocol)  # by when even the newest has its transport

    def accept() -> asyncio.Protocol:
        assert runner.server is not None
        protocol = Connection(runner.server)
        waiting[protocol] = loop.call_later(limits.logon_timeout_ns / SECOND_NS, drop, protocol)
        if len(waiting) > limits.max_waiting_connections:
            drop(next(iter(waiting)))
        return TlsLayer(tls, protocol, lambda _: drop(protocol)) if tls else protocol

    @web.middleware
    async def admit(request: web.Request, handler: Handler) -> web.StreamResponse:
        release(request.protocol)
        return await handler(request)

    app.middlewares.insert(0, admit)
    runner = web.AppRunner(app, shutdown_timeout=1)
    await runner.setup()
    assert runner.server is not None
    attend(runner.server)
    server = await loop.create_server(accept, sock=bound, backlog=BACKLOG)
    try:
        yield
    finally:
        server.close()
        for protocol in list(waiting):
            drop(protocol)
        await runner.cleanup()


def _hang_up(protocol: web.RequestHandler) -> None:
    if protocol.transport is not None:
        protocol.transport.close()
