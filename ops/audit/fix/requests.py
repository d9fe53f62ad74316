"""Gives a FIX member's requests and their reports to the rules about orders."""

from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.fix.delivery import Delivery
from simvenue.ops.audit.fix.message import REPORTS, Message
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.orders import Request
from simvenue.ops.audit.requests import RequestJudge

_CHANGES = (MsgType.OrderCancelRequest, MsgType.OrderCancelReplaceRequest)
_TERMS = tags_named(
    "MsgType Symbol SecurityID Side OrderQty OrdType Price StopPx TimeInForce Account"
)
_FILLED, _CANCELLED, _REPLACED, _REJECTED, _EXPIRED = "2458C"  # as OrdStatus and as ExecType
_KEPT, _MOST_KEPT = tags_named("ClOrdID OrigClOrdID TransactTime"), 1024
_DUPLICATE = "6"  # as OrdRejReason and as CxlRejReason


class Requests(RequestJudge[Message]):
    def __init__(self, book: Casebook, delivery: Delivery) -> None:
        super().__init__(book, delivery.knows)
        self._delivery = delivery

    def on_in(self, line: Line, message: Message) -> None:
        is_new = message.type == MsgType.NewOrderSingle
        if not (is_new or message.type in _CHANGES) or not message.get(Tag.ClOrdID):
            return
        if sum(len(message.get(tag)) for tag in _KEPT) > _MOST_KEPT:  # the venue refuses it
            return
        request = Request(
            message.entry,
            message.get(Tag.ClOrdID),
            message.number,
            hash(tuple(map(message.get, _TERMS))),
            "" if is_new else message.get(Tag.OrigClOrdID),
            is_new_order=is_new,
            flagged=message.get(Tag.PossResend) == "Y",
            stamp=message.get(Tag.TransactTime),
        )
        # A resent change was decided on before, when the member may have known less.
        first = self._orders.on_request(line, request, is_fresh=not message.is_duplicate)
        if first and is_new and not message.is_duplicate:
            self._doubles.on_order(request)

    def on_made(self, report: Message) -> None:
        if report.type not in REPORTS:
            return
        request_id = report.get(Tag.ClOrdID)
        if report.type == MsgType.ExecutionReport and report.get(Tag.ExecType) != _REJECTED:
            if report.get(Tag.OrdStatus) != _REJECTED:
                self._orders.on_accepted(request_id)
        elif _DUPLICATE in (report.get(Tag.OrdRejReason), report.get(Tag.CxlRejReason)):
            self._orders.on_duplicate(request_id)

    def on_out(self, line: Line, report: Message) -> None:
        delivery = self._delivery
        if report.type not in REPORTS or report.entry.fate:
            return
        request_id, status = report.get(Tag.ClOrdID), report.get(Tag.OrdStatus)
        request, mark = self._orders.get(request_id), line.mark(report.entry, report.number)
        if request is None:
            return
        self._doubles.on_answered(request, report.entry.at_ns)
        finished: bool | None = status in (_FILLED, _CANCELLED, _EXPIRED)
        if status == _REJECTED:  # which may be said of the request alone
            finished = (request.is_new_order and not request.accepted and not request.copy) or None
        in_turn = not (delivery.is_early or delivery.is_low or delivery.may_be_swallowed)
        if finished and not in_turn:
            finished = None
        self._orders.on_told(line, mark, request_id, finished=finished)
        if in_turn and report.get(Tag.ExecType) == _REPLACED:
            self._orders.on_told_replaced(line, mark, request_id)
