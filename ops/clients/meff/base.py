"""What MEFF's clients share: two gateways, the throttle, and what the venue has said."""

import time
from abc import abstractmethod
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from simvenue.ops.clients.base import Line, LineClient, SideName
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Member
from simvenue.ops.members.reports import Kind, Report

_WINDOW_S = 1.05  # a little more than the venue's second, for the jitter on the way


@dataclass
class MeffOrder:
    """An order, or a side of a quote that has traded."""

    id: int  # the venue's
    client_id: str = ""
    symbol: str = ""
    side: SideName = "buy"
    trader: str = ""
    open: int = 0
    cancelled: int = 0
    trades: dict[int, int] = field(default_factory=dict)  # quantities, by trade id

    @property
    def traded(self) -> int:
        return sum(self.trades.values())


def update(order: MeffOrder, report: Report, symbol: str | None = None) -> None:
    """With a symbol, the report also says whose order it is and what it is for."""
    if symbol is not None:
        order.client_id, order.symbol = report.client_id, symbol
        order.side = "buy" if report.side == "buy" else "sell"
    if report.kind in (Kind.FILLED, Kind.BUSTED):
        order.trades[report.trade] = report.quantity * (report.kind is Kind.FILLED)
    elif report.kind in (Kind.ENDED, Kind.REJECTED):
        order.cancelled += order.open
    order.open = report.open or 0


class MeffClient(LineClient):
    _member: Member[Any]

    def __init__(
        self,
        ports: Sequence[int],
        user: str,
        password: str,
        taic: str,
        host: str,
        timeout_s: float,
        tls: Tls,
    ) -> None:
        super().__init__(host, timeout_s, tls)
        self.ports, self.user, self.password, self.taic = ports, user, password, taic
        self.member, self.trader = user[:4], user[4:]
        self.max_rate = 0
        self.orders: dict[int, MeffOrder] = {}
        self.quotes: dict[str, list[int]] = {}  # the bid's and the ask's open quantity, by symbol
        self.contracts: dict[str, int] = {}  # security codes, by symbol
        self.statuses: dict[int, int] = {}  # SecurityTradingStatus, by security code
        self.sessions: dict[int, int] = {}  # TradSesStatus, by TradingSessionID
        self.network = 1
        self.rejects: list[str] = []
        self.recovered = 0  # messages that came again at the last logon
        self._sent_s: deque[float] = deque()

    @abstractmethod
    def connect(self, *, secondary: bool = False, after: int | None = None) -> None:
        """Log on. With `after`, the messages after that number come again. Raises RefusedError."""

    @abstractmethod
    def log_out(self) -> None: ...

    @property
    def last_sequence(self) -> int:
        return self._member.last_received

    @last_sequence.setter
    def last_sequence(self, number: int) -> None:
        self._member.last_received = number

    @property
    def connected(self) -> bool:
        return self.line is not None and self.line.open

    def catch_up(self) -> None:
        """Wait until all that has arrived is read."""
        if (line := self.line) is not None:
            self.wait(lambda: not line.has_input())

    @abstractmethod
    def _read(self, line: Line, frame: bytes) -> None: ...

    def _open(self, secondary: bool) -> Line:
        return Line(self, self.ports[secondary], self._member.framer(), self._read, self._tick)

    def _tick(self, line: Line) -> None:
        for given_up in line.answer(self._member.tick()):
            self.notices.append(given_up.text)
            line.close()

    def _passes_over(self, line: Line, reports: list[Report]) -> bool:
        """Whether the message that gave these is out of its turn."""
        kind = reports[0].kind if reports else None
        self.recovered += kind is Kind.REPEAT
        if kind is Kind.GAP:
            self.notices.append(reports[0].text)
            line.close()
        return kind in (Kind.REPEAT, Kind.EARLY, Kind.GAP)

    def _pace(self) -> None:
        """Call before each request, without the lock."""
        while self.max_rate and len(self._sent_s) >= self.max_rate:
            time.sleep(max(self._sent_s.popleft() + _WINDOW_S - time.monotonic(), 0))
        if self.max_rate:
            self._sent_s.append(time.monotonic())
