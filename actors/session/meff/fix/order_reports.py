"""Events about orders and quotes, as 8, AI and r."""

from functools import lru_cache

from simvenue.actors.session.ccg.codes import SIDE_CODES
from simvenue.actors.session.fix.executions import amendment_ids, status_code
from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.meff.fix.writing import code_of, price
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import BUY, Cause, Memo, Order, Side, Trade, TradeKind
from simvenue.codecs.prices import format_price
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.value import Event

_TYPE_CODES = {kind: code for code, kind in codes.ORDER_TYPES.items()}
_VALIDITY_FIELDS = {validity: f"59={code}\x01" for code, validity in codes.VALIDITIES.items()}
_BLOCK_KIND = TradeKind.BLOCK
_NEGOTIATED = (TradeKind.BLOCK, TradeKind.RFQ)
_REPRICED = 3  # ExecRestatementReason (378)
_ERROR_TRADE, _AMENDED, _BLOCK = 24, 9000, 1  # TrdType (828) and TrdSubType (829)
_ACCEPTED, _CANCELLED, _NOT_FOUND = 0, 4, 9  # QuoteStatus (297)
_LEG, _STRATEGY = 2, 3  # MultiLegReportingType (442)


class OrderReports:
    def __init__(self, session: MeffGate) -> None:
        self._session = session
        self._traders = {s.name: s.trader.code for s in session.venue.sessions.values() if s.trader}
        self._quote_cancel = NO_ORIGIN  # whose cancellations are being reported

    def report(self, event: Event, at_ns: int) -> bool:
        """False if it is of another kind."""
        match event:
            case events.OrderAccepted():
                self._execution(event.order, "0", at_ns)
            case events.Traded() | events.TradeAmended():
                trade, buy, sell = event.trade, event.buy, event.sell
                sides = (sell, buy) if trade.aggressor is BUY else (buy, sell)
                for order in filter(self._session.is_mine, sides):
                    self._fill(trade, order, order.terms.side, order.code, at_ns)
            case events.LegTraded(trade, buy, sell, code):
                for order, side in ((buy, Side.BUY), (sell, Side.SELL)):
                    if self._session.is_mine(order):
                        self._fill(trade, order, side, code, at_ns)
            case events.OrderEnded(order, cause, text):
                earlier = order.earlier_ids[-1:] if cause is Cause.MEMBER else ()
                extra = fields((41, "".join(earlier)), (58, text))
                self._execution(order, status_code(order), at_ns, extra)
            case events.OrderModified(order, _, by_supervision):
                text = "Modified by market supervision" if by_supervision else ""
                earlier = () if by_supervision else order.earlier_ids[-1:]
                self._execution(order, "5", at_ns, fields((41, "".join(earlier)), (58, text)))
            case events.OrderTriggered(order):
                self._execution(order, "L", at_ns)
            case events.OrderPriced(order):
                self._execution(order, "D", at_ns, fields((378, _REPRICED)))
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
        if origin.type in ("", "H") and not order.quote:
            origin = origin._replace(echo=origin.echo + self._origin(order.memo).echo)
        self._execution(order, "I", at_ns, extra, "0", origin=origin)

    def duplicate(self, order: Order, memo: Memo, at_ns: int, exec_id: str, extra: str) -> None:
        """The reject of a new order whose id is this one's."""
        self._execution(order, "8", at_ns, extra, exec_id, origin=self._origin(memo))

    def cancelled_quote(self, sides: list[events.OrderEnded], at_ns: int) -> None:
        ended, asked = [each.order for each in sides], sides[0].cause is Cause.MASS_CANCEL
        origin = self._origin(ended[0].memo)
        if asked and ended[0].session == self._session.name and self._quote_cancel.memo:
            origin = self._quote_cancel
        self._quote_status(ended[0].client_id, ended, sides[0].text, at_ns, origin)

    def mass_cancel(self, command: MassCancel, count: int, at_ns: int) -> None:
        """A quote cancel is answered quote by quote, and by itself only if it finds none."""
        kind, detail = command.memo[:2] or ("q", "7")
        origin = self._quote_cancel = self._origin(command.memo)
        if kind == "q":
            self._quote_cancel = NO_ORIGIN
            self.mass_cancel_report(command.request_id, detail, count, at_ns, origin)
        elif not count:
            named = (117, detail), (55, command.scope.symbol), (297, _NOT_FOUND)
            said = (60, format_timestamp(at_ns)), (58, "There is no such quote")
            self._session.send_private("AI", fields(*named, *said) + origin.echo, origin.route)

    def mass_cancel_report(
        self, request_id: str, kind: str, count: int, at_ns: int, origin: Origin, text: str = ""
    ) -> None:
        report_id = f"M{self._session.filing.sent_count}"
        body = (11, request_id), (37, report_id), (1369, report_id), (533, count)
        answer = (530, kind), (531, kind), (60, format_timestamp(at_ns)), (58, text)
        self._session.answer("r", fields(*body, *answer) + origin.echo, origin.route)

    def _origin(self, memo: Memo) -> Origin:
        return Origin.of_memo(memo, self._session.name)

    def _quote_status(
        self, quote_id: str, sides: list[Order], text: str, at_ns: int, origin: Origin
    ) -> None:
        first, live = sides[0], any(each.open for each in sides)
        body = fields((117, quote_id)) + writing.contract(first.terms.symbol, first.code)
        for order in sides:
            tags = (132, 134) if order.terms.side is Side.BUY else (133, 135)
            body += fields((tags[0], price(order.terms.price)), (tags[1], order.open))
        body += fields((297, _ACCEPTED if live else _CANCELLED), (39, 0 if live else _CANCELLED))
        body += fields((60, format_timestamp(at_ns)), (58, text)) + origin.echo
        body += _records(first.member, self._traders.get(first.session, ""), None)
        self._session.send_private("AI", body, origin.route)

    def _fill(self, trade: Trade, order: Order, side: Side, code: int, at_ns: int) -> None:
        exec_id, amended = f"T{trade.id}{'B' if side is BUY else 'S'}", trade.version > 1
        extra = f"32={trade.quantity}\x0131={format_price(trade.price)}\x01880={trade.id}\x01"
        if amended:
            exec_id, before = amendment_ids(exec_id, trade.version)
            extra += fields(
                (19, before), (828, _ERROR_TRADE), (829, None if trade.busted else _AMENDED)
            )
        elif trade.kind is _BLOCK_KIND:
            extra += fields((828, _BLOCK))
        if trade.aggressor is not None:
            extra += "1057=Y\x01" if side is trade.aggressor else "1057=N\x01"
        if trade.parent:
            extra += fields((442, _LEG), (29002, trade.parent))
        elif trade.has_legs:
            extra += fields((442, _STRATEGY))
        named = _named(trade.symbol, code, side)
        origin = None
        if trade.kind in _NEGOTIATED and not amended:
            origin = Origin(self._session.taken.deal_route)
        self._execution(order, "H" if trade.busted else "F", at_ns, extra, exec_id, named, origin)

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
        """Busy, and so written out and not built by `fields`."""
        terms = order.terms
        if origin is None:
            origin = self._origin(order.memo) if order.memo else NO_ORIGIN
        if not order.quote or origin.type == "H":
            extra += origin.echo
        named = named or _named(terms.symbol, order.code, terms.side)
        if order.client_id:
            extra += f"11={order.client_id}\x01"
        if terms.price is not None:
            extra += f"44={format_price(terms.price)}\x01"
        if terms.stop_price is not None:
            extra += f"99={format_price(terms.stop_price)}\x01"
        extra += _VALIDITY_FIELDS.get(terms.validity, "")
        if terms.min_quantity or terms.display_quantity:
            extra += fields(
                (110, terms.min_quantity or None), (111, terms.display_quantity or None)
            )
        average = format_price(order.average_price if order.filled else 0)
        self._session.send_private(
            "8",
            f"37={order.id}\x0117={exec_id or f'E{order.id}.{order.version}'}\x01"
            f"150={exec_type}\x0139={status_code(order)}\x01{named}38={terms.quantity}\x01"
            f"40={_TYPE_CODES[terms.type]}\x01151={order.open}\x0114={order.filled}\x01"
            f"6={average}\x0160={format_timestamp(at_ns)}\x01{extra}"
            f"{_records(order.member, self._traders.get(order.session, ''), terms.client_data)}",
            origin.route,
        )


