"""Sends UDP packets. Like a real feed, it waits for nobody: one that cannot go at once is lost."""

import logging
import socket

from simvenue.actors.effects import Datagrams

log = logging.getLogger(__name__)

_BUFFER_BYTES = 1 << 20


class DatagramSender:
    """It has no socket until the first packet."""

    def __init__(self) -> None:
        self._socket: socket.socket | None = None
        self._reported: set[tuple[str, int]] = set()

    def send(self, datagrams: Datagrams) -> None:
        address = datagrams.host, datagrams.port
        try:
            self._socket = self._socket or _open(datagrams.interface, datagrams.ttl)
            for packet in datagrams.packets:
                self._socket.sendto(packet, address)
        except OSError as error:
            if address not in self._reported:
                self._reported.add(address)
                log.warning("market data for %s:%d is being lost: %s", *address, error.strerror)

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()


def _open(interface: str, ttl: int) -> socket.socket:
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        made.setblocking(False)
        made.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        made.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
        made.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
    except OSError:
        made.close()
        raise
    return made
