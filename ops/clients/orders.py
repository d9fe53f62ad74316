"""What the clients share whose orders are known by the client's own ids."""

from dataclasses import dataclass
from typing import Literal

from simvenue.ops.clients.base import SideName
from simvenue.ops.clients.session import SessionClient
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Terms
from simvenue.ops.members.reports import Kind, Report


@dataclass
class TrackedOrder:
    id: str
    symbol: str
    side: SideName
    quantity: int
    filled: int = 0
    status: Literal["pending", "live", "filled", "cancelled", "rejected"] = "pending"
    text: str = ""  # of the latest reject, also of a cancel or a replace


class OrderClient(SessionClient):
    def __init__(self, host: str, timeout_s: float, tls: Tls = False) -> None:
        super().__init__(host, timeout_s, tls)
        self.orders: dict[str, TrackedOrder] = {}
        self.last_bulk: list[TrackedOrder] = []  # what the latest finished mass cancel took
        self._bulk: list[TrackedOrder] = []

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

    def _on_report(self, report: Report) -> None:
        if report.kind is Kind.MASS_CANCEL:
            self.last_bulk = self._bulk if report.quantity >= 0 else self.last_bulk
            self._bulk = []
        elif order := self.orders.get(report.client_id):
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
            case Kind.REJECTED:
                order.text = report.text
                if order.id == report.client_id:  # and not a cancel's
                    order.status = "rejected"
