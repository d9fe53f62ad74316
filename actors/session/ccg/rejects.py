"""How each kind of request is rejected, whether by the session or by the unit."""

from collections.abc import Callable

from simvenue.actors.session.ccg import codes
from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import CHANGES, NEW, NO_ORDER, RESPONSE_TO, STATUS
from simvenue.actors.session.fix.executions import REJECTED, STATUS_EXEC_ID
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.commands import Refusal
from simvenue.codecs.fix.encoder import fields, prefixes
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo, Order, Reason

_MASS_CANCEL_REASONS = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}
_OTHER = 99
# Of the fields in a memo, those that an OrderCancelReject has
_CHANGE_ECHO = prefixes(Tag.ListID, Tag.ExecBroker, Tag.ClientID)


class Rejects:
    def __init__(
        self, spec: SessionSpec, send: Callable[[str, str], None], sent_count: Callable[[], int]
    ) -> None:
        self._spec, self._send, self._sent_count = spec, send, sent_count

    def reject(self, refusal: Refusal, memo: Memo, order: Order | None, at_ns: int) -> None:
        route, echo = memo or ("", "")
        tail = fields((Tag.ClOrdID, refusal.request_id))
        tail += executions.time_and_text(at_ns, refusal.text) + self.error_code(refusal.reason)
        if refusal.type in CHANGES:
            echo = "".join(f"{f}\x01" for f in echo.split("\x01") if f.startswith(_CHANGE_ECHO))
            kind, body = MsgType.OrderCancelReject, _of_change(refusal, order)
        elif refusal.type == MsgType.OrderMassCancelRequest:
            kind, body = MsgType.OrderMassCancelReport, _of_mass_cancel(refusal)
        else:
            kind, body = MsgType.ExecutionReport, self._of_order(refusal)
        self._send(kind, route + body + tail + echo)

    def next_exec_id(self) -> str:
        return executions.reject_id(self._spec.name, self._sent_count())

    def error_code(self, reason: Reason) -> str:
        code = codes.REJECT_CODES[reason].error_code
        return fields((Tag.ErrorCode, code)) if self._spec.fix.euronext_tags else ""

    def _of_order(self, refusal: Refusal) -> str:
        asked_status = refusal.type == MsgType.OrderStatusRequest or refusal.resent
        body = fields(
            (Tag.OrderID, NO_ORDER),
            (Tag.ExecID, STATUS_EXEC_ID if asked_status else self.next_exec_id()),
            (Tag.ExecTransType, STATUS if asked_status else NEW),
            (Tag.ExecType, REJECTED),
            (Tag.OrdStatus, REJECTED),
            (Tag.OrdRejReason, refusal.code or codes.REJECT_CODES[refusal.reason].order),
            (Tag.Symbol, refusal.symbol),
            (Tag.Side, refusal.side),
            (Tag.OrderQty, refusal.quantity),
        )
        return refusal.terms + body + executions.NO_FILL + executions.NO_PROGRESS


def _of_change(refusal: Refusal, order: Order | None) -> str:
    order_id, status = executions.id_and_status(order)
    return fields(
        (Tag.OrderID, order_id),
        (Tag.OrigClOrdID, refusal.original_id),
        (Tag.OrdStatus, status),
        (Tag.Account, order and order.terms.labels.account),
        (Tag.CxlRejResponseTo, RESPONSE_TO[refusal.type]),
        (Tag.CxlRejReason, refusal.code or codes.REJECT_CODES[refusal.reason].cancel),
    )


def _of_mass_cancel(refusal: Refusal) -> str:
    return fields(
        (Tag.OrderID, NO_ORDER),
        (Tag.MassCancelResponse, 0),
        (Tag.MassCancelRejectReason, _MASS_CANCEL_REASONS.get(refusal.reason, _OTHER)),
        (Tag.TotalAffectedOrders, 0),
    )
