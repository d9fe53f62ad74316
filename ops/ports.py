"""Binds the listeners' ports."""

import errno
import random
import socket

from simvenue.actors.runtime.network import BACKLOG
from simvenue.ops.errors import UserError

# Below the range from which systems give out ports to outgoing connections, one of which could
# otherwise take a kept port while the venue restarts.
_FREE_PORTS = range(15000, 32768)
_ATTEMPTS = 200


def bind(listener: str, host: str, port: int | None) -> socket.socket:
    """Without a port, takes a free one."""
    candidates = [port] if port else random.SystemRandom().sample(_FREE_PORTS, _ATTEMPTS)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in candidates:
        try:
            return socket.create_server((host, candidate), family=family, backlog=BACKLOG)
        except (OSError, OverflowError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                cause = str(error).partition(" (while")[0]
                where = address(host, candidate)
                raise UserError(f"cannot listen on {where} for {listener}: {cause}") from None
    if port is None:
        raise UserError(f"found no free port on {host} for {listener}")
    raise UserError(f"port {port} on {host}, for {listener}, is already in use")


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def reachable(host: str) -> str:
    """Where a program on this machine finds a listener bound to the host."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
