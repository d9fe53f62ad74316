"""A UTP Direct client."""

import time

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.clients.base import RefusedError
from simvenue.ops.clients.orders import OrderClient
from simvenue.ops.clients.tls import Tls
from simvenue.ops.config import load_layouts
from simvenue.ops.members.base import Login
from simvenue.ops.members.reports import Kind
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

    def connect(self) -> None:
        """A number that the venue has reset or pruned is refused, and so it tries once more."""
        answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT and self._member.refuses_number(answer.message):
            answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT:
            raise RefusedError(answer.message.fields["reason"])
