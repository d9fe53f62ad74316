"""Events, as the reports of the member's version of FIX."""

from collections.abc import Callable

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import SIDE_CODES, TYPE_CODES
from simvenue.actors.session.fix.executions import CANCELLED, REJECTED, status_code
from simvenue.actors.session.fix.order_reports import Form, OrderReports
from simvenue.actors.session.standard import codes, echo
from simvenue.actors.session.standard.rejects import Rejects
from simvenue.actors.session.standard.wording import Wording
from simvenue.codecs.commands import MassCancel, MassStatus, Refusal
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields, prefixes, template
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import SELL, Memo, Order, Reason, Terms, Trade, TradeKind
from simvenue.codecs.value import Event

_REPORT = MsgType.ExecutionReport
_FIX42, _FIX50 = Release.FIX42, Release.FIX50
_CONTINUOUS = TradeKind.CONTINUOUS
_TERMS = template(Tag.Symbol, Tag.Side, Tag.OrderQty, Tag.OrdType)
[_MATCH_ID] = prefixes(Tag.TrdMatchID)
_ADDED, _REMOVED, _IN_AUCTION = (fields((Tag.LastLiquidityInd, code)) for code in "124")


class Reports(OrderReports):
    def __init__(
        self, session: str, wording: Wording, send: Callable[[str, str], None], rejects: Rejects
    ) -> None:
        super().__init__(session, send)
        self._wording, self._rejects = wording, rejects
        wording.on_change.append(self.forget_wording)

    def report_other(self, event: Event, at_ns: int) -> None:
        match event:
            case events.MassStatusGiven(order=None):
                self._rejects.no_orders(event.memo, at_ns, "No order matches", event.total)
            case events.MassStatusGiven(order=Order() as order):
                last = (Tag.LastRptRequested, "Y" if event.last else "N")
                extra = executions.original_id(order) + fields(
                    (Tag.TotNumReports, event.total), last
                )
                self.status(order, event.memo, at_ns, extra)
            case events.Rejected() if isinstance(event.command, MassStatus):
                self._rejects.no_orders(event.command.memo, at_ns, event.text)
            case _:
                super().report_other(event, at_ns)

    def reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        self._rejects.reject(refusal, memo, order, at_ns)

    def next_exec_id(self) -> str:
        return self._rejects.next_exec_id()

    def reject_codes(self, reason: Reason, code: str = "") -> str:
        return self._rejects.order_reason(reason, code)

    def about(self, order: Order, memo: Memo) -> Memo:
        return echo.about(order.memo, memo)

    def mass_cancel(
        self, command: MassCancel, count: int | None, at_ns: int, text: str = ""
    ) -> None:
        """There is one report, after the cancellations, and only if the member asked."""
        if count is None or not command.request_id:
            return
        wording, kind, scope = self._wording, MsgType.OrderMassCancelReport, command.scope
        asked = echo.mass_cancel_type(command.memo)
        body = self._rejects.mass_cancel_ids(command.request_id, command.bulk_id, asked) + fields(
            (Tag.MassCancelResponse, asked),
            (Tag.TotalAffectedOrders, count),
            (Tag.Symbol, echo.symbol_in(command.memo) or scope.symbol),
            (Tag.Side, scope.side and SIDE_CODES[scope.side]),
        )
        if wording.allowed.has(kind):
            body += executions.time_and_text(at_ns, text)
            self._send(kind, wording.message(kind, body, command.memo))

    def triggered(self, order: Order, at_ns: int, text: str) -> None:
        if self._wording.release is _FIX50:
            self.execution(order, at_ns, fields((Tag.Text, text)), exec_type=codes.TRIGGERED)
        else:
            super().triggered(order, at_ns, text)

    def trade_fields(self, trade: Trade, order: Order, other: Order) -> tuple[str, str]:
        release, liquidity = self._wording.release, ""
        if release is _FIX42:
            return "", ""
        if trade.kind is _CONTINUOUS:
            liquidity = _REMOVED if order.terms.side is trade.aggressor else _ADDED
        elif trade.kind is TradeKind.AUCTION and release is _FIX50:
            liquidity = _IN_AUCTION
        return f"{_MATCH_ID}{trade.id}\x01" if release is _FIX50 else "", liquidity

    def status_of(self, order: Order) -> str:
        """What has traded before a collar stopped the order stands."""
        status = status_code(order)
        return CANCELLED if status == REJECTED and order.filled else status

    def allowed(self, extra: str) -> str:
        wording = self._wording
        return wording.allowed.own(_REPORT, extra) if wording.own_dictionary else extra

    def write_form(self, terms: Terms, memo: Memo) -> Form:
        wording = self._wording
        repeated = wording.echo(_REPORT, memo)
        symbol, size = repeated.symbol or terms.symbol, terms.scale.format_quantity(terms.quantity)
        side = (terms.side is SELL and repeated.side) or SIDE_CODES[terms.side]
        asked = _TERMS(symbol, side, size, TYPE_CODES[terms.type])
        asked += wording.validity_fields[terms.validity]
        tail = executions.account(terms) + self._rare_terms(terms) + repeated.rest
        return repeated.route, "", executions.limit(terms), asked, tail

    def state(self, action: str, exec_type: str, status: str) -> tuple[str, str]:
        return "", codes.state_fields(self._wording.release, action, exec_type, status)

    def _rare_terms(self, terms: Terms) -> str:
        rare = executions.rare_terms(terms)
        if terms.display_quantity and self._wording.release is _FIX50:
            rare += fields((Tag.DisplayQty, terms.scale.format_quantity(terms.display_quantity)))
        return rare
