"""A trader on MEFF's binary API."""

import itertools
import time
from collections.abc import Sequence

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.prices import parse_price
from simvenue.ops.clients.base import ClientError, Line, RefusedError, SideName
from simvenue.ops.clients.meff.base import MeffClient, MeffOrder, update
from simvenue.ops.clients.tls import Tls
from simvenue.ops.config import load_layouts
from simvenue.ops.members.base import Login, Terms
from simvenue.ops.members.meff_binary import MeffBinaryMember, quote_fields
from simvenue.ops.members.reports import Kind, Report

_ALL_SUBSCRIPTIONS = 0b0111_1000
_OWN_ACCOUNT = {"last_capacity": "D", "decisor_id": 1001, "executor_id": 1002}


class MeffBinaryClient(MeffClient):
    """It trades for its own account. The logon states no limit, so give `max_rate`."""

    _member: MeffBinaryMember

    def __init__(
        self,
        ports: Sequence[int],
        user: str,
        password: str,
        *,
        taic: str = "",
        max_rate: int = 100,
        host: str = "127.0.0.1",
        timeout_s: float = 10,
        layouts: Catalogs | None = None,
        tls: Tls = False,
    ) -> None:
        super().__init__(ports, user, password, taic, host, timeout_s, tls)
        self.max_rate = max_rate
        self.latest: dict[str, Fields] = {}  # the last message of each name
        login = Login(user, password, layouts=layouts or load_layouts())
        self._member = MeffBinaryMember(login, time.time_ns)
        self._member.ids = self._ids = itertools.count(time.time_ns() // 10**6 % 10**9)
        self._code = self._member.code
        self._symbols: dict[int, str] = {}
        self._client_data_id = 0

    def connect(self, *, secondary: bool = False, after: int | None = None) -> None:
        """A number of the day before is refused, and then brings what it missed under new ones."""
        try:
            self._log_on(secondary, 0 if after is None else after + 1)
        except RefusedError as error:
            wrong_number = error.reason == self._code("logout_reason", "sequence")
            if not (wrong_number and after is not None and after <= self.last_sequence):
                raise
            self._log_on(secondary, 1)

    def _log_on(self, secondary: bool, expected: int) -> None:
        self.close()
        with self.changed:
            self.latest, self.recovered, self.network = {}, 0, 1
            self.line = self._open(secondary)
            user = {"username": self.user, "password": self.password, "software_name": self.taic}
            logon = self._member.logon_with(expected, subscriptions=_ALL_SUBSCRIPTIONS, **user)
            self.line.send(logon)
        self.wait(lambda: self.latest.keys() & {"logon-response", "logout-response"}, self.line)
        if "logon-response" not in self.latest:
            raise RefusedError(self.latest["logout-response"]["logout_reason"])
        self.wait(lambda: "session-status" in self.latest or self.network != 1, self.line)

    def log_out(self) -> None:
        with self.changed:
            self._require_line().send(self._member.codec.encode("logout"))
        self.wait(lambda: "logout-response" in self.latest, self.line)
        self.close()

    def send(self, name: str, **fields: object) -> None:
        """Any request, by its name and fields in the layouts."""
        self._pace()
        with self.changed:
            self._require_line().send(self._member.request(name, **fields))

    def enter(
        self,
        symbol: str,
        side: SideName,
        quantity: int,
        price: str,
        validity: str = "day",
        *,
        cancel_on_disconnect: bool = False,
        account: str = "",
    ) -> None:
        code = self._security_code(symbol)
        terms = Terms(
            symbol, side, quantity, price, validity, bool(cancel_on_disconnect), code, account
        )
        fields = self._member.order_fields(terms) | _OWN_ACCOUNT
        self.send("new-order-with-data", order_id=next(self._ids), **fields)

    def modify(self, order: MeffOrder, quantity: int, price: str) -> None:
        code = self._security_code(order.symbol)
        terms = Terms(order.symbol, order.side, quantity, price, security_code=code)
        self.send("modify", order_id=int(order.client_id), **self._member.limit_fields(terms))

    def cancel(self, order: MeffOrder) -> None:
        self.send(
            "cancel", security_code=self._security_code(order.symbol), order_id=int(order.client_id)
        )

    def cancel_all(self, *, quotes: bool = False) -> None:
        taken = self._code("order_or_quote_cancel", "quotes" if quotes else "orders")
        self.send(
            "mass-cancel",
            security_group="??",
            product_type="?",
            side="?",
            order_or_quote_cancel=taken,
        )

    def quote(self, symbol: str, bid: tuple[int, str], ask: tuple[int, str]) -> None:
        self.send("new-quote", **self._quote(symbol), **quote_fields(bid, ask))

    def reprice_quote(self, symbol: str, bid_price: str, ask_price: str) -> None:
        prices = {"bid_px": parse_price(bid_price), "ask_px": parse_price(ask_price)}
        self.send("modify-quote", **self._quote(symbol), **prices)

    def cancel_quote(self, symbol: str) -> None:
        self.send("cancel-quote", **self._quote(symbol))

    def register_client_data(self) -> None:
        """Its quotes then use them."""
        self._client_data_id = 1
        self.send("client-data", client_data_id=1, **_OWN_ACCOUNT)

    def protect(self, security_group: str, window_s: int, max_quantity: int) -> None:
        limits = {"delta_protection_time": window_s, "delta_protection_volume": max_quantity}
        self.send("delta-protection", security_group=security_group, product_type="?", **limits)

    def _security_code(self, symbol: str) -> int:
        self._require_line()
        if symbol not in self.contracts:
            raise ClientError(f"the venue has listed no contract {symbol!r}")
        return self.contracts[symbol]

    def _quote(self, symbol: str) -> Fields:
        return {
            "security_code": self._security_code(symbol),
            "client_data_id": self._client_data_id,
        }

    def _read(self, line: Line, frame: bytes) -> None:
        message, day = self._member.decode(frame), self._member.day
        reports = list(line.answer(self._member.take(message)))
        if self._passes_over(line, reports):
            return
        name, fields = message.name, message.fields
        self.latest[name] = fields
        symbol = self._symbols.get(fields.get("security_code", 0), "")
        for report in reports:
            self._on_report(report, symbol)
        match name:
            case "logon-response" if self._member.day != day:
                self._client_data_id, self.contracts = 0, {}
            case "network-status":
                self.network = fields["network_status_value"]
            case "session-status":
                self.sessions[fields["trading_session_id"]] = fields["trad_ses_status"]
            case "security-status":
                self.statuses[fields["security_code"]] = fields["security_trading_status"]
            case "security" | "security-update":
                self.contracts[fields["symbol"]] = fields["security_code"]
                self._symbols[fields["security_code"]] = fields["symbol"]
            case "security-removed":
                self.contracts.pop(fields["symbol"], None)
            case "order-status" | "quote-status" if fields["exec_type"] == "8":
                self.rejects.append(fields["ord_rej_reason"])
            case "quote-status":
                self.quotes[symbol] = [fields["display_qty"], fields["display_qty_2"]]
            case "session-reject" | "business-reject" | "cancel-reject" | "mass-cancel-reject":
                self.rejects.append(fields.get("text") or name)

    def _on_report(self, report: Report, symbol: str) -> None:
        match report.kind:
            case Kind.NOTICE:
                self.notices.append(report.text)
            case Kind.ACCEPTED | Kind.CHANGED | Kind.ENDED:
                update(self._order(report), report, symbol)
            case Kind.FILLED | Kind.BUSTED if not report.message["strategy_trd_match_id"]:
                order = self._order(report)  # and not a leg, which its strategy's report covers
                update(order, report)
                if not order.symbol and symbol in self.quotes:
                    self.quotes[symbol][report.side == "sell"] = order.open

    def _order(self, report: Report) -> MeffOrder:
        order_id = int(report.order_id)
        return self.orders.setdefault(order_id, MeffOrder(order_id, trader=self.trader))
