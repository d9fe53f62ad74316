"""The gateways' listeners and connections. Everything here runs on the event loop."""

import asyncio
import socket
import ssl
import time
from collections.abc import Callable, Mapping
from functools import partial

from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.connection import Connection
from simvenue.actors.runtime.performer import Performer
from simvenue.actors.runtime.tls import TlsLayer

BACKLOG = 1024


class Network:
    """The process keeps each port bound, so that no other program can take it in a fail-over.

    While no node serves a listener, its connections are dropped as they come.
    """

    def __init__(
        self,
        performer: Performer,
        clock: Clock,
        stalled: Callable[[], object],
        reading: Callable[[], None],
    ) -> None:
        self._performer, self._clock, self._stalled = performer, clock, stalled
        self._reading = reading
        self._limits = limits = performer.venue.limits
        # Refusals wait for a commit, so a burst can outrun the gateway's own limit.
        self._max_connections = 4 * (limits.max_waiting_connections + len(performer.venue.sessions))
        self._servers: list[asyncio.Server] = []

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

    def check_progress(self) -> None:
        now_ns = time.monotonic_ns()
        for peer in list(self._performer.peers.values()):
            assert isinstance(peer, Connection)
            peer.check_progress(now_ns, self._limits.slow_reader_ns)

    def _accept(self, listener: str, tls: ssl.SSLContext | None) -> asyncio.Protocol:
        connection = Connection(
            self._performer, listener, self._clock, self._has_room, self._reading
        )
        return TlsLayer(tls, connection, connection.tls_failed) if tls else connection

    def _has_room(self) -> bool:
        return not self._stalled() and len(self._performer.peers) < self._max_connections
