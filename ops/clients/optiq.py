"""A client of Optiq's order entry gateway."""

import time
from collections import deque
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, cast

from simvenue.actors.optiq.specs import OPTIQ, login_of
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.prices import written_out
from simvenue.ops.clients.base import ClientError, Line, RefusedError, SideName
from simvenue.ops.clients.session import SessionClient
from simvenue.ops.clients.standard.orders import Amount, exactly
from simvenue.ops.clients.tls import Tls
from simvenue.ops.config import load_config
from simvenue.ops.members import member_of
from simvenue.ops.members.base import Terms
from simvenue.ops.members.optiq import OptiqMember
from simvenue.ops.members.optiq_orders import Status
from simvenue.ops.members.reports import Kind, Report

_MESSAGES_KEPT = 10_000
_IN_A_REPLACE_TOO = ("orderType", "executionInstruction", "sTPID")


@dataclass(eq=False)
class OptiqOrder:
    id: str  # its first clientOrderID, which it keeps for life
    symbol: str
    side: SideName
    quantity: Decimal = Decimal(0)
    price: Decimal | None = None
    validity: str = "day"
    persistent: bool = False
    order_id: str = ""  # the venue's
    priority: int | None = None
    filled: Decimal = Decimal(0)  # net of busts and of what a fail-over has undone
    open: Decimal = Decimal(0)
    status: Status = "pending"
    text: str = ""  # of the latest reject, also of a cancel or a replace
    fields: Fields = field(default_factory=dict, repr=False)  # that `enter` was given


