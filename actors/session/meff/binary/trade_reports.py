"""Trades, as binary messages. One message has both sides if both are the session's."""

from simvenue.actors.session.meff.binary.order_fields import OrderFields, Send, second
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import BUY, ON_BOOK, SELL, Order, Side, Trade, TradeKind, id_in
from simvenue.codecs.meff import states
from simvenue.codecs.meff.codec import day_number

_TRADE_TYPES = {TradeKind.LEG: "leg", TradeKind.RFQ: "rfq", TradeKind.XROLLING: "rfq"}
_TRADE_TYPES |= {TradeKind.BLOCK: "cross", TradeKind.SUPERVISION: "cross"}
_ON_BOOK = (*ON_BOOK, TradeKind.LEG)
_AUCTION = TradeKind.AUCTION
_AMOUNT_PER_PRICE = 100  # an amount has four decimals, and a price six


class TradeReports:
    def __init__(self, session: MeffLine, meff: Catalog, orders: OrderFields, send: Send) -> None:
        self._session, self._orders, self._send = session, orders, send
        self._code = meff.code

    def report(
        self,
        trade: Trade,
        buy: Order,
        sell: Order,
        code: int,
        at_ns: int,
        before: Trade | None = None,
    ) -> None:
        long_form = before is not None or trade.kind not in _ON_BOOK
        if buy.session != self._session.name:
            name, fields = "sold", self._own_side(trade, SELL, sell, long_form)
        else:
            name, fields = "bought", self._own_side(trade, BUY, buy, long_form)
            if sell.session == buy.session:
                name = "crossed"
                fields |= second(self._own_side(trade, SELL, sell, long_form))
        fields |= self._terms(trade, code, at_ns)
        fields["algo_flag"] = _data_of(buy).algorithmic or _data_of(sell).algorithmic
        if before is not None:
            fields |= {"amended_trade_type": fields["trade_type"], "exec_ref_id": before.id}
            change = "reversal" if trade.busted else "amendment"
            fields["trade_type"] = self._code("trade_type", change)
        if long_form:
            day = day_number(self._session.state.day)
            fields |= {"publish_time": at_ns, "trade_date": trade.at_ns, "trade_session_date": day}
            fields |= {"last_change_flag": 1, "amended_trade_date": day if before else 0}
            name += "-off-book"
        self._send(name, fields)

    def _terms(self, trade: Trade, code: int, at_ns: int) -> Fields:
        contract = trade.contract
        assert contract is not None
        kind = _TRADE_TYPES.get(trade.kind, "strategy" if contract.legs else "book")
        amount = trade.price * trade.quantity * contract.multiplier / _AMOUNT_PER_PRICE
        return {
            "security_code": code,
            "time": at_ns,
            "market_segment_id": states.SEGMENT,
            "trading_session_id": states.TRADING_SESSIONS[contract.hours],
            "trd_match_id": trade.id,
            "trade_type": self._code("trade_type", kind),
            "last_px": trade.price,
            "last_qty": trade.quantity,
            "gross_trade_amt": round(amount),
            "designation": "2" if trade.kind is _AUCTION else "1",
            "market_mechanism": "0" if trade.kind in _ON_BOOK else "6" if kind == "rfq" else "1",
            "strategy_trd_match_id": trade.parent,
        }

    def _own_side(self, trade: Trade, side: Side, order: Order, long_form: bool) -> Fields:
        fields = self._orders.of(order)
        fields["ccp_code"], fields["order_security_code"] = "1", order.code
        if trade.aggressor is not None:
            fields["aggressor_indicator"] = "A" if side is trade.aggressor else "P"
        if long_form:
            fields |= {"member": order.member, "trader": self._session.trader.code}
            fields |= self._record_keeping(_data_of(order))
        return fields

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
    return order.terms.client_data or NO_CLIENT_DATA
