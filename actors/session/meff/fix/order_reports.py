"""Events about orders and quotes, as reports of executions, quotes and mass cancels."""

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import ALL_ORDERS
from simvenue.actors.session.fix.executions import (
    original_id,
    price,
    status_code,
    time_and_text,
    transact_time,
)
from simvenue.actors.session.meff.fix import writing
from simvenue.actors.session.meff.fix.executions import ExecutionWriter, Report, records
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Cause, Memo, Order, Side
from simvenue.codecs.quotes import Quoted
from simvenue.codecs.value import Event

STATUS, _TRIGGERED = "IL"  # ExecType
_ACCEPTED, _CANCELLED, _NOT_FOUND = 0, 4, 9  # QuoteStatus
_QUOTE_TAGS = {Side.BUY: (Tag.BidPx, Tag.BidSize), Side.SELL: (Tag.OfferPx, Tag.OfferSize)}
_BY_SUPERVISION = fields((Tag.Text, executions.BY_SUPERVISION))


class OrderReports:
    def __init__(self, session: MeffGate) -> None:
        self._session = session
        self._writer = ExecutionWriter(session)
        self._quote_cancel = NO_ORIGIN  # whose cancellations are being reported

    def report(self, event: Event, at_ns: int) -> bool:
        """False if it is of another kind."""
        match event:
            case events.OrderAccepted():
                self._execution(event.order, executions.NEW, at_ns)
            case events.Traded() | events.TradeAmended():
                self._send(self._writer.fills(event, transact_time(at_ns)))
            case events.LegTraded():
                self._send(self._writer.leg_fills(event, transact_time(at_ns)))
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

    def report_run(self, run: Run, at_ns: int) -> None:
        writer, time, reports = self._writer, transact_time(at_ns), list[Report]()
        for event in run:
            if type(event) is events.Traded:
                reports += writer.fills(event, time)
            elif type(event) is events.OrderAccepted:
                reports.append(writer.execution(event.order, executions.NEW, time))
        self._send(reports)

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
        body += records(first.member, self._writer.traders.get(first.session, ""), None)
        self._session.send_private(MsgType.QuoteStatusReport, body, origin.route)

    def _execution(
        self,
        order: Order,
        exec_type: str,
        at_ns: int,
        extra: str = "",
        exec_id: str = "",
        origin: Origin | None = None,
    ) -> None:
        time = transact_time(at_ns)
        self._send([self._writer.execution(order, exec_type, time, extra, exec_id, origin)])

    def _send(self, reports: list[Report]) -> None:
        self._session.numbering.report_all(MsgType.ExecutionReport, reports)
