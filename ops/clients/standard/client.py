"""A client of the standard FIX gateway: orders and market data, in any of its versions."""

import time
from collections import deque
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market_data import ASKS, BIDS, TRADES
from simvenue.ops.clients.base import ClientError, RefusedError, SideName
from simvenue.ops.clients.session import SessionClient
from simvenue.ops.clients.standard.books import Subscription
from simvenue.ops.clients.standard.orders import Amount, StandardOrder, exactly
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Login
from simvenue.ops.members.fix import LIMIT, Fields, Pair, named, side_field
from simvenue.ops.members.fix_session import UNREADABLE, FixFields
from simvenue.ops.members.reports import Kind, Report
from simvenue.ops.members.standard_fix import BEGIN_STRINGS, VALIDITIES, StandardFixMember

_MESSAGES_KEPT = 10_000
_MARKET = "1"  # OrdType
_SUBSCRIBE, _UNSUBSCRIBE, _INCREMENTAL = 1, 2, 1

Tags = Mapping[int, object]


class StandardFixClient(SessionClient):
    """It resets the numbers until a logon is accepted. Then it asks for gaps, and resends."""

    _member: StandardFixMember

    def __init__(
        self,
        port: int,
        name: str,
        *,
        version: Literal["4.2", "4.4", "5.0"] = "4.4",
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        target: str = "SIMVENUE",
        password: str = "",
        heartbeat_s: int = 30,
        tls: Tls = False,
    ) -> None:
        if version not in BEGIN_STRINGS:
            raise ValueError(f"the version is one of {', '.join(BEGIN_STRINGS)}, not {version!r}")
        super().__init__(host, timeout_s, tls)
        login = Login(name, password, target, None, heartbeat_s, True, BEGIN_STRINGS[version])
        self._port, self._member = port, StandardFixMember(login, time.time_ns)
        self.orders: dict[str, StandardOrder] = {}  # by each ClOrdID that was sent for it
        self.messages: deque[Fields] = deque(maxlen=_MESSAGES_KEPT)  # the latest, but the session's
        self._subscriptions: dict[str, Subscription] = {}  # by MDReqID
        self._requests: dict[str, StandardOrder] = {}  # by MsgSeqNum

    def connect(self, *, reset: bool = False) -> None:
        """Log on, recover what was missed, and subscribe again. Raises RefusedError."""
        with self.changed:
            self.close()
            self._member.resets |= reset
            if self._member.resets:
                self._requests = {}
        try:
            if (answer := self._log_on()).kind is Kind.LOGGED_OUT:
                raise RefusedError(answer.text)
        finally:
            if self._member.resets:
                self.close()
                self.line = None
        with self.changed:
            earlier, self._subscriptions = self._subscriptions.values(), {}
            for subscription in earlier:
                self._subscribe(subscription)

    def log_out(self) -> None:
        with self.changed:
            (line := self._require_line()).send(self._member.logout())
        self.wait(lambda: not line.open)

    def enter(
        self,
        symbol: str,
        side: SideName,
        quantity: Amount,
        price: Amount | None = None,
        validity: str = "day",
        tags: Tags | None = None,
    ) -> StandardOrder:
        """Without a price it is a market order. The result changes as reports come."""
        if validity not in VALIDITIES:
            raise ValueError(f"the validity is one of {', '.join(VALIDITIES)}, not {validity!r}")
        limit = None if price is None else exactly(price)
        with self.changed:
            order = StandardOrder(self._new_id(), symbol, side, exactly(quantity), limit, validity)
            terms = _terms(order, order.quantity, limit, tags)
            self._request(MsgType.NewOrderSingle, order, order.id, *terms)
        return order

    def replace(
        self,
        order: StandardOrder,
        quantity: Amount | None = None,
        price: Amount | None = None,
        tags: Tags | None = None,
    ) -> None:
        """The quantity includes what is filled. What you leave out stays as it is."""
        with self.changed:
            size = order.quantity if quantity is None else exactly(quantity)
            terms = _terms(order, size, order.price if price is None else exactly(price), tags)
            original = Tag.OrigClOrdID, order.id
            self._request(MsgType.OrderCancelReplaceRequest, order, "", original, *terms)

    def cancel(self, order: StandardOrder) -> None:
        with self.changed:
            more = named(OrigClOrdID=order.id, TransactTime=_now(), OrderQty=f"{order.quantity:f}")
            self._request(MsgType.OrderCancelRequest, order, "", *more)

    def ask_status(self, order: StandardOrder) -> StandardOrder:
        """Waits for the next report of the order."""
        with self.changed:
            before = order.reports
            self._request(MsgType.OrderStatusRequest, order, order.id)
        self.wait(lambda: order.reports > before, self.line)
        return order

    def watch(self, *symbols: str, depth: int = 0) -> Subscription:
        """Returns once each book's snapshot has come. A depth of 0 is every level."""
        if not symbols:
            raise ValueError("name at least one symbol")
        subscription = Subscription(symbols, depth)
        with self.changed:
            self._subscribe(subscription)
        self.wait(
            lambda: subscription.refusal or subscription.books.keys() >= set(symbols), self.line
        )
        if subscription.refusal:
            with self.changed:
                self._subscriptions.pop(subscription.id, None)
            raise ClientError(f"the subscription was refused: {subscription.refusal}")
        return subscription

    def unwatch(self, subscription: Subscription) -> None:
        with self.changed:
            if self._subscriptions.pop(subscription.id, None):
                self._ask_for_books(subscription, _UNSUBSCRIBE)

    def send(self, kind: str, *pairs: Pair) -> None:
        """Any message, by its type and its fields in order. Answers go to `messages`."""
        with self.changed:
            self._require_line().send(self._member.say(kind, *pairs))

    def _new_id(self) -> str:
        return str(next(self._ids))

    def _request(self, kind: str, order: StandardOrder, request_id: str, *more: Pair) -> None:
        request_id = request_id or self._new_id()
        head = named(ClOrdID=request_id, Symbol=order.symbol)
        self.send(kind, *head, side_field(order.side), *more)
        self.orders[request_id] = self._requests[str(self._member.last_sent)] = order

    def _subscribe(self, subscription: Subscription) -> None:
        subscription.id, subscription.books = self._new_id(), {}
        self._ask_for_books(subscription, _SUBSCRIBE)
        self._subscriptions[subscription.id] = subscription

    def _ask_for_books(self, subscription: Subscription, wish: int) -> None:
        request = named(
            MDReqID=subscription.id,
            SubscriptionRequestType=wish,
            MarketDepth=subscription.depth,
            MDUpdateType=_INCREMENTAL,
            NoMDEntryTypes=[named(MDEntryType=each) for each in (BIDS, ASKS, TRADES)],
            NoRelatedSym=[named(Symbol=each) for each in subscription.symbols],
        )
        self.send(MsgType.MarketDataRequest, *request)

    def _on_report(self, report: Report) -> None:
        if report.kind is Kind.REPEAT:
            return
        self.messages.append(report.message)
        try:
            self._take(report, report.message)
        except UNREADABLE as error:
            self._require_line().send(self._member.reject(report.message, error))

    def _take(self, report: Report, message: FixFields) -> None:
        if subscription := self._subscriptions.get(message.get(Tag.MDReqID, "")):
            subscription.take(message)
        elif order := self.orders.get(report.client_id) or self.orders.get(report.original_id):
            if message[Tag.MsgType] == MsgType.ExecutionReport:
                order.take(message)
            else:
                order.text = report.text
        elif order := self._requests.get(message.get(Tag.RefSeqNum, "")):
            order.text, order.reports = message.get(Tag.Text, ""), order.reports + 1
            if message.get(Tag.RefMsgType) == MsgType.NewOrderSingle:
                order.status = "rejected"


def _terms(
    order: StandardOrder, quantity: Decimal, price: Decimal | None, tags: Tags | None
) -> list[Pair]:
    usual = named(
        HandlInst=1,
        TransactTime=_now(),
        OrderQty=f"{quantity:f}",
        OrdType=_MARKET if price is None else LIMIT,
        Price=None if price is None else f"{price:f}",
        TimeInForce=VALIDITIES[order.validity],
    )
    return list({**dict(usual), **(tags or {})}.items())


def _now() -> str:
    return format_timestamp(time.time_ns())
