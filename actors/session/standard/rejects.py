"""How each kind of request is rejected. The reject is valid however odd the request was."""

from collections.abc import Callable

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import (
    ALL_ORDERS,
    CHANGES,
    NEW,
    NO_ORDER,
    RESPONSE_TO,
    STATUS,
)
from simvenue.actors.session.fix.executions import CANCELLED, REJECTED, STATUS_EXEC_ID
from simvenue.actors.session.standard import codes, echo
from simvenue.actors.session.standard.wording import Wording
from simvenue.codecs.commands import Refusal
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Order, Reason
from simvenue.codecs.memos import merged_memo

_OTHER = "99"  # a MassCancelRejectReason


class Rejects:
    def __init__(
        self, wording: Wording, send: Callable[[str, str], None], next_exec_id: Callable[[], str]
    ) -> None:
        self._wording, self._send, self.next_exec_id = wording, send, next_exec_id

    def reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        if refusal.type in CHANGES:
            self._of_change(refusal, memo, order, at_ns)
        elif refusal.type == MsgType.OrderMassCancelRequest:
            self._of_mass_cancel(refusal, memo, at_ns)
        elif refusal.type == MsgType.OrderStatusRequest or refusal.resent:
            self.of_order(refusal, memo, STATUS_EXEC_ID, at_ns)
        else:
            self.of_order(refusal, memo, self.next_exec_id(), at_ns)

    def order_reason(self, reason: Reason, code: str = "") -> str:
        wanted = (codes.ORDER_REASONS.get(reason, ""), *codes.OTHER_ORDER_REASONS)
        code = code or self._wording.allowed.value(Tag.OrdRejReason, *wanted)
        return fields((Tag.OrdRejReason, code))

    def of_order(
        self, refusal: Refusal, memo: Memo, exec_id: str, at_ns: int, extra: str = ""
    ) -> None:
        wording, kind = self._wording, MsgType.ExecutionReport
        repeated = wording.echo(kind, memo)
        side = wording.allowed.value(Tag.Side, repeated.side or refusal.side, codes.NO_SIDE, "1")
        action = STATUS if exec_id == STATUS_EXEC_ID else NEW
        ids = (Tag.OrderID, NO_ORDER), (Tag.ExecID, exec_id), (Tag.ClOrdID, refusal.request_id)
        body = fields(*ids) + codes.state_fields(wording.release, action, REJECTED, REJECTED)
        body += refusal.terms + fields(
            (Tag.Symbol, repeated.symbol or refusal.symbol or codes.NO_SYMBOL),
            (Tag.Side, side),
            (Tag.OrderQty, refusal.quantity),
        )
        body += executions.NO_FILL + executions.NO_PROGRESS
        body += executions.time_and_text(at_ns, refusal.text) + extra
        why = self.order_reason(refusal.reason, refusal.code)
        self._send(kind, _with_code(wording, kind, body, memo, why, chosen=bool(refusal.code)))

    def no_orders(self, memo: Memo, at_ns: int, text: str, total: int = 0) -> None:
        """The last report of a mass status, when there is no order to put in it."""
        refusal = Refusal(
            MsgType.OrderStatusRequest, "", "", "", "", "", Reason.UNKNOWN_ORDER, text
        )
        extra = fields((Tag.TotNumReports, total), (Tag.LastRptRequested, "Y"))
        self.of_order(refusal, memo, STATUS_EXEC_ID, at_ns, extra)

    def mass_cancel_ids(self, request_id: str, bulk_id: str, asked: str) -> str:
        asked = self._wording.allowed.value(Tag.MassCancelRequestType, asked, ALL_ORDERS)
        return fields(
            (Tag.ClOrdID, request_id),
            (Tag.OrderID, bulk_id),
            (Tag.MassActionReportID, self.next_exec_id()),
            (Tag.MassCancelRequestType, asked),
        )

    def _of_change(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        wording, kind = self._wording, MsgType.OrderCancelReject
        order_id, status = executions.id_and_status(order)
        body = fields(
            (Tag.OrderID, order_id),
            (Tag.ClOrdID, refusal.request_id),
            (Tag.OrigClOrdID, refusal.original_id or (order and order.client_id) or NO_ORDER),
            (Tag.OrdStatus, CANCELLED if order and order.filled and status == REJECTED else status),
            (Tag.Account, order and order.terms.labels.account),
            (Tag.CxlRejResponseTo, RESPONSE_TO[refusal.type]),
        )
        body += executions.time_and_text(at_ns, refusal.text)
        wanted = (codes.CHANGE_REASONS.get(refusal.reason, ""), *codes.OTHER_CHANGE_REASONS)
        code = refusal.code or wording.allowed.value(Tag.CxlRejReason, *wanted)
        memo, why = merged_memo(order.memo if order else (), memo), fields((Tag.CxlRejReason, code))
        self._send(kind, _with_code(wording, kind, body, memo, why, chosen=bool(refusal.code)))

    def _of_mass_cancel(self, refusal: Refusal, memo: Memo, at_ns: int) -> None:
        wording, kind = self._wording, MsgType.OrderMassCancelReport
        why = codes.MASS_CANCEL_REASONS.get(refusal.reason, _OTHER)
        body = self.mass_cancel_ids(refusal.request_id, NO_ORDER, echo.mass_cancel_type(memo))
        body += fields(
            (Tag.MassCancelResponse, 0),
            (Tag.MassCancelRejectReason, why),
            (Tag.TotalAffectedOrders, 0),
            (Tag.Symbol, refusal.symbol),
        )
        body += executions.time_and_text(at_ns, refusal.text)
        self._send(kind, wording.message(kind, body, memo))


def _with_code(
    wording: Wording, kind: str, body: str, memo: Memo, why: str, *, chosen: bool
) -> str:
    """A code that the operator has chosen is sent even if the dictionary lacks it."""
    return (
        wording.message(kind, body, memo, why)
        if chosen
        else wording.message(kind, body + why, memo)
    )