@lru_cache(maxsize=1024)
def _named(symbol: str, code: int, side: Side) -> str:
    return f"{writing.contract(symbol, code)}54={SIDE_CODES[side]}\x01"


@lru_cache(maxsize=1024)
def _records(member: str, trader: str, data: ClientData | None) -> str:
    """The record-keeping fields and the parties, which few of a trader's orders differ in."""
    data = data or NO_CLIENT_DATA
    provision = fields((2594, codes.LIQUIDITY_PROVISION), (2595, "Y"))
    return (
        fields(
            (1, data.account),
            (18, codes.CANCEL_ON_DISCONNECT if data.cancel_on_disconnect else None),
            (29, code_of(codes.CAPACITIES, data.capacity)),
            (1724, codes.DEA if data.dea else None),
            (2362, data.self_match_id),
            (2667, 1 if data.algorithmic else None),
        )
        + writing.group(2593, [provision] * data.liquidity_provision)
        + writing.group(232, [fields((233, codes.RETAIL), (234, "Y"))] * data.retail)
        + writing.parties(
            (member, Role.MEMBER),
            (trader, Role.TRADER),
            (data.client, Role.CLIENT),
            (data.decision_maker, Role.DECISION_MAKER),
            (data.executor, Role.EXECUTOR),
        )
    )
