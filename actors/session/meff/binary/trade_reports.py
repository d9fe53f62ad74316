"""Trades, as binary messages. One message has both sides if both are the session's."""

from functools import cached_property

from simvenue.actors.session.meff.binary.order_fields import (
    ORDER_FIELDS,
    OrderFields,
    Send,
    second,
    second_name,
)
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.fixed.packing import Pack
from simvenue.codecs.market import BUY, ON_BOOK, SELL, Order, Side, Trade, TradeKind, id_in
from simvenue.codecs.meff import states
from simvenue.codecs.meff.codec import MeffCodec, day_number

_TRADE_FIELDS = (
    *("security_code", "time", "market_segment_id", "trading_session_id", "trd_match_id"),
    *("trade_type", "last_px", "last_qty", "gross_trade_amt", "designation", "market_mechanism"),
    *("strategy_trd_match_id", "algo_flag"),
)
_SIDE_FIELDS = (*ORDER_FIELDS, "ccp_code", "order_security_code", "aggressor_indicator")
_TRADE_TYPES = {TradeKind.LEG: "leg", TradeKind.RFQ: "rfq", TradeKind.XROLLING: "rfq"}
_TRADE_TYPES |= {TradeKind.BLOCK: "cross", TradeKind.SUPERVISION: "cross"}
_ON_BOOK = (*ON_BOOK, TradeKind.LEG)
_AUCTION = TradeKind.AUCTION
_AMOUNT_PER_PRICE = 100  # an amount has four decimals, and a price six


class TradeReports:
    def __init__(
        self, session: MeffLine, codec: MeffCodec, orders: OrderFields, send: Send
    ) -> None:
        self._session, self._orders, self._send = session, orders, send
        self._codec, self._code = codec, codec.meff.code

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
        fields.update(zip(_TRADE_FIELDS, self._terms(trade, buy, sell, code, at_ns), strict=True))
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

    def write(self, number: int, trade: Trade, buy: Order, sell: Order, at_ns: int) -> bytes:
        """The frame that `report` would send of a new trade on the book."""
        name, terms = self._session.name, self._terms(trade, buy, sell, buy.code, at_ns)
        sold, bought, crossed = self._packers
        if buy.session != name:
            return sold(number, *self._side(trade, SELL, sell), *terms)
        if sell.session != name:
            return bought(number, *self._side(trade, BUY, buy), *terms)
        return crossed(number, *self._side(trade, BUY, buy), *self._side(trade, SELL, sell), *terms)

    @cached_property
    def _packers(self) -> tuple[Pack, Pack, Pack]:
        packer, both = self._codec.packer, (*_SIDE_FIELDS, *map(second_name, _SIDE_FIELDS))
        return (
            packer("sold", "sequence", *_SIDE_FIELDS, *_TRADE_FIELDS),
            packer("bought", "sequence", *_SIDE_FIELDS, *_TRADE_FIELDS),
            packer("crossed", "sequence", *both, *_TRADE_FIELDS),
        )

    def _terms(
        self, trade: Trade, buy: Order, sell: Order, code: int, at_ns: int
    ) -> tuple[object, ...]:
        """The values of _TRADE_FIELDS."""
        contract = trade.contract
        assert contract is not None
        kind = _TRADE_TYPES.get(trade.kind, "strategy" if contract.legs else "book")
        return (
            code,
            at_ns,
            states.SEGMENT,
            states.TRADING_SESSIONS[contract.hours],
            trade.id,
            self._code("trade_type", kind),
            trade.price,
            trade.quantity,
            round(trade.price * trade.quantity * contract.multiplier / _AMOUNT_PER_PRICE),
            "2" if trade.kind is _AUCTION else "1",
            "0" if trade.kind in _ON_BOOK else "6" if kind == "rfq" else "1",
            trade.parent,
            _data_of(buy).algorithmic or _data_of(sell).algorithmic,
        )

    def _side(self, trade: Trade, side: Side, order: Order) -> tuple[object, ...]:
        """The values of _SIDE_FIELDS."""
        role = "A" if side is trade.aggressor else "P" if trade.aggressor else ""
        return (*self._orders.values(order), "1", order.code, role)

    def _own_side(self, trade: Trade, side: Side, order: Order, long_form: bool) -> Fields:
        fields: Fields = dict(zip(_SIDE_FIELDS, self._side(trade, side, order), strict=True))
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
