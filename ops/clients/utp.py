"""A UTP Direct client."""

import time

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields
from simvenue.ops.clients.base import RefusedError
from simvenue.ops.clients.orders import OrderClient, TrackedOrder
from simvenue.ops.clients.tls import Tls
from simvenue.ops.config import load_layouts
from simvenue.ops.members.base import Login, Terms
from simvenue.ops.members.reports import Kind, Report
from simvenue.ops.members.utp import UtpMember


class UtpClient(OrderClient):
    """Its first logon asks for no replay, and each later one for what it has missed."""

    _member: UtpMember

    def __init__(
        self,
        port: int,
        user: str,
        *,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        layouts: Catalogs | None = None,
        tls: Tls = False,
    ) -> None:
        super().__init__(host, timeout_s, tls)
        login = Login(user, layouts=layouts or load_layouts(), resends=False)
        self._port, self._member = port, UtpMember(login, time.time_ns)
        self._replaces: dict[str, int] = {}  # the new quantity, by the id of the request
        self._fills: dict[int, int] = {}  # each quantity, by execution id

    def connect(self) -> None:
        """A number that the venue has reset or pruned is refused, and so it tries once more."""
        answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT and self._member.refuses_number(answer.message):
            answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT:
            raise RefusedError(answer.message.fields["reason"])

    def replace(
        self, order: TrackedOrder, quantity: int, price: str, validity: str = "day"
    ) -> None:
        """The quantity includes what is filled. The order's id changes if the venue accepts."""
        with self.changed:
            request_id = str(next(self._ids))
            terms = Terms(order.symbol, order.side, quantity, price, validity)
            self._require_line().send(self._member.replace(request_id, order.id, terms))
            self.orders[request_id], self._replaces[request_id] = order, quantity

    def _update(self, order: TrackedOrder, report: Report) -> None:
        super()._update(order, report)
        if report.kind is Kind.FILLED:
            self._fills[report.message["execution_id"]] = report.quantity
        elif report.kind is Kind.REJECTED:
            self._replaces.pop(report.client_id, None)
        elif report.kind is Kind.OTHER and report.message.name == "bust-or-correct":
            self._change_fill(order, report.message.fields)
        elif report.kind is Kind.OTHER and report.client_id in self._replaces:
            order.id, order.quantity = report.client_id, self._replaces.pop(report.client_id)

    def _change_fill(self, order: TrackedOrder, change: Fields) -> None:
        """What a fill loses does not return to the book."""
        if (fill := change["execution_id"]) in self._fills:
            is_bust = change["change"] == self._member.codec.utp.code("change", "bust")
            standing = 0 if is_bust else change["quantity"]
            lost, self._fills[fill] = self._fills[fill] - standing, standing
            order.filled, order.quantity = order.filled - lost, order.quantity - lost
