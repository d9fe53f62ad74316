"""An application on the standard gateway, in any version, or on the CCG's FIX."""

from decimal import Decimal
from itertools import dropwhile, takewhile
from typing import Any

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.certification.applications.base import Application, Endpoints
from simvenue.ops.certification.applications.orders import OrderApplication
from simvenue.ops.clients import StandardFixClient
from simvenue.ops.clients.standard.books import Subscription
from simvenue.ops.members.fix import Fields, named
from simvenue.ops.members.standard_fix import BEGIN_STRINGS

_REJECTS = (MsgType.OrderCancelReject, MsgType.BusinessMessageReject)
_CANCELLED, _REJECTED = "4", "8"  # ExecType
_SUBSCRIBE = 1
# For each message of status: the tags of its symbol and its state, and the state of a halt
_HALTS = {
    MsgType.SecurityStatus: (Tag.Symbol, Tag.SecurityTradingStatus, "2"),
    MsgType.TradingSessionStatus: (Tag.TradingSessionID, Tag.TradSesStatus, "1"),
}


class FixApplication(OrderApplication):
    client: StandardFixClient

    def __init__(self, client: StandardFixClient) -> None:
        self.client = client
        self._books: dict[str, Subscription] = {}
        self._status_requests = 0

    def log_out(self) -> None:
        self.client.log_out()

    def ask_status(self, reference: str) -> None:
        self.client.ask_status(self.client.orders[reference])

    def watch_book(self, symbol: str) -> None:
        if symbol in self._books:
            self.client.unwatch(self._books[symbol])
        self._books[symbol] = self.client.watch(symbol)

    def watch_status(self, symbols: list[str]) -> None:
        for symbol in symbols:
            self._status_requests += 1
            request = named(
                SecurityStatusReqID=self._status_requests,
                Symbol=symbol,
                SubscriptionRequestType=_SUBSCRIBE,
            )
            self.client.send(MsgType.SecurityStatusRequest, *request)

    def bid_quantity(self, symbol: str) -> int:
        return int(sum(self._books[symbol].books[symbol].bids.values()))

    def halted_symbols(self, symbols: list[str]) -> list[str]:
        halted = {}
        for message in list(self.client.messages):
            if found := _HALTS.get(message[Tag.MsgType]):
                symbol, state, halt = found
                halted[message[symbol]] = message[state] == halt
        return [each for each in symbols if halted.get(each)]

    def cancelled_quantity(self) -> int:
        """The standard gateway sweeps without a report, so it takes the last run of them."""
        newest_first = reversed(list(self.client.messages))
        bulk = takewhile(
            _is_cancellation, dropwhile(lambda e: not _is_cancellation(e), newest_first)
        )
        return int(sum(Decimal(e[Tag.OrderQty]) - Decimal(e[Tag.CumQty]) for e in bulk))

    def reject_text(self) -> str:
        rejects = (
            each
            for each in reversed(list(self.client.messages))
            if each[Tag.MsgType] in _REJECTS or each.get(Tag.ExecType) == _REJECTED
        )
        return next(rejects, {}).get(Tag.Text, "")


def _is_cancellation(message: Fields) -> bool:
    return message.get(Tag.ExecType) == _CANCELLED


def application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> Application:
    versions: dict[str, Any] = {each: name for name, each in BEGIN_STRINGS.items()}
    version = versions.get(spec.fix.begin_string, "4.2" if spec.protocol == Protocol.FIX else "4.4")
    port, target = ports[spec.endpoint][0], spec.fix.venue_comp_id
    return FixApplication(
        StandardFixClient(port, spec.name, version=version, target=target, heartbeat_s=1)
    )
