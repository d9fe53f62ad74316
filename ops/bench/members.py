"""A member of any protocol that does no more than the load needs, and so costs little."""

import select
import socket
import time
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.market import Side
from simvenue.codecs.prices import SCALE, format_price
from simvenue.ops.errors import UserError
from simvenue.ops.members import member_of
from simvenue.ops.members.base import Answers, Terms
from simvenue.ops.members.reports import Kind

SILENCE_S = 30
_QUANTITY = 10


class Order(NamedTuple):
    side: Side
    price: int = 100 * SCALE


class Member:
    """Logged on once it is made. It numbers its orders from 1, and trades the first instrument."""

    def __init__(self, venue: VenueSpec, spec: SessionSpec, ports: Sequence[int]) -> None:
        self.sent, self.now_ns = 0, time.time_ns()  # one reading of the clock serves a batch
        self.session = member_of(venue, spec, lambda: self.now_ns, heartbeat_s=600, resends=False)
        self._symbol = next((each.symbol for each in venue.units_of(spec)[0].instruments), "")
        self.terms = lru_cache(maxsize=256)(self._terms)
        paths = [_connect(port) for port in ports[: self.session.paths]]
        self.writer, self.reader = paths[0], paths[-1]
        self._log_on(paths)

    def encode(self, orders: Sequence[Order]) -> bytes:
        self.now_ns, first = time.time_ns(), self.sent + 1
        self.sent += len(orders)
        return b"".join(map(self.session.order, count(first), map(self.terms, orders)))

    def read(self) -> bytes:
        return _read(self.reader)

    def receive(self) -> Answers:
        """One read. Raises UserError at any other answer than these and a heartbeat."""
        if (answers := self.session.count(data := _read(self.reader))) is None:
            raise _unexpected(data)
        return answers

    def close(self) -> None:
        self.writer.close()
        self.reader.close()

    def _terms(self, order: Order) -> Terms:
        price = format_price(order.price)
        return Terms(self._symbol, order.side, _QUANTITY, price, security_code=1)

    def _log_on(self, paths: list[socket.socket]) -> None:
        session, framers = self.session, {each: self.session.framer() for each in paths}
        for path, connection in enumerate(paths):
            connection.sendall(session.logon(path))
        while ready := select.select(paths, [], [], SILENCE_S)[0]:
            for frame in framers[ready[0]].feed(_read(ready[0])).frames:
                for each in session.take(session.decode(frame), paths.index(ready[0])):
                    if isinstance(each, bytes):
                        ready[0].sendall(each)
                    elif each.kind is Kind.LOGGED_ON:
                        return
                    else:
                        raise _unexpected(frame)
        raise TimeoutError(f"it said nothing for {SILENCE_S} s")


def _connect(port: int) -> socket.socket:
    connection = socket.create_connection(("127.0.0.1", port), SILENCE_S)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def _read(connection: socket.socket) -> bytes:
    if not (data := connection.recv(1 << 18)):
        raise ConnectionError("it closed the connection")
    return data


def _unexpected(frames: bytes) -> UserError:
    return UserError(f"the load got an answer that it does not expect, among: {frames[-400:]!r}")
