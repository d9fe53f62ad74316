"""How each kind of request is rejected, whether by the session or by the unit."""

from functools import partial
from typing import Self

from simvenue.actors.session.fix import executions
from simvenue.actors.session.fix.codes import (
    ABOUT_ONE_ORDER,
    ALL_ORDERS,
    NAME_THEIR_OWN_ORDER,
    NO_ORDER,
    RESPONSE_TO,
)
from simvenue.actors.session.fix.executions import REJECTED
from simvenue.actors.session.fix.refused import refusal_of_command, refusal_of_message
from simvenue.actors.session.fix.values import FieldError
from simvenue.actors.session.meff.fix import business_reports, codes, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.order_reports import STATUS
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.meff.fix.public_reports import REQUESTS
from simvenue.actors.session.meff.fix.reading import NO_SYMBOL
from simvenue.codecs import commands
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import copied, fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Order, Reason, RejectionError
from simvenue.codecs.market_data import Subscribe, Watch
from simvenue.codecs.quotes import EnterQuotes
from simvenue.codecs.value import Value

_TYPES: dict[type, str] = {
    negotiations.ReportBlock: MsgType.TradeCaptureReport,
    negotiations.AnswerBlock: MsgType.TradeCaptureReport,
    negotiations.RequestQuote: MsgType.QuoteRequest,
    negotiations.AnswerRfq: MsgType.QuoteResponse,
    public.DefineStrategy: MsgType.SecurityDefinitionRequest,
    public.Indicate: MsgType.IOI,
    Watch: MsgType.MarketDataRequest,
}
_ORDER_REASONS = {Reason.UNKNOWN_INSTRUMENT: 1, Reason.PHASE: 2, Reason.DUPLICATE: 6}
_ORDER_REASONS |= {Reason.UNKNOWN_ORDER: 5}
_ORDER_REASONS |= dict.fromkeys((Reason.VOLUME_FILTER, Reason.POSITION_LIMIT, Reason.LIMIT), 3)
_CANCEL_REASONS = {Reason.TOO_LATE: 0, Reason.UNKNOWN_ORDER: 1, Reason.DUPLICATE: 6}
_BUSINESS_REASONS = {
    Reason.UNKNOWN_REFERENCE: 1,
    Reason.UNKNOWN_INSTRUMENT: 2,
    Reason.PERMISSION: 6,
}
_DATA_REASONS = {Reason.UNKNOWN_INSTRUMENT: 0, Reason.DUPLICATE: 1, Reason.LIMIT: 2}
# MDReqRejReason, by the tag that is refused
_DATA_FIELDS = {
    Tag.MarketDepth: "5",
    Tag.MDUpdateType: "6",
    Tag.AggregatedBook: "7",
    Tag.MDEntryType: "8",
    Tag.TradingSessionID: "9",
    Tag.Scope: "A",
    Tag.OpenCloseSettlFlag: "B",
    Tag.MDImplicitDelete: "C",
}
_REPEATED = {
    MsgType.OrderMassCancelRequest: (Tag.MassCancelRequestType,),
    MsgType.Quote: (Tag.Symbol,),
    MsgType.ExecutionReport: (Tag.OrderID, Tag.Symbol, Tag.Side),
    MsgType.RegistrationInstructions: (Tag.RegistID, Tag.RegistTransType, Tag.RegistRefID),
}
_OTHER, _QUOTE_REJECTED, _STRATEGY_REJECTED = 99, 5, 6


class Excerpt(Value, frozen=True):
    """What a reject says of its request. `more` is encoded fields."""

    type: str
    id: str
    more: str = ""

    @classmethod
    def of_refusal(cls, refusal: commands.Refusal) -> Self:
        more = fields((Tag.OrigClOrdID, refusal.original_id))
        if refusal.type in NAME_THEIR_OWN_ORDER:
            symbol, side = refusal.symbol or NO_SYMBOL, refusal.side or writing.UNDISCLOSED
            more = fields((Tag.Symbol, symbol), (Tag.Side, side), (Tag.OrderQty, refusal.quantity))
            more += refusal.terms
        as_status = refusal.resent and refusal.type == MsgType.NewOrderSingle
        kind = MsgType.OrderStatusRequest if as_status else refusal.type
        return cls(kind, refusal.request_id, more)

    @classmethod
    def of_message(cls, message: Message) -> Self:
        if message.type in ABOUT_ONE_ORDER:
            return cls.of_refusal(refusal_of_message(message, Reason.MALFORMED, ""))
        given = {Tag.RegistRefID: message.fields.get(Tag.RegistID, ""), **message.fields}
        more = copied(given, *_REPEATED.get(message.type, ()))
        return cls(message.type, given.get(id_tag(message), ""), more)

    @classmethod
    def of_command(cls, command: commands.Command) -> Self:
        if refusal := refusal_of_command(command, Reason.MALFORMED, ""):
            return cls.of_refusal(refusal)
        match command:
            case commands.OnBehalf():
                return cls.of_command(command.command)
            case commands.MassCancel(memo=(MsgType.QuoteCancel, quote_id, *_)):
                return cls(MsgType.QuoteCancel, quote_id)
            case commands.MassCancel():
                kind = MsgType.OrderMassCancelRequest
                more = fields((Tag.MassCancelRequestType, "".join(command.memo[1:2]) or ALL_ORDERS))
            case EnterQuotes():
                kind, more = MsgType.Quote, fields((Tag.Symbol, command.symbol))
            case rules.Register():
                kind = MsgType.RegistrationInstructions
                more = business_reports.registration(command)
            case negotiations.ReportHedge(rfq=number, symbol=symbol, side=side):
                kind = MsgType.ExecutionReport
                more = fields(
                    (Tag.OrderID, number), (Tag.Symbol, symbol), (Tag.Side, writing.side(side))
                )
            case Subscribe(topics=topics):
                asking = (each for each, (topic, _) in REQUESTS.items() if topic in topics)
                kind, more = next(asking, MsgType.SecurityListRequest), ""
            case _:
                return cls(_TYPES[type(command)], "".join(command.memo))
        return cls(kind, command.request_id, more)


