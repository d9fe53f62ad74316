"""What the clients share: a socket with a reading thread, and waiting for what it brings."""

import contextlib
import itertools
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self, TypeVar

from simvenue.codecs.framing import Framer

T = TypeVar("T")

SideName = Literal["buy", "sell"]


class ClientError(Exception):
    """The venue cannot be reached, hung up, or did not answer in time."""


class RefusedError(ClientError):
    """The venue refused a logon or a start. `reason` is its code, or for FIX its text."""

    def __init__(self, reason: int | str) -> None:
        super().__init__(f"refused: {reason}")
        self.reason = reason


class Line:
    """One connection. `on_frame` runs on its thread, with the client's lock held."""

    def __init__(
        self,
        client: "Client",
        port: int,
        framer: Framer,
        on_frame: Callable[["Line", bytes], None],
    ) -> None:
        try:
            self._socket = socket.create_connection((client.host, port), client.timeout_s)
        except OSError as error:
            raise ClientError(f"cannot connect to port {port}: {error}") from None
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.open = True
        arguments = (client.changed, framer, on_frame)
        threading.Thread(target=self._read, args=arguments, daemon=True).start()

    def send(self, frame: bytes) -> None:
        """A broken connection shows in `open`, and not here."""
        with contextlib.suppress(OSError):
            self._socket.sendall(frame)

    def close(self) -> None:
        self.open = False
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def has_input(self) -> bool:
        """With the client's lock held: whether anything has come that is not yet dealt with."""
        try:
            self._socket.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except BlockingIOError:
            return False
        except OSError:
            pass
        return self.open

    def _read(
        self,
        changed: threading.Condition,
        framer: Framer,
        on_frame: Callable[["Line", bytes], None],
    ) -> None:
        try:
            with contextlib.suppress(OSError):
                while self._socket.recv(1, socket.MSG_PEEK):  # taken only under the lock
                    with changed:
                        for frame in framer.feed(self._socket.recv(1 << 16)).frames:
                            if self.open:
                                on_frame(self, frame)
                        changed.notify_all()
        finally:
            with changed:
                self.open = False
                self._socket.close()
                changed.notify_all()


class Client(ABC):
    def __init__(self, host: str, timeout_s: float) -> None:
        self.host, self.timeout_s = host, timeout_s
        self.changed = threading.Condition()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None:
        """Drop the connection, without a word."""

    def wait(self, condition: Callable[[], T | None], line: Line | None = None) -> T:
        """Block until the condition gives something true, or the line closes first."""
        with self.changed:
            self.changed.wait_for(lambda: condition() or (line and not line.open), self.timeout_s)
            if result := condition():
                return result
        raise ClientError("the venue hung up" if line and not line.open else "no answer in time")


@dataclass
class TrackedOrder:
    id: str
    symbol: str
    side: SideName
    quantity: int
    filled: int = 0
    status: Literal["pending", "live", "filled", "cancelled", "rejected"] = "pending"
    text: str = ""  # of a reject


class OrderClient(Client):
    """FIX and UTP Direct: one connection, and orders known by the client's own ids."""

    def __init__(self, host: str, timeout_s: float) -> None:
        super().__init__(host, timeout_s)
        self.orders: dict[str, TrackedOrder] = {}
        self.last_bulk: list[TrackedOrder] = []  # what the latest finished mass cancel took
        self.silent = False  # true ignores test requests, until the next `connect`
        self._line: Line | None = None
        self._bulk: list[TrackedOrder] = []
        self._heartbeats = 0
        self._ids = itertools.count(time.time_ns() // 1000)

    @abstractmethod
    def connect(self) -> None:
        """Log on, and recover what was missed. Raises RefusedError."""

    def close(self) -> None:
        if self._line is not None:
            self._line.close()

    def is_alive(self) -> bool:
        """A test request's round trip, after which all that was sent before it has been read."""
        if self._line is None or self.silent:
            return False
        with self.changed:
            before = self._heartbeats
            self._send_test_request()
        with contextlib.suppress(ClientError):
            return self.wait(lambda: self._heartbeats > before, self._line)
        return False

    def enter(
        self, symbol: str, side: SideName, quantity: int, price: str, validity: str = "day"
    ) -> TrackedOrder:
        """Send a limit order. The result changes as reports come."""
        with self.changed:
            order = TrackedOrder(str(next(self._ids)), symbol, side, quantity)
            self.orders[order.id] = order
            self._send_order(order, price, validity)
        return order

    def cancel(self, order: TrackedOrder) -> None:
        with self.changed:
            request_id = str(next(self._ids))
            self.orders[request_id] = order
            self._send_cancel(order, request_id)

    def _connected(self) -> Line:
        if self._line is None:
            raise ClientError("not connected")
        return self._line

    def _on_ack(self, client_id: str) -> None:
        if order := self.orders.get(client_id):
            order.status = "live"

    def _on_fill(self, client_id: str, quantity: int) -> None:
        if order := self.orders.get(client_id):
            order.filled += quantity
            order.status = "filled" if order.filled >= order.quantity else "live"

    def _on_cancelled(self, client_id: str) -> None:
        if order := self.orders.get(client_id):
            order.status = "cancelled"
            self._bulk.append(order)

    def _on_rejected(self, client_id: str, text: str) -> None:
        order = self.orders.get(client_id)
        if order is not None and order.id == client_id:  # and not a cancel's
            order.status, order.text = "rejected", text

    def _on_bulk(self, count: int) -> None:
        if count >= 0:
            self.last_bulk = self._bulk
        self._bulk = []

    @abstractmethod
    def _send_test_request(self) -> None: ...

    @abstractmethod
    def _send_order(self, order: TrackedOrder, price: str, validity: str) -> None: ...

    @abstractmethod
    def _send_cancel(self, order: TrackedOrder, request_id: str) -> None: ...
