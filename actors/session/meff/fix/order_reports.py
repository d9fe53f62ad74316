"""Events about orders and quotes, as reports of executions, quotes and mass cancels."""

from functools import lru_cache

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import ALL_ORDERS, ORDER_TYPES, SIDE_CODES
from simvenue.actors.session.fix.executions import original_id, price, status_code, time_and_text
from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields, prefixes, template
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import BUY, Cause, Memo, Order, Side, Trade, TradeKind
from simvenue.codecs.prices import format_price
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.value import Event

_TYPE_CODES = {kind: code for code, kind in ORDER_TYPES.items()}
_VALIDITY_FIELDS = {
    each: fields((Tag.TimeInForce, code)) for code, each in codes.VALIDITIES.items()
}
_BLOCK_KIND = TradeKind.BLOCK
_NEGOTIATED = (TradeKind.BLOCK, TradeKind.RFQ)
_TRADE, _TRADE_CANCEL, STATUS, _TRIGGERED = "FHIL"  # ExecType
_ERROR_TRADE, _AMENDED, _BLOCK = 24, 9000, 1  # TrdType and TrdSubType
_ACCEPTED, _CANCELLED, _NOT_FOUND = 0, 4, 9  # QuoteStatus
_LEG, _STRATEGY = 2, 3  # MultiLegReportingType
_QUOTE_TAGS = {Side.BUY: (Tag.BidPx, Tag.BidSize), Side.SELL: (Tag.OfferPx, Tag.OfferSize)}
_BY_SUPERVISION = fields((Tag.Text, executions.BY_SUPERVISION))
_NO_AVERAGE = format_price(0)
_STATE = template(Tag.ExecType, Tag.OrdStatus)
_TERMS = template(Tag.OrderQty, Tag.OrdType)
[_MATCH_ID] = prefixes(Tag.TrdMatchID)
_AGGRESSOR, _PASSIVE = (fields((Tag.AggressorIndicator, flag)) for flag in "YN")


