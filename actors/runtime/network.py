"""The gateways' listeners and connections. Everything here runs on the event loop."""

import asyncio
import itertools
import socket
import ssl
import time
from collections.abc import Callable, Mapping
from functools import partial

from simvenue.actors.gateway.doors import FRAMERS
from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.connection import Connection
from simvenue.actors.runtime.post import Post
from simvenue.actors.runtime.tls import TlsLayer
from simvenue.actors.signals import Opened
from simvenue.actors.specs import VenueSpec

BACKLOG = 1024


class Network:
    """The process keeps each port bound, so that no other program can take it in a fail-over.

    While no node serves a listener, its connections are dropped as they come.
    """

    def __init__(
        self,
        venue: VenueSpec,
        post: Post,
        first_number: int,
        stalled: Callable[[], object],
        clock: Clock | None = None,
    ) -> None:
        self._clock = clock
        self._limits = venue.limits
        self._protocols = {name: each.protocol for name, each in venue.listeners.items()}
        # Refusals wait for a commit, so a burst can outrun the gateway's own limit.
        self._max_connections = 4 * venue.limits.max_waiting_connections + 4 * len(venue.sessions)
        self._post = post
        self._numbers = itertools.count(first_number)
        self._stalled = stalled
        self._servers: list[asyncio.Server] = []
        self.serving: dict[str, str] = {}  # the node, by listener
        self.connections: dict[int, Connection] = {}

    async def listen(
        self, sockets: Mapping[str, socket.socket], tls: ssl.SSLContext | None
    ) -> None:
        loop = asyncio.get_running_loop()
        for listener, bound in sockets.items():
            accept = partial(self._accept, listener, tls)
            self._servers.append(await loop.create_server(accept, sock=bound, backlog=BACKLOG))

    def stop_listening(self) -> None:
        for server in self._servers:
            server.close()

    def bury(self, actor: str) -> None:
        self.serving = {each: node for each, node in self.serving.items() if node != actor}
        for connection in list(self.connections.values()):
            if actor in (connection.node, connection.session):
                connection.abort(f"{actor} failed")

    def check_progress(self) -> None:
        now_ns = time.monotonic_ns()
        for connection in list(self.connections.values()):
            connection.check_progress(now_ns, self._limits.slow_reader_ns)

    def _accept(self, listener: str, tls: ssl.SSLContext | None) -> asyncio.Protocol:
        framer = FRAMERS[self._protocols[listener]](self._limits.max_frame_bytes)
        number = next(self._numbers)
        connection = Connection(
            number, listener, framer, self._post, self._opened, self._lost, self._clock
        )
        return TlsLayer(tls, connection, connection.tls_failed) if tls else connection

    def _opened(self, connection: Connection, peer: str) -> None:
        listener = connection.listener
        node = self.serving.get(listener)
        if node is None or self._stalled() or len(self.connections) >= self._max_connections:
            connection.abort("the gateway takes no connections now")
            return
        connection.node = node
        self.connections[connection.number] = connection
        self._post.tell(node, Opened(connection.number, listener, peer))

    def _lost(self, connection: Connection) -> None:
        self.connections.pop(connection.number, None)
