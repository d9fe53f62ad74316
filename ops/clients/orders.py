"""What the clients share whose orders are known by the client's own ids."""

import contextlib
import itertools
import time
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, Literal

from simvenue.ops.clients.base import ClientError, Line, LineClient, SideName
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Member, Output, Terms
from simvenue.ops.members.reports import Kind, Report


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
    _port: int
    _member: Member[Any]

    def __init__(self, host: str, timeout_s: float, tls: Tls = False) -> None:
        super().__init__(host, timeout_s, tls)
        self.orders: dict[str, TrackedOrder] = {}
        self.last_bulk: list[TrackedOrder] = []  # what the latest finished mass cancel took
        self.silent = False  # true ignores test requests, until the next `connect`
        self._bulk: list[TrackedOrder] = []
        self._heartbeats = 0
        self._answer: Report | None = None  # to the logon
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
            self.line.send(self._member.test_request())
        with contextlib.suppress(ClientError):
            return self.wait(lambda: self._heartbeats > before, self.line)
        return False

    def enter(
        self, symbol: str, side: SideName, quantity: int, price: str, validity: str = "day"
    ) -> TrackedOrder:
        """Send a limit order. The result changes as reports come."""
        with self.changed:
            order = TrackedOrder(str(next(self._ids)), symbol, side, quantity)
            terms = Terms(symbol, side, quantity, price, validity)
            self._require_line().send(self._member.order(order.id, terms))
            self.orders[order.id] = order
        return order

    def cancel(self, order: TrackedOrder) -> None:
        with self.changed:
            request_id = str(next(self._ids))
            terms = Terms(order.symbol, order.side, order.quantity, "")
            self._require_line().send(self._member.cancel(request_id, order.id, "", terms))
            self.orders[request_id] = order

    def _log_on(self) -> Report:
        self.close()
        with self.changed:
            self._answer, self.silent = None, False
            self.line = Line(self, self._port, self._member.framer(), self._read, self._tick)
            self.line.send(self._member.logon())
        return self.wait(lambda: self._answer, self.line)

    def _read(self, line: Line, frame: bytes) -> None:
        self._member.silent = self.silent
        self._follow(line, self._member.take(self._member.decode(frame)))

    def _tick(self, line: Line) -> None:
        self._member.silent = self.silent
        self._follow(line, self._member.tick())

    def _follow(self, line: Line, output: Output) -> None:
        for report in line.answer(output):
            match report.kind:
                case Kind.LOGGED_ON | Kind.LOGGED_OUT if self._answer is None:
                    self._answer = report
                case Kind.LOGGED_OUT:
                    line.close()
                case Kind.HEARTBEAT:
                    self._heartbeats += 1
                case Kind.NOTICE:
                    self.notices.append(report.text)
                case Kind.MASS_CANCEL:
                    self.last_bulk = self._bulk if report.quantity >= 0 else self.last_bulk
                    self._bulk = []
                case _ if order := self.orders.get(report.client_id):
                    self._update(order, report)

    def _update(self, order: TrackedOrder, report: Report) -> None:
        match report.kind:
            case Kind.ACCEPTED:
                order.status = "live"
            case Kind.FILLED:
                order.filled += report.quantity
                order.status = "filled" if order.filled >= order.quantity else "live"
            case Kind.ENDED:
                order.status = "cancelled"
                self._bulk.append(order)
            case Kind.REJECTED if order.id == report.client_id:  # and not a cancel's
                order.status, order.text = "rejected", report.text
