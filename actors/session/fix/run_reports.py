"""A run's acknowledgements and fills, written without the cases that other reports need.

A test holds them against those of `OrderReports.report`.
"""

from collections.abc import Callable

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.executions import NO_FILL
from simvenue.actors.session.fix.order_reports import OrderReports
from simvenue.actors.session.runs import Run
from simvenue.codecs.events.unit import OrderAccepted, Traded
from simvenue.codecs.fix.encoder import prefixes
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import BUY, Order, TradeKind
from simvenue.codecs.scales import PLAIN

SendAll = Callable[[str, list[str]], None]  # a type, and what follows the header of each message

_ORDER_ID, _EXEC_ID, _CLIENT_ID = prefixes(Tag.OrderID, Tag.ExecID, Tag.ClOrdID)
_ACK_ID, _FILL_ID = f"\x01{_EXEC_ID}E", f"\x01{_EXEC_ID}T"
_CONTINUOUS = TradeKind.CONTINUOUS


def report_run(reports: OrderReports, run: Run, at_ns: int, send_all: SendAll) -> None:
    time, bodies = executions.transact_time(at_ns), list[str]()
    new, partly, filled = reports.usual_states
    session, form_of, progress = reports.session, reports.form, executions.plain_progress

    def acknowledge(order: Order) -> bool:
        if not (order.open and order.client_id and order.terms.scale == PLAIN) or order.filled:
            return False
        route, echo, price, terms, tail = form_of(order.terms, order.memo)
        number, (early, late) = str(order.id), new
        bodies.append(
            f"{route}{_ORDER_ID}{number}{_ACK_ID}{number}.{order.version}\x01{early}{echo}"
            f"{_CLIENT_ID}{order.client_id}\x01{price}{late}{terms}{NO_FILL}"
            f"{progress(order)}{time}{tail}"
        )
        return True

    def fill(event: Traded) -> bool:
        trade, buy, sell = event.trade, event.buy, event.sell
        if trade.kind is not _CONTINUOUS or trade.version != 1 or trade.scale != PLAIN:
            return False
        if not (buy.client_id and sell.client_id):
            return False
        last, number = executions.last_fill(trade), str(trade.id)
        buyer, seller = (buy, sell, "B\x01"), (sell, buy, "S\x01")
        for order, other, letter in (seller, buyer) if trade.aggressor is BUY else (buyer, seller):
            if order.session == session:
                route, echo, price, terms, tail = form_of(order.terms, order.memo)
                early, late = partly if order.open else filled
                before, after = reports.trade_fields(trade, order, other)
                bodies.append(
                    f"{route}{_ORDER_ID}{order.id}{_FILL_ID}{number}{letter}{early}{echo}"
                    f"{_CLIENT_ID}{order.client_id}\x01{price}{late}{terms}{last}"
                    f"{progress(order)}{time}"
                    f"{before}{after}{tail}"
                )
        return True

    for event in run:
        if not (acknowledge(event.order) if isinstance(event, OrderAccepted) else fill(event)):
            send_all(MsgType.ExecutionReport, bodies)
            bodies.clear()
            reports.report(event, at_ns)
    send_all(MsgType.ExecutionReport, bodies)
