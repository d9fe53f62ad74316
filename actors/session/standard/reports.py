"""Events, as the reports of the member's version of FIX."""

from collections.abc import Callable

from simvenue.actors.session.fix import codes as shared
from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import SIDE_CODES, TYPE_CODES
from simvenue.actors.session.fix.executions import CANCELLED, REJECTED, status_code
from simvenue.actors.session.fix.order_reports import OrderReports
from simvenue.actors.session.standard import codes, echo
from simvenue.actors.session.standard.echo import NO_ECHO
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
_ACCOUNT, _MATCH_ID = prefixes(Tag.Account, Tag.TrdMatchID)
_ADDED, _REMOVED, _IN_AUCTION = (fields((Tag.LastLiquidityInd, code)) for code in "124")


class Reports(OrderReports):
    def __init__(
        self, session: str, wording: Wording, send: Callable[[str, str], None], rejects: Rejects
    ) -> None:
        super().__init__(session)
        self._wording, self._send, self._rejects = wording, send, rejects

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

    def execution(
        self,
        order: Order,
        at_ns: int,
        extra: str = "",
        *,
        exec_id: str = "",
        exec_type: str = "",
        status: str = "",
        action: str = shared.NEW,
        last: str = executions.NO_FILL,
        memo: Memo | None = None,
    ) -> None:
        """The busiest code in the gateway, and so its usual fields come from templates."""
        terms, wording = order.terms, self._wording
        memo = order.memo if memo is None else memo
        repeated = wording.echo(_REPORT, memo) if memo else NO_ECHO
        status = status or status_code(order)
        if status == REJECTED and order.filled:  # at a collar. What has traded stands.
            status = CANCELLED
        if extra and wording.own_dictionary:
            extra = wording.allowed.own(_REPORT, extra)
        if terms.labels.account:
            extra += f"{_ACCOUNT}{terms.labels.account}\x01"
        special = terms.stop_price or terms.min_quantity or terms.display_quantity
        if special or terms.expire_day or terms.expire_ns:
            extra += self._rare_terms(terms)
        scale, symbol = terms.scale, repeated.symbol or terms.symbol
        size = scale.format_quantity(terms.quantity) if scale.quantity_decimals else terms.quantity
        side = (terms.side is SELL and repeated.side) or SIDE_CODES[terms.side]
        body = (
            f"{executions.ids(order, exec_id)}{executions.client_id_and_price(order)}"
            f"{codes.state_fields(wording.release, action, exec_type or status, status)}"
            f"{_TERMS(symbol, side, size, TYPE_CODES[terms.type])}"
            f"{wording.validity_fields[terms.validity]}{last}"
            f"{executions.progress(order, at_ns)}{extra}"
        )
        self._send(_REPORT, f"{repeated.route}{body}{repeated.rest}")

    def _rare_terms(self, terms: Terms) -> str:
        shown = ""
        if terms.display_quantity and self._wording.release is _FIX50:
            shown = terms.scale.format_quantity(terms.display_quantity)
        return executions.rare_terms(terms) + fields((Tag.DisplayQty, shown))
