"""Binds the listeners' ports."""

import errno
import fcntl
import os
import random
import socket
import tempfile
from contextlib import AsyncExitStack, ExitStack, suppress
from pathlib import Path

from simvenue.actors.runtime.network import BACKLOG
from simvenue.ops.config import Config
from simvenue.ops.config.schema import DEFAULT_PORTS
from simvenue.ops.errors import PortError

# Below the range from which systems give out ports to outgoing connections, one of which could
# otherwise take a kept port while the venue restarts.
_FREE_PORTS = range(15000, 32768)
_ATTEMPTS = 2000
_TURN_BYTES = 2


def bind_all(
    stack: ExitStack | AsyncExitStack, config: Config, fixed: dict[str, int], kept: dict[str, int]
) -> dict[str, socket.socket]:
    """Ports that are owed to a listener go first, so that no other listener takes one."""
    wanted, sockets = kept | fixed, {}
    for name in sorted(config.ports, key=lambda each: (each not in wanted, each in config.movable)):
        may_move = name in config.movable and name in fixed
        for port in (fixed[name], kept.get(name)) if may_move else ():
            with suppress(PortError):
                sockets[name] = stack.enter_context(bind(name, config.host, port))
                break
        else:
            port = None if may_move else wanted.get(name)
            sockets[name] = stack.enter_context(bind(name, config.host, port))
    return {name: sockets[name] for name in config.ports}


def moves(config: Config, bound: dict[str, int]) -> list[str]:
    """Notes for the start screen."""
    return [
        f"{f'port {port}' if port else 'its usual port'} is taken,"
        f" so the endpoint {name} is on {moved_to};"
        f" {config.port_keys.get(name, f'ports.{name}')} chooses another"
        for name, moved_to in bound.items()
        if name in config.movable
        and moved_to != (port := DEFAULT_PORTS.get(name) or config.ports[name])
    ]


def bind(listener: str, host: str, port: int | None) -> socket.socket:
    """Without a port, takes a free one."""
    candidates = [port] if port else (_next_port() for _ in range(_ATTEMPTS))
    for candidate in candidates:
        try:
            return socket.create_server((host, candidate), family=family(host), backlog=BACKLOG)
        except (OSError, OverflowError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                cause = str(error).partition(" (while")[0]
                where = address(host, candidate)
                raise PortError(f"cannot listen on {where} for {listener}: {cause}") from None
    if port is None:
        raise PortError(f"found no free port on {host} for {listener}")
    raise PortError(f"port {port} on {host}, for {listener}, is already in use")


def _next_port() -> int:
    """A user's venues take the range in turn, so none takes a port of one that is restarting."""
    turn = random.SystemRandom().randrange(len(_FREE_PORTS))
    try:
        path = Path(tempfile.gettempdir(), f"simvenue-ports-{os.getuid()}")
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
        with os.fdopen(descriptor, "r+b", buffering=0) as file:
            if os.fstat(descriptor).st_uid == os.getuid():
                fcntl.flock(file, fcntl.LOCK_EX)
                last = file.read(_TURN_BYTES)
                turn = (int.from_bytes(last) + 1) % len(_FREE_PORTS) if last else turn
                os.pwrite(descriptor, turn.to_bytes(_TURN_BYTES), 0)
    except OSError:
        pass  # chance then keeps venues apart
    return _FREE_PORTS[turn]


def family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def reachable(host: str) -> str:
    """Where a program on this machine finds a listener bound to the host."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
