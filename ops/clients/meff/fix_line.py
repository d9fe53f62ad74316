"""A connection to HF MEFFGate, for trading or for market data."""

import itertools
import time
from collections.abc import Sequence

from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.clients.base import Line, RefusedError
from simvenue.ops.clients.meff.base import MeffClient
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Login
from simvenue.ops.members.fix import Pair, named
from simvenue.ops.members.meff_fix import MeffFixMember
from simvenue.ops.members.reports import Kind

_REJECTS = {MsgType.Reject, MsgType.OrderCancelReject, MsgType.BusinessMessageReject}


class MeffFixLine(MeffClient):
    """Each connection starts at number 1. It keeps to the limit that the logon states."""

    _member: MeffFixMember

    def __init__(
        self,
        ports: Sequence[int],
        user: str,
        password: str,
        *,
        market: str = "M3",
        taic: str = "",
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        tls: Tls = False,
        heartbeat_s: int = 30,
    ) -> None:
        super().__init__(ports, user, password, taic, host, timeout_s, tls)
        self.latest: dict[str, dict[int, str]] = {}  # the last message of each type
        login = Login(user, password, market, heartbeat_s=heartbeat_s)
        self._member = MeffFixMember(login, time.time_ns)
        self._ids = itertools.count(time.time_ns() // 1000)

    def connect(self, *, secondary: bool = False, after: int | None = None) -> None:
        self.close()
        with self.changed:
            self.latest, self.recovered, self.network = {}, 0, 1
            self.line = self._open(secondary)
            user = {"Username": self.user, "Password": self.password, "Text": self.taic}
            self.line.send(self._member.logon_with(after, **user))
        self.wait(lambda: self.latest.keys() & {MsgType.Logon, MsgType.Logout}, self.line)
        if MsgType.Logon not in self.latest:
            raise RefusedError(self.latest[MsgType.Logout].get(Tag.Text, ""))
        self.max_rate = int(self.latest[MsgType.Logon][Tag.MaxMsgPerSecond])

    def log_out(self) -> None:
        with self.changed:
            self._require_line().send(self._member.logout())
        self.wait(lambda: self.latest.get(MsgType.Logout), self.line)
        self.close()

    def send(self, kind: str, *pairs: Pair) -> None:
        """Any request, by its type and its fields in order."""
        self._pace()
        with self.changed:
            self._require_line().send(self._member.say(kind, *pairs))

    def new_id(self) -> str:
        return str(next(self._ids))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        """Each but a repeat, with the lock held."""
        match message[Tag.MsgType]:
            case MsgType.NetworkCounterpartySystemStatusResponse:
                self.network = int(message[Tag.StatusValue])
            case MsgType.TradingSessionStatus:
                self.sessions[int(message[Tag.TradingSessionID])] = int(message[Tag.TradSesStatus])
            case MsgType.SecurityStatus:
                status = int(message[Tag.SecurityTradingStatus])
                self.statuses[int(message[Tag.SecurityID])] = status
            case MsgType.SecurityListUpdateReport if message[Tag.SecurityUpdateAction] == "D":
                self.contracts.pop(message[Tag.Symbol], None)
            case MsgType.SecurityList | MsgType.SecurityListUpdateReport:
                for listed in groups.get(Tag.NoRelatedSym, ()):
                    self.contracts[listed.fields[Tag.Symbol]] = int(listed.fields[Tag.SecurityID])
            case kind if kind in _REJECTS or kind == MsgType.MarketDataRequestReject:
                self.rejects.append(message.get(Tag.Text, ""))

    def _read(self, line: Line, frame: bytes) -> None:
        entry = self._member.decode(frame)
        reports = list(line.answer(self._member.take(entry)))
        if self._passes_over(line, reports):
            return
        self.notices += (each.text for each in reports if each.kind is Kind.NOTICE)
        message, kind = entry.fields, entry.fields[Tag.MsgType]
        if kind == MsgType.SecurityList and kind not in self.latest:
            self.contracts = {}  # what has expired is not in the new list
        self.latest[kind] = message
        self.on_message(message, entry.groups)


def parties(*given: tuple[str, int]) -> list[Pair]:
    each = [named(PartyID=n, PartyIDSource="D", PartyRole=int(role)) for n, role in given if n]
    return named(NoPartyIDs=each)
