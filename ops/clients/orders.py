"""What the CCG's FIX and UTP Direct clients share: orders, known by the client's own ids."""

import contextlib
import itertools
import time
from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal

from simvenue.ops.clients.base import ClientError, LineClient, SideName


@dataclass
class TrackedOrder:
    id: str
    symbol: str
    side: SideName
    quantity: int
    filled: int = 0
    status: Literal["pending", "live", "filled", "cancelled", "rejected"] = "pending"
    text: str = ""  # of a reject


class OrderClient(LineClient):
    def __init__(self, host: str, timeout_s: float) -> None:
        super().__init__(host, timeout_s)
        self.orders: dict[str, TrackedOrder] = {}
        self.last_bulk: list[TrackedOrder] = []  # what the latest finished mass cancel took
        self.silent = False  # true ignores test requests, until the next `connect`
        self._bulk: list[TrackedOrder] = []
        self._heartbeats = 0
        self._ids = itertools.count(time.time_ns() // 1000)

    @abstractmethod
    def connect(self) -> None:
        """Log on, and recover what was missed. Raises RefusedError."""

    def is_alive(self) -> bool:
        """A test request's round trip, after which all that was sent before it has been read."""
        if self.line is None or self.silent:
            return False
        with self.changed:
            before = self._heartbeats
            self._send_test_request()
        with contextlib.suppress(ClientError):
            return self.wait(lambda: self._heartbeats > before, self.line)
        return False

    def enter(
        self, symbol: str, side: SideName, quantity: int, price: str, validity: str = "day"
    ) -> TrackedOrder:
        """Send a limit order. The result changes as reports come."""
        with self.changed:
            order = TrackedOrder(str(next(self._ids)), symbol, side, quantity)
            self._send_order(order, price, validity)
            self.orders[order.id] = order
        return order

    def cancel(self, order: TrackedOrder) -> None:
        with self.changed:
            request_id = str(next(self._ids))
            self._send_cancel(order, request_id)
            self.orders[request_id] = order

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
