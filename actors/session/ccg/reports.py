"""Events, as reports of executions, of mass cancels and of phases."""

from collections.abc import Callable

from simvenue.actors.session.ccg import codes
from simvenue.actors.session.ccg.rejects import Rejects
from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import (
    ALL_ORDERS,
    SIDE_CODES,
    TYPE_CODES,
    VALIDITY_FIELDS,
)
from simvenue.actors.session.fix.order_reports import Form, OrderReports
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import MassCancel, Refusal
from simvenue.codecs.events import unit as events
from simvenue.codecs.fix.encoder import fields, prefixes, template
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Memo, Order, Phase, Reason, Terms, Trade, TradeKind
from simvenue.codecs.value import Event

_NO_MEMO = ("", "")
_CONTINUOUS = TradeKind.CONTINUOUS
_ALL_ORDERS = fields((Tag.MassCancelRequestType, ALL_ORDERS))
_STATE = template(Tag.ExecTransType, Tag.ExecType, Tag.OrdStatus)
_TERMS = template(Tag.Symbol, Tag.Side, Tag.OrderQty, Tag.OrdType)
_CONTRA = template(Tag.NoContraBrokers, Tag.ContraBroker, Tag.ContraTradeQty)
[_TRADE_ID] = prefixes(Tag.UTPExID)
_ADDED, _REMOVED, _IN_AUCTION = (fields((Tag.LiquidityIndicator, code)) for code in "ARP")


class Reports(OrderReports):
    def __init__(
        self, spec: SessionSpec, send: Callable[[str, str], None], rejects: Rejects
    ) -> None:
        super().__init__(spec.name, send)
        self._euronext_tags = spec.fix.euronext_tags
        self._rejects = rejects

    def report_other(self, event: Event, at_ns: int) -> None:
        if isinstance(event, events.PhaseChanged):
            self._phase(event, at_ns)
        else:
            super().report_other(event, at_ns)

    def reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        self._rejects.reject(refusal, memo, order, at_ns)

    def next_exec_id(self) -> str:
        return self._rejects.next_exec_id()

    def about(self, order: Order, memo: Memo) -> Memo:
        """The route of the request that is answered, and the fields that the order repeats."""
        return (memo or _NO_MEMO)[0], (order.memo or _NO_MEMO)[1]

    def mass_cancel(
        self, command: MassCancel, count: int | None, at_ns: int, text: str = ""
    ) -> None:
        route, selection = command.memo or ("", _ALL_ORDERS)
        body = fields(
            (Tag.ClOrdID, command.request_id),
            (Tag.OrderID, command.bulk_id),
            (
                Tag.MassCancelResponse,
                selection.partition("=")[2][0],
            ),  # the request's type comes first
            (Tag.TotalAffectedOrders, -1 if count is None else count),
        )
        text = "Cancel on disconnect" if command.on_disconnect else text
        body += executions.time_and_text(at_ns, text)
        self._send(MsgType.OrderMassCancelReport, route + body + selection)

    def reject_codes(self, reason: Reason, code: str = "") -> str:
        why = fields((Tag.OrdRejReason, code or codes.REJECT_CODES[reason].order))
        return why + self._rejects.error_code(reason)

    def trade_fields(self, trade: Trade, order: Order, other: Order) -> tuple[str, str]:
        own = ""
        if self._euronext_tags:
            own = f"{_TRADE_ID}{trade.id}\x01"
            if trade.kind is _CONTINUOUS:
                own += _REMOVED if order.terms.side is trade.aggressor else _ADDED
            elif trade.kind is TradeKind.AUCTION:
                own += _IN_AUCTION
        return _CONTRA(1, other.member, trade.quantity), own

    def write_form(self, terms: Terms, memo: Memo) -> Form:
        route, echo = memo or _NO_MEMO
        side, kind = SIDE_CODES[terms.side], TYPE_CODES[terms.type]
        asked = executions.account(terms) + executions.rare_terms(terms)
        asked += _TERMS(terms.symbol, side, terms.quantity, kind) + VALIDITY_FIELDS[terms.validity]
        return route, echo, executions.limit(terms), asked, ""

    def state(self, action: str, exec_type: str, status: str) -> tuple[str, str]:
        return _STATE(action, exec_type, status), ""

    def _phase(self, event: events.PhaseChanged, at_ns: int) -> None:
        status, class_status = (
            codes.HALTED_CODES if event.halted else codes.PHASE_CODES[event.phase]
        )
        entry_allowed = not event.halted and event.phase is not Phase.CLOSED
        text = "halted" if event.halted else event.phase
        body = fields(
            (Tag.TradingSessionID, event.symbol),
            (Tag.UnsolicitedIndicator, "Y"),
            (Tag.TradSesStatus, status),
            (Tag.Text, text),
        )
        if self._euronext_tags:
            body += fields(
                (Tag.ClassID, event.group),
                (Tag.ClassStatus, class_status),
                (Tag.OrderEntryAllowed, int(entry_allowed)),
                (Tag.MktPhaseChgTime, format_timestamp(at_ns)),
            )
        self._send(MsgType.TradingSessionStatus, body)
