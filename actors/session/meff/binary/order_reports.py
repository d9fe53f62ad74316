"""Events about orders, quotes and parameters, as binary messages."""

from collections.abc import Callable

from simvenue.actors.session.meff.binary import requests
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.derivatives import rules
from simvenue.codecs.events import unit as events
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import (
    ON_BOOK,
    Cause,
    Memo,
    Order,
    Reason,
    Side,
    Status,
    Trade,
    TradeKind,
    id_in,
)
from simvenue.codecs.meff import states
from simvenue.codecs.meff.codec import NO_PRICE, MeffCodec, day_number
from simvenue.codecs.quotes import QuoteChange, Quoted
from simvenue.codecs.value import Event

# It is given more fields than a message has, and takes those that it needs.
Send = Callable[[str, Fields], None]

_TRADE_TYPES = {TradeKind.LEG: "leg", TradeKind.RFQ: "rfq", TradeKind.XROLLING: "rfq"}
_TRADE_TYPES |= {TradeKind.BLOCK: "cross", TradeKind.SUPERVISION: "cross"}
_BUSINESS_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: "security",
    Reason.UNKNOWN_CLIENT_DATA: "client_data",
}
_AMOUNT_PER_PRICE = 100  # an amount has four decimals, and a price six
_NO_DATA = ClientData()


