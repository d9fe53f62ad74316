"""An application on the CCG's FIX or UTP Direct."""

from typing import Any

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.ops.certification.applications.base import Application, Endpoints
from simvenue.ops.clients import FixClient, OrderClient, UtpClient


class OrderApplication(Application):
    def __init__(self, client: OrderClient) -> None:
        self.client: OrderClient = client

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

    def cancelled_quantity(self) -> int:
        return sum(order.quantity - order.filled for order in self.client.last_bulk)

    def reject_text(self) -> str:
        return next(reversed(self.client.orders.values())).text


def fix_application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    return OrderApplication(FixClient(ports[spec.endpoint][0], spec.name, heartbeat_s=1))


def utp_application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    return OrderApplication(UtpClient(ports[spec.endpoint][0], spec.name))
