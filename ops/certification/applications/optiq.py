"""An application on Optiq: order entry, and a listener to market data once it is asked for one."""

from simvenue.actors.optiq.specs import login_of
from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.ops.certification.applications.base import Application, Endpoints
from simvenue.ops.certification.applications.orders import OrderApplication
from simvenue.ops.clients import MdgListener, OptiqClient


class OptiqApplication(OrderApplication):
    client: OptiqClient
    listener: MdgListener | None = None

    def __init__(self, client: OptiqClient) -> None:
        self.client = client

    def close(self) -> None:
        if self.listener is not None:
            self.listener.close()
        super().close()

    def log_out(self) -> None:
        self.client.log_out()

    def ask_status(self, reference: str) -> None:
        self.client.is_open(self.client.orders[reference])

    def global_cancel(self, symbol: str) -> None:
        self.client.cancel_all(symbol)

    def listen(self) -> None:
        assert self.folder is not None
        self.listener = self.listener or MdgListener(self.folder.path)

    def bid_quantity(self, symbol: str) -> int:
        assert self.listener is not None
        return int(sum(each.quantity for each in self.listener.book(symbol).bids))

    def error_code(self) -> int | None:
        rejects = (each for each in reversed(list(self.client.messages)) if each.name == "Reject")
        return next((each.fields["errorCode"] for each in rejects), None)


def application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    login = login_of(spec)
    client = OptiqClient(ports[spec.endpoint][0], login.access, login.partition, config=venue)
    return OptiqApplication(client)