class OrderReports:
    def __init__(self, session: MeffLine, codec: MeffCodec, send: Send) -> None:
        self._session, self._codec, self._send = session, codec, send
        self._code = codec.meff.code

    def report(self, event: Event, at_ns: int) -> bool:
        """False if it is of another kind."""
        match event:
            case events.OrderAccepted():
                self._send("order-status", self._order(event.order, "new") | {"time": at_ns})
            case events.Traded():
                self._trade(event.trade, event.buy, event.sell, event.buy.code, at_ns)
            case events.OrderModified(order, _, by_supervision):
                why = self._code("modification", _change(event))
                fields = self._order(order, "modified", asked=not by_supervision)
                self._send("order-status", fields | {"time": at_ns, "ord_rej_reason": why})
            case events.OrderEnded():
                self._send("order-status", self._ended(event) | {"time": at_ns})
            case events.TradeAmended(trade, buy, sell, before):
                self._trade(trade, buy, sell, buy.code, at_ns, before)
            case events.LegTraded(trade, buy, sell, code):
                self._trade(trade, buy, sell, code, at_ns, trade if trade.busted else None)
            case Quoted(_, _, memo, _, bid, ask):
                request = self._request(memo).fields
                self._quote(self._side(bid), self._side(ask), request["request_id"], at_ns)
            case rules.Registered(command):
                self._acknowledge(self._request(command.memo), accepted=True)
            case events.Rejected(command, reason, text, order):
                if command.memo and command.memo[0]:
                    self.reject(self._request(command.memo), reason, text, at_ns, order)
            case _:
                return False
        return True

    def cancelled_quote(self, sides: list[events.OrderEnded], at_ns: int) -> None:
        ended = {each.order.terms.side: self._ended(each) for each in sides}
        self._quote(ended.get(Side.BUY, {}), ended.get(Side.SELL, {}), 0, at_ns)

    def mass_cancel(self, command: MassCancel, at_ns: int) -> None:
        taken = {False: "orders", True: "quotes", None: "both"}[command.scope.quotes]
        fields = {
            "time": at_ns,
            "trading_unit": 1,
            "order_or_quote_cancel": self._code("order_or_quote_cancel", taken),
            "request_id": self._request_id(command.memo),
            "mass_cancel_response": self._code(
                "mass_cancel_response", taken.replace("both", "orders")
            ),
        }
        self._send("mass-cancel-done", fields)

    def reject(
        self, request: Message, reason: Reason, text: str, at_ns: int, order: Order | None = None
    ) -> None:
        given = request.fields | {"time": at_ns}
        why = self._codec.meff.codes["rejection"].get(reason, self._code("rejection", "other"))
        refused = {"ord_status": self._code("ord_status", "rejected"), "ord_rej_reason": why}
        refused["exec_type"] = self._code("exec_type", "rejected")
        if request.name in requests.PARAMETERS:
            self._acknowledge(request, accepted=False)
        elif request.name == "mass-cancel":
            cause = "permission" if reason is Reason.PERMISSION else "data"
            given["mass_cancel_reject_reason"] = self._code("mass_cancel_reject_reason", cause)
            self._send("mass-cancel-reject", given | {"trading_unit": 1})
        elif reason in _BUSINESS_REASONS or request.name in requests.QUOTES[1:]:
            code = self._code("business_reject_reason", _BUSINESS_REASONS.get(reason, "quote"))
            given["ref_msg_type"] = int(self._codec.meff.layouts[request.name].code, 16)
            self._send("business-reject", given | {"business_reject_reason": code, "text": text})
        elif request.name in requests.NEW_ORDERS:
            self._send("order-status", given | refused)
        elif request.name in requests.QUOTES:
            bid = refused | {"price": given["bid_px"], "order_qty": given["bid_size"]}
            ask = refused | {"price": given["ask_px"], "order_qty": given["ask_size"]}
            self._send("quote-status", given | bid | _second(ask))
        else:
            asked = "cancel" if request.name == "cancel" else "modify"
            given["cxl_rej_response_to"] = self._code("cxl_rej_response_to", asked)
            if reason is Reason.QUANTITY and order and 0 < given["order_qty"] <= order.filled:
                why = self._code("rejection", "not_above_filled")
            status = self._status(order) if order else refused["ord_status"]
            self._send("cancel-reject", given | {"ord_status": status, "cxl_rej_reason": why})

    def _request(self, memo: Memo) -> Message:
        """An order that the operator entered has none."""
        return self._codec.decode(memo[0].encode("latin-1")) if memo else Message("", {})

    def _request_id(self, memo: Memo) -> int:
        if not memo:
            return 0
        frame = memo[0].encode("latin-1")
        return self._codec.meff.layout_of(frame).read(frame, "request_id") or 0

    def _acknowledge(self, request: Message, *, accepted: bool) -> None:
        self._send(f"{request.name}-ack", request.fields | {"status": int(accepted)})

    def _status(self, order: Order) -> str | int:
        if order.open:
            return self._code("ord_status", "part_filled" if order.filled else "open")
        names = {Status.FILLED: "filled", Status.EXPIRED: "expired"}
        cancelled = "cancelled_after_fill" if order.filled else "cancelled"
        return self._code("ord_status", names.get(order.status, cancelled))

    def _order(self, order: Order, exec_type: str = "new", *, asked: bool = True) -> Fields:
        terms, own_id = order.terms, id_in(order.client_id.partition(".")[2])
        return {
            "security_code": order.code,
            "secondary_order_id": order.id,
            "entry_date": day_number(order.entry_day),
            "side": self._code("side", terms.side),
            "priority": order.priority,
            "price": NO_PRICE if terms.price is None else terms.price,
            "display_qty": order.shown,
            "order_id": own_id or 0,
            "secondary_exec_id": order.version,
            "order_qty": terms.quantity,
            "ord_status": self._status(order),
            "exec_type": self._code("exec_type", exec_type),
            "request_id": self._request_id(order.memo) if asked else 0,
            "client_data_id": terms.client_data.key if terms.client_data else 0,
        }

    def _ended(self, event: events.OrderEnded) -> Fields:
        exec_type = "expired" if event.cause is Cause.EXPIRY else "cancelled"
        asked = event.cause in (Cause.MEMBER, Cause.NOT_EXECUTABLE)
        fields = self._order(event.order, exec_type, asked=asked)
        return fields | {"ord_rej_reason": self._code("ending", event.cause)}

    def _side(self, change: QuoteChange) -> Fields:
        if change.after is None:
            return {}
        if not change.after.open:
            return self._ended(events.OrderEnded(change.after, Cause.MEMBER))
        return self._order(change.after, "modified" if change.before else "new")

    def _quote(self, bid: Fields, ask: Fields, request_id: int, at_ns: int) -> None:
        shared = {name: (bid or ask)[name] for name in ("security_code", "client_data_id")}
        sides = {"price": NO_PRICE} | bid | _second({"price": NO_PRICE} | ask)
        self._send("quote-status", sides | shared | {"request_id": request_id, "time": at_ns})

    def _trade(
        self,
        trade: Trade,
        buy: Order,
        sell: Order,
        code: int,
        at_ns: int,
        before: Trade | None = None,
    ) -> None:
        sides = [
            (s, o)
            for s, o in ((Side.BUY, buy), (Side.SELL, sell))
            if o.session == self._session.name
        ]
        contract = trade.contract
        assert contract is not None
        own = [self._own_side(trade, *each) for each in sides]
        name = "crossed" if len(own) > 1 else "bought" if sides[0][0] is Side.BUY else "sold"
        on_book = trade.kind in (*ON_BOOK, TradeKind.LEG)
        kind = _TRADE_TYPES.get(trade.kind, "strategy" if trade.has_legs else "book")
        fields = own[0] | (_second(own[1]) if len(own) > 1 else {})
        fields |= {
            "security_code": code,
            "time": at_ns,
            "market_segment_id": states.SEGMENT,
            "trading_session_id": states.TRADING_SESSIONS[contract.hours],
            "trd_match_id": trade.id,
            "trade_type": self._code("trade_type", kind),
            "last_px": trade.price,
            "last_qty": trade.quantity,
            "gross_trade_amt": round(
                trade.price * trade.quantity * contract.multiplier / _AMOUNT_PER_PRICE
            ),
            "designation": "2" if trade.kind is TradeKind.AUCTION else "1",
            "market_mechanism": "0" if on_book else "6" if kind == "rfq" else "1",
            "algo_flag": any(_data_of(each).algorithmic for each in (buy, sell)),
            "strategy_trd_match_id": trade.parent,
        }
        if before is not None:
            fields |= {"amended_trade_type": fields["trade_type"], "exec_ref_id": before.id}
            fields["trade_type"] = self._code(
                "trade_type", "reversal" if trade.busted else "amendment"
            )
        if before is not None or not on_book:
            day = day_number(self._session.state.day)
            fields |= {"publish_time": at_ns, "trade_date": trade.at_ns, "trade_session_date": day}
            fields |= {"last_change_flag": 1, "amended_trade_date": day if before else 0}
            name += "-off-book"
        self._send(name, fields)

    def _own_side(self, trade: Trade, side: Side, order: Order) -> Fields:
        aggressor = "" if trade.aggressor is None else "A" if side is trade.aggressor else "P"
        fields = {"ccp_code": "1", "aggressor_indicator": aggressor, "member": order.member}
        fields |= {"trader": self._session.trader.code} | self._record_keeping(_data_of(order))
        return self._order(order) | fields | {"order_security_code": order.code}

    def _record_keeping(self, data: ClientData) -> Fields:
        persistence = "cancel" if data.cancel_on_disconnect else "keep"
        return {
            "algorithmic_trade_indicator": data.algorithmic,
            "client_id": id_in(data.client) or 0,
            "account": data.account,
            "dea_flag": data.dea,
            "decisor_id": id_in(data.decision_maker) or 0,
            "executor_id": id_in(data.executor) or 0,
            "liquidity_provision_activity": data.liquidity_provision,
            "last_capacity": self._code("last_capacity", data.capacity) if data.capacity else "",
            "self_match_prevention_id": id_in(data.self_match_id) or 0,
            "persistence": self._code("persistence", persistence),
            "self_match_prevention_type": self._code("self_match_prevention_type", data.self_match),
        }


def _data_of(order: Order) -> ClientData:
    return order.terms.client_data or _NO_DATA


def _second(fields: Fields) -> Fields:
    return {f"{name}_2": value for name, value in fields.items()}


def _change(event: events.OrderModified) -> str:
    repriced, larger = (
        event.price_before != event.order.terms.price,
        event.order.open > event.open_before,
    )
    if repriced:
        return "price_and_quantity" if larger else "price"
    return "quantity" if larger else "priority_kept"
