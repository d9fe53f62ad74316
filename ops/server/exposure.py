"""Keeps the default config's credentials, which anyone can read, off the network."""

import ipaddress
import socket

from simvenue.actors.specs import Protocol, SessionSpec
from simvenue.ops.config import Config, load_config
from simvenue.ops.errors import UserError
from simvenue.ops.server import ports

_NAMES_SHOWN = 5


def refuse_default_credentials(config: Config) -> None:
    if is_loopback(config.host) or not (users := _users_with_defaults(config)):
        return
    more = f" and {len(users) - _NAMES_SHOWN} more" if len(users) > _NAMES_SHOWN else ""
    raise UserError(
        f"will not listen on {config.host}, beyond loopback, with the default credentials of "
        f"{', '.join(users[:_NAMES_SHOWN])}{more}; give them passwords or names of your own "
        "in `sessions`, `meff.traders` and `optiq.accesses`, or pass --allow-default-credentials"
    )


def is_loopback(host: str) -> bool:
    """By what the name resolves to, as a bind would go: `0` is every address, `127.1` is not."""
    try:
        found = socket.getaddrinfo(host, None, ports.family(host), socket.SOCK_STREAM)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is not a host name"
        raise UserError(f"cannot listen on {host!r}: {cause}") from None
    return all(ipaddress.ip_address(address[0]).is_loopback for *_, address in found)


def _users_with_defaults(config: Config) -> list[str]:
    defaults = load_config().venue.sessions
    # A config may be older than the standard gateway, and have such a name in another protocol.
    names = {name for name, each in defaults.items() if each.protocol != Protocol.STANDARD_FIX}
    passwords = {session.password for session in defaults.values()}

    def is_default(session: SessionSpec) -> bool:
        standard = session.protocol == Protocol.STANDARD_FIX
        return session.user in defaults if standard else session.name in names

    users = (
        session.user
        for session in config.venue.sessions.values()
        if (session.password in passwords if session.password else is_default(session))
    )
    return list(dict.fromkeys(users))
