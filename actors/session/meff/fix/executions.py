"""The fields of MEFF's execution reports. A `time` is the encoded TransactTime."""

from functools import lru_cache

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import ORDER_TYPES, SIDE_CODES
from simvenue.actors.session.fix.executions import plain_progress, price, status_code
from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields, prefixes, template
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import SOH
from simvenue.codecs.market import BUY, SELL, Order, Side, Terms, Trade, TradeKind
from simvenue.codecs.prices import format_price

Report = tuple[str, str]  # a route and a body

_TYPE_CODES = {kind: code for code, kind in ORDER_TYPES.items()}
_VALIDITY_FIELDS = {
    each: fields((Tag.TimeInForce, code)) for code, each in codes.VALIDITIES.items()
}
_BLOCK_KIND = TradeKind.BLOCK
_NEGOTIATED = (TradeKind.BLOCK, TradeKind.RFQ)
_TRADE, _TRADE_CANCEL = "FH"  # ExecType
_ERROR_TRADE, _AMENDED, _BLOCK = 24, 9000, 1  # TrdType and TrdSubType
_LEG, _STRATEGY = 2, 3  # MultiLegReportingType
_NO_AVERAGE = format_price(0)
_TERMS = template(Tag.OrderQty, Tag.OrdType)
_ORDER_ID, _EXEC_ID, _CLIENT_ID = prefixes(Tag.OrderID, Tag.ExecID, Tag.ClOrdID)
_EXEC_TYPE, _STATUS, _MATCH_ID = prefixes(Tag.ExecType, Tag.OrdStatus, Tag.TrdMatchID)
_AGGRESSOR, _PASSIVE = (fields((Tag.AggressorIndicator, flag)) for flag in "YN")


class ExecutionWriter:
    def __init__(self, session: MeffGate) -> None:
        self._session = session
        self.traders = {s.name: s.trader.code for s in session.venue.sessions.values() if s.trader}
        self._form = lru_cache(maxsize=1024)(self._write_form)

    def fills(self, event: events.Traded | events.TradeAmended, time: str) -> list[Report]:
        trade, session = event.trade, self._session
        sides = (event.sell, event.buy) if trade.aggressor is BUY else (event.buy, event.sell)
        last, reports = _last(trade), []
        for order in sides:
            if order.session == session.name or session.line.is_mine(order):
                reports.append(self._fill(trade, order, order.terms.side, last, time))
        return reports

    def leg_fills(self, event: events.LegTraded, time: str) -> list[Report]:
        trade, sides = event.trade, ((event.buy, BUY), (event.sell, SELL))
        return [
            self._fill(
                trade, order, side, _last(trade), time, _named(trade.symbol, event.code, side)
            )
            for order, side in sides
            if self._session.line.is_mine(order)
        ]

    def execution(
        self,
        order: Order,
        exec_type: str,
        time: str,
        extra: str = "",
        exec_id: str = "",
        origin: Origin | None = None,
        named: str = "",
    ) -> Report:
        """Unless they are given, the origin and the named contract and side are the order's."""
        if origin is None:
            origin = Origin.of_memo(order.memo, self._session.name) if order.memo else NO_ORIGIN
        if origin.echo and (not order.quote or origin.type == MsgType.OrderStatusRequest):
            extra += origin.echo
        own, asked, tail = self._form(order.terms, order.code, order.member, order.session)
        number, client_id = str(order.id), order.client_id
        return origin.route, (
            f"{_ORDER_ID}{number}\x01{_EXEC_ID}{exec_id or f'E{number}.{order.version}'}\x01"
            f"{_EXEC_TYPE}{exec_type}\x01{_STATUS}{status_code(order)}\x01{named or own}{asked}"
            f"{plain_progress(order, _NO_AVERAGE)}{time}"
            f"{extra}{client_id and _CLIENT_ID}{client_id}{client_id and SOH}{tail}"
        )

    def _fill(
        self, trade: Trade, order: Order, side: Side, extra: str, time: str, named: str = ""
    ) -> Report:
        exec_id, before = executions.fill_ids(trade, side)
        if before:
            extra += fields((Tag.ExecRefID, before), (Tag.TrdType, _ERROR_TRADE))
            extra += fields((Tag.TrdSubType, None if trade.busted else _AMENDED))
        elif trade.kind is _BLOCK_KIND:
            extra += fields((Tag.TrdType, _BLOCK))
        if trade.aggressor is not None:
            extra += _AGGRESSOR if side is trade.aggressor else _PASSIVE
        if trade.parent:
            extra += fields(
                (Tag.MultiLegReportingType, _LEG), (Tag.StrategyTrdMatchID, trade.parent)
            )
        elif trade.contract is not None and trade.contract.legs:
            extra += fields((Tag.MultiLegReportingType, _STRATEGY))
        if not named and trade.symbol != order.terms.symbol:
            named = _named(trade.symbol, order.code, side)
        origin = None
        if trade.kind in _NEGOTIATED and not before:
            origin = Origin(self._session.taken.deal_route)
        exec_type = _TRADE_CANCEL if trade.busted else _TRADE
        return self.execution(order, exec_type, time, extra, exec_id, origin, named)

    def _write_form(self, terms: Terms, code: int, member: str, session: str) -> tuple[str, ...]:
        """What its reports repeat: the contract and the side, the size, and the rest."""
        tail = executions.limit(terms)
        if terms.stop_price is not None:
            tail += fields((Tag.StopPx, price(terms.stop_price)))
        tail += _VALIDITY_FIELDS.get(terms.validity, "")
        if terms.min_quantity or terms.display_quantity:
            tail += executions.special_quantities(terms)
        tail += records(member, self.traders.get(session, ""), terms.client_data)
        asked = _TERMS(terms.quantity, _TYPE_CODES[terms.type])
        return _named(terms.symbol, code, terms.side), asked, tail


def _last(trade: Trade) -> str:
    return f"{executions.last_fill(trade)}{_MATCH_ID}{trade.id}\x01"


@lru_cache(maxsize=1024)
def _named(symbol: str, code: int, side: Side) -> str:
    return writing.contract(symbol, code) + fields((Tag.Side, SIDE_CODES[side]))


@lru_cache(maxsize=1024)
def records(member: str, trader: str, data: ClientData | None) -> str:
    """The record-keeping fields and the parties, which few of a trader's orders differ in."""
    data = data or NO_CLIENT_DATA
    provision = fields(
        (Tag.OrderAttributeType, codes.LIQUIDITY_PROVISION), (Tag.OrderAttributeValue, "Y")
    )
    return (
        fields(
            (Tag.Account, data.account),
            (Tag.ExecInst, codes.CANCEL_ON_DISCONNECT if data.cancel_on_disconnect else None),
            (Tag.LastCapacity, code_of(codes.CAPACITIES, data.capacity)),
            (Tag.OrderOrigination, codes.DEA if data.dea else None),
            (Tag.SelfMatchPreventionID, data.self_match_id),
            (Tag.AlgorithmicTradeIndicator, 1 if data.algorithmic else None),
        )
        + writing.group(Tag.NoOrderAttributes, [provision] * data.liquidity_provision)
        + (writing.stipulation(codes.RETAIL, "Y") if data.retail else "")
        + writing.parties(
            (member, Role.MEMBER),
            (trader, Role.TRADER),
            (data.client, Role.CLIENT),
            (data.decision_maker, Role.DECISION_MAKER),
            (data.executor, Role.EXECUTOR),
        )
    )
