"""An application that enters orders: on UTP Direct as it is, and the base of that on FIX."""

import time
from typing import Any

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.ops.certification.applications.base import Application, Endpoints
from simvenue.ops.clients import OrderClient, UtpClient

_UNACKNOWLEDGED = ("pending", "rejected", "lost")


class OrderApplication(Application):
    client: Any  # an OrderClient or a StandardFixClient, which track orders in the same words

    def __init__(self, client: OrderClient) -> None:
        self.client = client

    def settle(self) -> None:
        self.client.is_alive()

    def connect(self) -> None:
        if not self.client.is_alive():
            self.client.connect()

    def disconnect(self) -> None:
        self.client.close()

    def fall_silent(self) -> None:
        self.client.silent = True

    def enter_orders(self, orders: list[dict[str, Any]]) -> None:
        for order in orders:
            self.client.enter(**{key: value for key, value in order.items() if key != "reference"})

    def burst(self, order: dict[str, Any], count: int, max_rate: int) -> None:
        """A second is counted from the answers, since the venue may read late."""
        for first in range(0, count, max_rate):
            time.sleep(bool(first))
            self.enter_orders([order] * min(max_rate, count - first))
            self.settle()

    def modify_order(self, reference: str, quantity: int, price: str) -> None:
        self.settle()
        self.client.replace(self.client.orders[reference], quantity, price)

    def cancel_order(self, reference: str) -> None:
        self.settle()
        self.client.cancel(self.client.orders[reference])

    def quantity(self, state: str, references: list[str]) -> int:
        orders = [self.client.orders[each] for each in references]
        if state == "traded":
            return int(sum(each.filled for each in orders))
        status = "live" if state == "open" else state
        return int(sum(each.quantity - each.filled for each in orders if each.status == status))

    def acknowledged_quantity(self, references: list[str]) -> int:
        orders = (self.client.orders[each] for each in references)
        return int(sum(each.quantity for each in orders if each.status not in _UNACKNOWLEDGED))

    def in_state(self, state: str, references: list[str]) -> list[str]:
        return [each for each in references if self.client.orders[each].status == state]

    def cancelled_quantity(self) -> int:
        return sum(order.quantity - order.filled for order in self.client.last_bulk)

    def reject_text(self) -> str:
        return str(next(reversed(self.client.orders.values())).text)

    def logout_text(self) -> str:
        return str(self.client.logout_text)


def utp_application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    return OrderApplication(UtpClient(ports[spec.endpoint][0], spec.name))