class OrderReports:
    def __init__(self, session: MeffGate) -> None:
        self._session = session
        self._traders = {s.name: s.trader.code for s in session.venue.sessions.values() if s.trader}
        self._quote_cancel = NO_ORIGIN  # whose cancellations are being reported

    def report(self, event: Event, at_ns: int) -> bool:
        """False if it is of another kind."""
        match event:
            case events.OrderAccepted():
                self._execution(event.order, executions.NEW, at_ns)
            case events.Traded() | events.TradeAmended():
                trade, buy, sell = event.trade, event.buy, event.sell
                sides = (sell, buy) if trade.aggressor is BUY else (buy, sell)
                for order in filter(self._session.line.is_mine, sides):
                    self._fill(trade, order, order.terms.side, order.code, at_ns)
            case events.LegTraded(trade, buy, sell, code):
                for order, side in ((buy, Side.BUY), (sell, Side.SELL)):
                    if self._session.line.is_mine(order):
                        self._fill(trade, order, side, code, at_ns)
            case events.OrderEnded(order, cause, text):
                extra = original_id(order) if cause is Cause.MEMBER else ""
                self._execution(order, status_code(order), at_ns, extra + fields((Tag.Text, text)))
            case events.OrderModified(order, _, by_supervision):
                extra = _BY_SUPERVISION if by_supervision else original_id(order)
                self._execution(order, executions.REPLACED, at_ns, extra)
            case events.OrderTriggered(order):
                self._execution(order, _TRIGGERED, at_ns)
            case events.OrderPriced(order):
                extra = fields((Tag.ExecRestatementReason, executions.REPRICED))
                self._execution(order, executions.RESTATED, at_ns, extra)
            case events.StatusGiven(order, memo):
                self.status(order, memo, at_ns, "")
            case Quoted(_, quote_id, memo, _, bid, ask):
                after = [each.after for each in (bid, ask) if each.after is not None]
                self._quote_status(quote_id, after, "", at_ns, self._origin(memo))
            case _:
                return False
        return True

    def status(self, order: Order, memo: Memo, at_ns: int, extra: str) -> None:
        origin = self._origin(memo)
        if origin.type in ("", MsgType.OrderStatusRequest) and not order.quote:
            origin = origin._replace(echo=origin.echo + self._origin(order.memo).echo)
        self._execution(order, STATUS, at_ns, extra, executions.STATUS_EXEC_ID, origin=origin)

    def duplicate(self, order: Order, memo: Memo, at_ns: int, exec_id: str, extra: str) -> None:
        """The reject of a new order whose id is this one's."""
        origin = self._origin(memo)
        self._execution(order, executions.REJECTED, at_ns, extra, exec_id, origin=origin)

    def cancelled_quote(self, sides: list[events.OrderEnded], at_ns: int) -> None:
        ended, asked = [each.order for each in sides], sides[0].cause is Cause.MASS_CANCEL
        origin = self._origin(ended[0].memo)
        if asked and ended[0].session == self._session.name and self._quote_cancel.memo:
            origin = self._quote_cancel
        self._quote_status(ended[0].client_id, ended, sides[0].text, at_ns, origin)

    def mass_cancel(self, command: MassCancel, count: int, at_ns: int) -> None:
        """A quote cancel is answered quote by quote, and by itself only if it finds none."""
        kind, detail = command.memo[:2] or (MsgType.OrderMassCancelRequest, ALL_ORDERS)
        origin = self._quote_cancel = self._origin(command.memo)
        if kind == MsgType.OrderMassCancelRequest:
            self._quote_cancel = NO_ORIGIN
            self.mass_cancel_report(command.request_id, detail, count, at_ns, origin)
        elif not count:
            body = fields((Tag.QuoteID, detail), (Tag.Symbol, command.scope.symbol))
            body += fields((Tag.QuoteStatus, _NOT_FOUND))
            body += time_and_text(at_ns, "There is no such quote")
            self._session.send_private(MsgType.QuoteStatusReport, body + origin.echo, origin.route)

    def mass_cancel_report(
        self, request_id: str, kind: str, count: int, at_ns: int, origin: Origin, text: str = ""
    ) -> None:
        report_id = f"M{self._session.filing.sent_count}"
        body = fields(
            (Tag.ClOrdID, request_id),
            (Tag.OrderID, report_id),
            (Tag.MassActionReportID, report_id),
            (Tag.TotalAffectedOrders, count),
            (Tag.MassCancelRequestType, kind),
            (Tag.MassCancelResponse, kind),
        )
        body += time_and_text(at_ns, text) + origin.echo
        self._session.answer(MsgType.OrderMassCancelReport, body, origin.route)

    def _origin(self, memo: Memo) -> Origin:
        return Origin.of_memo(memo, self._session.name)

    def _quote_status(
        self, quote_id: str, sides: list[Order], text: str, at_ns: int, origin: Origin
    ) -> None:
        first, live = sides[0], any(each.open for each in sides)
        body = fields((Tag.QuoteID, quote_id)) + writing.contract(first.terms.symbol, first.code)
        for order in sides:
            price_tag, size_tag = _QUOTE_TAGS[order.terms.side]
            body += fields((price_tag, price(order.terms.price)), (size_tag, order.open))
        status = _ACCEPTED if live else _CANCELLED  # the two fields have the same codes
        body += fields((Tag.QuoteStatus, status), (Tag.OrdStatus, status))
        body += time_and_text(at_ns, text) + origin.echo
        body += _records(first.member, self._traders.get(first.session, ""), None)
        self._session.send_private(MsgType.QuoteStatusReport, body, origin.route)

    def _fill(self, trade: Trade, order: Order, side: Side, code: int, at_ns: int) -> None:
        exec_id, before = executions.fill_ids(trade, side)
        extra = f"{executions.last_fill(trade)}{_MATCH_ID}{trade.id}\x01"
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
        elif trade.has_legs:
            extra += fields((Tag.MultiLegReportingType, _STRATEGY))
        named = _named(trade.symbol, code, side)
        origin = None
        if trade.kind in _NEGOTIATED and not before:
            origin = Origin(self._session.taken.deal_route)
        exec_type = _TRADE_CANCEL if trade.busted else _TRADE
        self._execution(order, exec_type, at_ns, extra, exec_id, named, origin)

    def _execution(
        self,
        order: Order,
        exec_type: str,
        at_ns: int,
        extra: str = "",
        exec_id: str = "",
        named: str = "",
        origin: Origin | None = None,
    ) -> None:
        """Busy, and so its usual fields come from templates."""
        terms = order.terms
        if origin is None:
            origin = self._origin(order.memo) if order.memo else NO_ORIGIN
        if not order.quote or origin.type == MsgType.OrderStatusRequest:
            extra += origin.echo
        named = named or _named(terms.symbol, order.code, terms.side)
        extra += executions.client_id_and_price(order)
        if terms.stop_price is not None:
            extra += fields((Tag.StopPx, price(terms.stop_price)))
        extra += _VALIDITY_FIELDS.get(terms.validity, "")
        if terms.min_quantity or terms.display_quantity:
            extra += executions.special_quantities(terms)
        ids, state = executions.ids(order, exec_id), _STATE(exec_type, status_code(order))
        asked = _TERMS(terms.quantity, _TYPE_CODES[terms.type])
        records = _records(order.member, self._traders.get(order.session, ""), terms.client_data)
        progress = executions.progress(order, at_ns, _NO_AVERAGE)
        body = f"{ids}{state}{named}{asked}{progress}{extra}{records}"
        self._session.send_private(MsgType.ExecutionReport, body, origin.route)


@lru_cache(maxsize=1024)
def _named(symbol: str, code: int, side: Side) -> str:
    return writing.contract(symbol, code) + fields((Tag.Side, SIDE_CODES[side]))


@lru_cache(maxsize=1024)
def _records(member: str, trader: str, data: ClientData | None) -> str:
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