def id_tag(message: Message) -> int:
    return codes.ID_TAGS.get(message.type, Tag.ClOrdID)


def reject_request(session: MeffGate, message: Message, error: RejectionError) -> None:
    """One that the session objects to."""
    origin = Origin.of_message(message, session.name)
    tag = error.tag if isinstance(error, FieldError) else 0
    send_reject(session, Excerpt.of_message(message), error.reason, error.text, None, origin, tag)


def reject_command(session: MeffGate, event: Rejected) -> None:
    """One that the unit objects to. Its id is free for a PossResend, unless another has it."""
    excerpt = Excerpt.of_command(event.command)
    origin = Origin.of_memo(event.command.memo, session.name)
    origin = origin._replace(route=origin.route or session.taken.route(excerpt.type, excerpt.id))
    if event.reason is not Reason.DUPLICATE:
        session.taken.remove(excerpt.type, excerpt.id)
    send_reject(session, excerpt, event.reason, event.text, event.order, origin)


def order_reject_reason(reason: Reason) -> int:
    """OrdRejReason."""
    return _ORDER_REASONS.get(reason, _OTHER)


def reject_id(session: MeffGate) -> str:
    return f"R{session.filing.sent_count}.{session.name}"


def send_reject(
    session: MeffGate,
    excerpt: Excerpt,
    reason: Reason,
    text: str,
    order: Order | None = None,
    origin: Origin = NO_ORIGIN,
    refused_tag: int = 0,
    chosen: str = "",  # the code that a fault gave
) -> None:
    """An order's own report answers a new order or a status request that names one."""
    unique, more = reject_id(session), excerpt.more + origin.echo
    tail = more + executions.time_and_text(session.layer.now_ns, text)
    why = fields((Tag.Text, text))
    answer = partial(session.answer, route=origin.route)
    report = partial(session.send_private, route=origin.route)
    match excerpt.type:
        case MsgType.NewOrderSingle | MsgType.OrderStatusRequest:
            is_new = excerpt.type == MsgType.NewOrderSingle
            body = fields(
                (Tag.OrderID, NO_ORDER),
                (Tag.ClOrdID, excerpt.id),
                (Tag.ExecType, REJECTED if is_new else STATUS),
                (Tag.ExecID, unique if is_new else executions.STATUS_EXEC_ID),
                (Tag.OrdStatus, REJECTED),
            )
            body += executions.NO_PROGRESS
            body += fields((Tag.OrdRejReason, chosen or order_reject_reason(reason)))
            report(MsgType.ExecutionReport, body + tail)
        case MsgType.OrderCancelRequest | MsgType.OrderCancelReplaceRequest:
            order_id, status = executions.id_and_status(order)
            body = fields(
                (Tag.ClOrdID, excerpt.id),
                (Tag.OrderID, order_id),
                (Tag.OrdStatus, status),
                (Tag.CxlRejResponseTo, RESPONSE_TO[excerpt.type]),
                (Tag.CxlRejReason, chosen or _CANCEL_REASONS.get(reason, _OTHER)),
            )
            answer(MsgType.OrderCancelReject, body + tail)
        case MsgType.OrderMassCancelRequest:
            body = fields(
                (Tag.ClOrdID, excerpt.id),
                (Tag.OrderID, NO_ORDER),
                (Tag.MassActionReportID, unique),
                (Tag.MassCancelResponse, 0),
                (Tag.MassCancelRejectReason, 1 if reason is Reason.UNKNOWN_INSTRUMENT else _OTHER),
            )
            answer(MsgType.OrderMassCancelReport, body + tail)
        case MsgType.Quote | MsgType.MassQuote | MsgType.QuoteCancel:
            body = fields((Tag.QuoteID, excerpt.id), (Tag.QuoteStatus, _QUOTE_REJECTED))
            report(MsgType.QuoteStatusReport, body + tail)
        case MsgType.RegistrationInstructions:
            body = more + business_reports.refused_registration(text)
            report(MsgType.RegistrationInstructionsResponse, body)
        case MsgType.ExecutionReport:
            body = fields((Tag.ExecID, excerpt.id), (Tag.ExecAckStatus, 2), (Tag.DKReason, "Z"))
            answer(MsgType.ExecutionAcknowledgement, more + body + why)
        case MsgType.SecurityDefinitionRequest:
            body = business_reports.strategy_response(excerpt.id, unique, _STRATEGY_REJECTED)
            answer(MsgType.SecurityDefinition, body + why)
        case MsgType.MarketDataRequest:
            code = _DATA_FIELDS.get(refused_tag, _DATA_REASONS.get(reason))
            body = fields((Tag.MDReqID, excerpt.id), (Tag.MDReqRejReason, code))
            answer(MsgType.MarketDataRequestReject, body + why)
        case kind:
            body = fields((Tag.RefMsgType, kind), (Tag.BusinessRejectRefID, excerpt.id))
            body += fields((Tag.BusinessRejectReason, _BUSINESS_REASONS.get(reason, 0)))
            answer(MsgType.BusinessMessageReject, body + why)
