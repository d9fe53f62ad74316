"""A trader on MEFF's binary API."""

import itertools
import time
from collections.abc import Sequence

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.meff.codec import MeffCodec, framer
from simvenue.codecs.prices import parse_price
from simvenue.ops.clients.base import ClientError, Line, RefusedError, SideName
from simvenue.ops.clients.meff.base import MeffClient, MeffOrder
from simvenue.ops.config import load_layouts

_ALL_SUBSCRIPTIONS = 0b0111_1000
_UNNUMBERED = ("logon-response", "logout-response", "heartbeat", "network-status", "session-reject")
_OWN_ACCOUNT = {"last_capacity": "D", "decisor_id": 1001, "executor_id": 1002}
_TRADES = ("bought", "sold", "crossed")


class MeffBinaryClient(MeffClient):
    """It trades for its own account. The logon states no limit, so give `max_rate`."""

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
    ) -> None:
        super().__init__(ports, user, password, taic, host, timeout_s)
        self.max_rate = max_rate
        self.latest: dict[str, Fields] = {}  # the last message of each name
        self._codec = MeffCodec(layouts or load_layouts())
        self._code = self._codec.meff.code
        self._ids = itertools.count(time.time_ns() // 10**6 % 10**9)
        self._symbols: dict[int, str] = {}
        self._client_data_id = self._day = 0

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
            self.line = Line(self, self.ports[secondary], framer(), self._read)
            self._say(
                "logon",
                username=self.user,
                password=self.password,
                software_name=self.taic,
                expected_sequence_number=expected,
                subscriptions=_ALL_SUBSCRIPTIONS,
            )
        self.wait(lambda: self.latest.keys() & {"logon-response", "logout-response"}, self.line)
        if "logon-response" not in self.latest:
            raise RefusedError(self.latest["logout-response"]["logout_reason"])
        self.wait(lambda: "session-status" in self.latest or self.network != 1, self.line)

    def log_out(self) -> None:
        self._say("logout")
        self.wait(lambda: "logout-response" in self.latest, self.line)
        self.close()

    def send(self, name: str, **fields: object) -> None:
        """Any request, by its name and fields in the layouts."""
        self._pace()
        self._say(name, request_id=next(self._ids), **fields)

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
        persistence = self._code("persistence", "cancel" if cancel_on_disconnect else "keep")
        fields = self._terms(symbol, side, quantity, price) | _OWN_ACCOUNT
        fields |= {"time_in_force": self._code("time_in_force", validity), "account": account}
        self.send(
            "new-order-with-data", order_id=next(self._ids), persistence=persistence, **fields
        )

    def modify(self, order: MeffOrder, quantity: int, price: str) -> None:
        terms = self._terms(order.symbol, order.side, quantity, price)
        self.send("modify", order_id=int(order.client_id), **terms)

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
        prices = {"bid_px": parse_price(bid[1]), "ask_px": parse_price(ask[1])}
        self.send("new-quote", **self._quote(symbol), bid_size=bid[0], ask_size=ask[0], **prices)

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

    def _terms(self, symbol: str, side: SideName, quantity: int, price: str) -> Fields:
        named = {"security_code": self._security_code(symbol), "side": self._code("side", side)}
        return named | {"order_qty": quantity, "price": parse_price(price)}

    def _quote(self, symbol: str) -> Fields:
        return {
            "security_code": self._security_code(symbol),
            "client_data_id": self._client_data_id,
        }

    def _say(self, name: str, **fields: object) -> None:
        with self.changed:
            self._require_line().send(self._codec.encode(name, **fields))

    def _read(self, _: Line, frame: bytes) -> None:
        message = self._codec.decode(frame)
        name, fields = message.name, message.fields
        if name not in _UNNUMBERED and not self._is_new(fields["sequence"]):
            return
        self.latest[name] = fields
        symbol = self._symbols.get(fields.get("security_code", 0), "")
        match name:
            case "logon-response" if fields["session_date"] != self._day:
                self._day, self.last_sequence, self._client_data_id = fields["session_date"], 0, 0
                self.contracts = {}
            case "heartbeat":
                self._say("heartbeat")
            case "news":
                self.notices.append(fields["text"])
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
            case "order-status":
                self._on_status(fields, symbol)
            case "quote-status":
                self.quotes[symbol] = [fields["display_qty"], fields["display_qty_2"]]
            case "session-reject" | "business-reject" | "cancel-reject" | "mass-cancel-reject":
                self.rejects.append(fields.get("text") or name)
            case _ if name.startswith(_TRADES):
                self._on_trade(name, fields, symbol)

    def _on_status(self, fields: Fields, symbol: str) -> None:
        order = self._order(fields["secondary_order_id"])
        order.client_id, order.symbol = str(fields["order_id"]), symbol
        order.side = "buy" if fields["side"] == self._code("side", "buy") else "sell"
        order.cancelled += order.open * (fields["exec_type"] in "BX")
        order.open = fields["display_qty"]

    def _on_trade(self, name: str, fields: Fields, symbol: str) -> None:
        if fields["strategy_trd_match_id"]:  # a leg, which its strategy's own report accounts for
            return
        for suffix in ("", "_2") if name.startswith("crossed") else ("",):
            order = self._order(fields[f"secondary_order_id{suffix}"])
            order.trades[fields["trd_match_id"]] = fields["last_qty"] * (
                fields["trade_type"] != "X"
            )
            order.open = fields[f"display_qty{suffix}"]
            if not order.symbol and symbol in self.quotes:
                self.quotes[symbol][bool(suffix) or name.startswith("sold")] = order.open

    def _order(self, order_id: int) -> MeffOrder:
        return self.orders.setdefault(order_id, MeffOrder(order_id, trader=self.trader))
