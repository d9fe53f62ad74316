"""Events about orders and quotes, as 8, AI and r."""

from functools import lru_cache

from simvenue.actors.session.fix.ccg_codes import SIDE_CODES
from simvenue.actors.session.fix.executions import amendment_ids, status_code
from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.writing import code_of, price
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import BUY, Cause, Order, Side, Trade, TradeKind
from simvenue.codecs.prices import format_price
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.value import Event

_TYPE_CODES = {kind: code for code, kind in codes.ORDER_TYPES.items()}
_VALIDITY_FIELDS = {validity: f"59={code}\x01" for code, validity in codes.VALIDITIES.items()}
_BLOCK_KIND = TradeKind.BLOCK
_ERROR_TRADE, _AMENDED, _BLOCK = 24, 9000, 1  # TrdType (828) and TrdSubType (829)
_ACCEPTED, _CANCELLED, _NOT_FOUND = 0, 4, 9  # QuoteStatus (297)
_LEG, _STRATEGY = 2, 3  # MultiLegReportingType (442)


class OrderReports:
    def __init__(self, session: MeffGate) -> None:
        self._session = session
        self._traders = {s.name: s.trader.code for s in session.venue.sessions.values() if s.trader}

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
                self._execution(order, "D", at_ns)
            case events.StatusGiven(order):
                self._execution(order, "I", at_ns, exec_id="0")
            case Quoted(_, quote_id, _, _, bid, ask):
                after = [each.after for each in (bid, ask) if each.after is not None]
                self._quote_status(quote_id, after, "", at_ns)
            case _:
                return False
        return True

    def cancelled_quote(self, sides: list[events.OrderEnded], at_ns: int) -> None:
        ended = [each.order for each in sides]
        self._quote_status(ended[0].client_id, ended, sides[0].text, at_ns)

    def mass_cancel(self, command: MassCancel, count: int, at_ns: int) -> None:
        """A quote cancel is answered quote by quote, and by itself only if it finds none."""
        kind, detail = command.memo or ("q", "7")
        if kind == "q":
            report_id = f"M{self._session.filing.sent_count}"
            body = (11, command.request_id), (37, report_id), (1369, report_id), (533, count)
            answer = (530, detail), (531, detail), (60, format_timestamp(at_ns))
            self._session.send("r", fields(*body, *answer))
        elif not count:
            named = (117, detail), (55, command.scope.symbol), (297, _NOT_FOUND)
            said = (60, format_timestamp(at_ns)), (58, "There is no such quote")
            self._session.send_private("AI", fields(*named, *said))

    def _quote_status(self, quote_id: str, sides: list[Order], text: str, at_ns: int) -> None:
        first, live = sides[0], any(each.open for each in sides)
        body = fields((117, quote_id)) + writing.contract(first.terms.symbol, first.code)
        for order in sides:
            tags = (132, 134) if order.terms.side is Side.BUY else (133, 135)
            body += fields((tags[0], price(order.terms.price)), (tags[1], order.open))
        body += fields((297, _ACCEPTED if live else _CANCELLED), (39, 0 if live else _CANCELLED))
        body += fields((60, format_timestamp(at_ns)), (58, text))
        body += _records(first.member, self._traders.get(first.session, ""), None)
        self._session.send_private("AI", body)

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
        self._execution(order, "H" if trade.busted else "F", at_ns, extra, exec_id, named)

    def _execution(
        self,
        order: Order,
        exec_type: str,
        at_ns: int,
        extra: str = "",
        exec_id: str = "",
        named: str = "",
    ) -> None:
        """Busy, and so written out and not built by `fields`."""
        terms = order.terms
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