class OptiqClient(SessionClient):
    """The venue's config gives it the access's firm, and each instrument's index and decimals."""

    _member: OptiqMember

    def __init__(
        self,
        port: int,
        access: int,
        partition: int = 1,
        *,
        config: Path | str | VenueSpec | None = None,
        queue: bool = True,
        heartbeat_s: int = 30,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        tls: Tls = False,
    ) -> None:
        super().__init__(host, timeout_s, tls)
        if not isinstance(config, VenueSpec):
            config = load_config(Path(config) if config else None).venue
        sessions = (each for each in config.sessions.values() if each.protocol == OPTIQ)
        by_login = {(login_of(each).access, login_of(each).partition): each for each in sessions}
        if (access, partition) not in by_login:
            raise ClientError(f"the config has no logical access {access} on partition {partition}")
        member = member_of(
            config, by_login[access, partition], time.time_ns, heartbeat_s=heartbeat_s
        )
        self._port, self._member = port, cast(OptiqMember, member)
        self._member.queues = queue
        self.orders: dict[str, OptiqOrder] = {}  # by the id of every request about them
        self.messages: deque[Message] = deque(maxlen=_MESSAGES_KEPT)
        self.last_bulk: list[OptiqOrder] = []  # what the latest finished mass cancel took
        self._bulk: list[OptiqOrder] = []
        self._answers: dict[str, Report | None] = {}  # to the requests that are waited for

    def connect(self) -> None:
        """Returns once it has what it missed. A number of an earlier day costs a second try."""
        answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT and self._member.refuses_number(answer.message):
            answer = self._log_on()
        if answer.kind is Kind.LOGGED_OUT:
            refusal = answer.message.fields
            raise RefusedError(refusal.get("logonRejectCode") or answer.text)
        self.is_alive()

    def log_out(self) -> None:
        line = self._require_line()
        line.send(self._member.logout())
        self.wait(lambda: not line.open)

    def enter(
        self,
        symbol: str,
        side: SideName,
        quantity: Amount,
        price: Amount | None = None,
        validity: str = "day",
        persistent: bool = False,
        fields: Fields | None = None,
    ) -> OptiqOrder:
        """Without a price it is a market order. The result changes as reports come."""
        with self.changed:
            order = OptiqOrder(str(next(self._ids)), symbol, side, exactly(quantity))
            order.price = None if price is None else exactly(price)
            order.validity, order.persistent, order.fields = validity, persistent, fields or {}
            line = self._require_line()
            line.send(self._member.order(order.id, self._terms(order), fields))
            self.orders[order.id] = order
        return order

    def replace(
        self,
        order: OptiqOrder,
        quantity: Amount | None = None,
        price: Amount | None = None,
        fields: Fields | None = None,
    ) -> None:
        """The quantity includes what is filled."""
        kept = {name: order.fields[name] for name in _IN_A_REPLACE_TOO if name in order.fields}
        with self.changed:
            terms, request_id = self._terms(order, quantity, price), self._request_about(order)
            frame = self._member.replace(request_id, order.id, terms, kept | (fields or {}))
            self._require_line().send(frame)

    def cancel(self, order: OptiqOrder) -> None:
        """The order may be one that another session of the firm has entered."""
        kind = {"orderType": order.fields["orderType"]} if "orderType" in order.fields else None
        with self.changed:
            terms, request_id = self._terms(order), self._request_about(order)
            frame = self._member.cancel(request_id, order.id, order.order_id, terms, kind)
            self._require_line().send(frame)

    def cancel_all(self, symbol: str, side: SideName | None = None) -> int:
        """Waits for the mass cancel to end, and returns the number of orders that it took."""
        request_id = str(next(self._ids))
        with self.changed:
            answer = self._ask(request_id, self._member.mass_cancel(request_id, symbol, side or ""))
        if answer.kind is not Kind.MASS_CANCEL:
            raise ClientError(f"the mass cancel failed: {answer.text}")
        return answer.quantity

    def is_open(self, order: OptiqOrder) -> bool:
        """Asks the venue, with an OpenOrderRequest."""
        with self.changed:
            request_id, fields = str(next(self._ids)), self._about(order)
            answer = self._ask(
                request_id, self._member.request("OpenOrderRequest", request_id, fields)
            )
        return answer.kind is Kind.OTHER

    def confirm_collar(self, order: OptiqOrder) -> None:
        with self.changed:
            request_id, fields = self._request_about(order), self._about(order)
            frame = self._member.request("CollarBreachConfirmation", request_id, fields)
            self._require_line().send(frame)

    def send(self, name: str, **fields: Any) -> str:
        """Any request, with the firm's fields added. Returns its clientOrderID."""
        with self.changed:
            request_id, given = str(next(self._ids)), self._member.requests.of_firm() | fields
            self._require_line().send(self._member.request(name, request_id, given))
        return request_id

    def _ask(self, request_id: str, frame: bytes) -> Report:
        line = self._require_line()
        self._answers[request_id] = None
        try:
            line.send(frame)
            return self.wait(lambda: self._answers[request_id], line)
        finally:
            del self._answers[request_id]

    def _request_about(self, order: OptiqOrder) -> str:
        request_id = str(next(self._ids))
        self.orders[request_id] = order
        return request_id

    def _about(self, order: OptiqOrder) -> Fields:
        book = self._member.requests.of_book(order.symbol)
        return book | self._member.naming(order.id, order.order_id)

    def _terms(
        self, order: OptiqOrder, quantity: Amount | None = None, price: Amount | None = None
    ) -> Terms:
        scale = self._member.requests.listing(order.symbol).scale
        total = order.quantity if quantity is None else exactly(quantity)
        limit = order.price if price is None else exactly(price)
        try:
            count = scale.parse_quantity(written_out(total))
        except ValueError as error:
            raise ValueError(f"the quantity {error}") from None
        text = "" if limit is None else written_out(limit)
        return Terms(order.symbol, order.side, count, text, order.validity, not order.persistent)

    def _read(self, line: Line, frame: bytes) -> None:
        self.messages.append(self._member.decode(frame))
        super()._read(line, frame)

    def _on_report(self, report: Report) -> None:
        has_begun = report.kind is Kind.MASS_CANCEL and report.quantity < 0
        if report.client_id in self._answers and not has_begun and report.kind is not Kind.ENDED:
            self._answers[report.client_id] = report
        if report.kind is Kind.MASS_CANCEL:
            self.last_bulk, self._bulk = self.last_bulk if has_begun else self._bulk, []
        elif report.order_id:
            self._follow_order(report)
        elif report.kind in (Kind.REJECTED, Kind.LOST) and report.client_id in self.orders:
            order = self.orders[report.client_id]
            order.text = report.text
            if order.id == report.client_id and order.status == "pending":
                order.status = "rejected" if report.kind is Kind.REJECTED else "lost"

    def _follow_order(self, report: Report) -> None:
        """One that it did not enter comes from the day's resend, or from another session."""
        if not report.symbol:
            return
        listing = self._member.requests.listing(report.symbol)
        standing = self._member.orders.named(listing.symbol_index, int(report.order_id)).standing
        key = report.original_id or report.order_id
        order = self.orders.get(key) or self.orders.get(report.client_id)
        if order is None:
            order = self.orders[key] = OptiqOrder(key, report.symbol, cast(SideName, report.side))
        lots, ticks = -listing.scale.quantity_decimals, -listing.scale.price_decimals
        order.order_id, order.priority = report.order_id, standing.priority
        order.status, order.text = standing.status, report.text or order.text
        order.open = Decimal(standing.open).scaleb(lots)
        order.filled = Decimal(standing.filled).scaleb(lots)
        if standing.quantity:
            order.quantity = Decimal(standing.quantity).scaleb(lots)
            order.price = None if standing.price is None else Decimal(standing.price).scaleb(ticks)
        if report.kind is Kind.ENDED:
            self._bulk.append(order)
