"""A FIX 4.2 client."""

import time

from simvenue.ops.clients.base import RefusedError
from simvenue.ops.clients.orders import OrderClient
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Login
from simvenue.ops.members.ccg_fix import CcgFixMember
from simvenue.ops.members.reports import Kind


class FixClient(OrderClient):
    """It resets the numbers until a logon is accepted. Then it asks for gaps, and resends."""

    _member: CcgFixMember

    def __init__(
        self,
        port: int,
        name: str,
        *,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        target: str = "CCG",
        password: str = "",
        heartbeat_s: int = 30,
        tls: Tls = False,
    ) -> None:
        super().__init__(host, timeout_s, tls)
        login = Login(name, password, target, heartbeat_s=heartbeat_s)
        self._port, self._member = port, CcgFixMember(login, time.time_ns)

    def connect(self) -> None:
        try:
            if (answer := self._log_on()).kind is Kind.LOGGED_OUT:
                raise RefusedError(answer.text)
        finally:
            if self._member.resets:
                self.close()
                self.line = None
