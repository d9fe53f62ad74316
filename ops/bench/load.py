"""The load: one FIX 4.2 session on loopback, in which every second order crosses."""

import re
import socket
import time
from dataclasses import dataclass

from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.ops.errors import UserError

_SILENCE_S = 30
_END = re.compile(rb"\x0110=\d{3}\x01")
_CLIENT_ID = re.compile(rb"\x0111=(\d+)\x01")


@dataclass(frozen=True)
class Result:
    orders: int
    in_flight: int
    orders_per_s: float
    p50_ms: float
    p90_ms: float
    p99_ms: float
    max_ms: float

    def describe(self) -> str:
        return (
            f"{self.orders:,} orders, {self.in_flight:,} in flight:"
            f" {self.orders_per_s:,.0f} orders/s\n"
            f"round trip to the acknowledgement: p50 {self.p50_ms:.2f} ms,"
            f" p90 {self.p90_ms:.2f} ms, p99 {self.p99_ms:.2f} ms, max {self.max_ms:.2f} ms"
        )


class _Member:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._encoder = Encoder("FIX.4.2", "FIRM1", "CCG")
        self._number = 0
        self._unread = b""

    def send(self, kind: str, bodies: list[str]) -> None:
        now, first = format_timestamp(time.time_ns()), self._number + 1
        frames = (self._encoder.encode(kind, n, now, body) for n, body in enumerate(bodies, first))
        self._connection.sendall(b"".join(frames))
        self._number += len(bodies)

    def receive(self) -> list[bytes]:
        data = self._connection.recv(1 << 20)
        if not data:
            raise ConnectionError("it closed the connection")
        *frames, self._unread = _END.split(self._unread + data)
        return [frame + b"\x01" for frame in frames]


def drive(port: int, orders: int, in_flight: int) -> Result:
    """The clock stops when every order is acknowledged and every fill has come."""
    try:
        with socket.create_connection(("127.0.0.1", port), _SILENCE_S) as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            member = _Member(connection)
            member.send("A", [fields((98, 0), (108, 600), (141, "Y"))])
            while not member.receive():
                pass
            return _measure(member, orders, in_flight)
    except OSError as error:
        raise UserError(f"the acceptor failed under the load: {error}") from None


def _measure(member: _Member, orders: int, in_flight: int) -> Result:
    sent_at: list[float] = []
    round_trips: list[float] = []
    fills = 0
    started = time.perf_counter()
    while len(round_trips) < orders or fills < orders // 2 * 2:
        due = range(len(sent_at), min(orders, len(round_trips) + in_flight))
        if due:
            stamp = format_timestamp(time.time_ns())
            bodies = [_order(number, stamp) for number in due]
            sent_at += [time.perf_counter()] * len(due)
            member.send("D", bodies)
        frames = member.receive()
        now = time.perf_counter()
        for frame in frames:
            if b"\x01150=2\x01" in frame:
                fills += 1
            elif b"\x01150=0\x01" in frame and (client_id := _CLIENT_ID.search(frame)):
                round_trips.append(now - sent_at[int(client_id[1])])
            elif b"\x0135=0\x01" not in frame:
                raise UserError(f"neither an acknowledgement nor a fill: {frame!r}")
    elapsed_s = time.perf_counter() - started
    round_trips.sort()
    p50, p90, p99, worst = (
        1000 * round_trips[round(share * (orders - 1))] for share in (0.5, 0.9, 0.99, 1)
    )
    return Result(orders, in_flight, orders / elapsed_s, p50, p90, p99, worst)


def _order(number: int, stamp: str) -> str:
    """A buy, and then the sell that fills it."""
    return (
        f"11={number}\x0121=1\x0155=XT0000000001\x0154={1 + number % 2}\x0160={stamp}\x01"
        "38=10\x0140=2\x0144=100.00\x0159=0\x01"
    )
