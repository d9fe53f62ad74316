"""How each kind of request is rejected, whether by the session or by the unit."""

from functools import partial
from typing import Self

from simvenue.actors.session.fix.executions import status_code
from simvenue.actors.session.fix.refused import refusal_of_command, refusal_of_message
from simvenue.actors.session.meff.fix import business_reports, codes, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import NO_ORIGIN, Origin
from simvenue.actors.session.meff.fix.public_reports import REQUESTS
from simvenue.actors.session.meff.fix.reading import NO_SYMBOL, FieldError
from simvenue.codecs import commands
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.events.unit import Rejected
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Order, Reason, RejectionError
from simvenue.codecs.quotes import EnterQuotes
from simvenue.codecs.value import Value

_TYPES: dict[type, str] = {
    negotiations.ReportBlock: "AE",
    negotiations.AnswerBlock: "AE",
    negotiations.RequestQuote: "R",
    negotiations.AnswerRfq: "AJ",
    public.DefineStrategy: "c",
    public.Indicate: "6",
    public.Watch: "V",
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
# MDReqRejReason (281), by the tag that is refused
_DATA_FIELDS = {264: "5", 265: "6", 266: "7", 269: "8", 336: "9", 546: "A", 286: "B", 547: "C"}
_OTHER, _NO_ORDER = 99, "NONE"


class Excerpt(Value, frozen=True):
    """What a reject says of its request. `more` is encoded fields."""

    type: str
    id: str
    more: str = ""

    @classmethod
    def of_refusal(cls, refusal: commands.Refusal) -> Self:
        more = fields((41, refusal.original_id))
        if refusal.type in "DH":
            named = (55, refusal.symbol or NO_SYMBOL), (54, refusal.side or writing.UNDISCLOSED)
            more = fields(*named, (38, refusal.quantity)) + refusal.terms
        as_status = refusal.resent and refusal.type == "D"
        return cls("H" if as_status else refusal.type, refusal.request_id, more)

    @classmethod
    def of_message(cls, message: Message) -> Self:
        if message.type in "DFGH":
            return cls.of_refusal(refusal_of_message(message, Reason.MALFORMED, ""))
        given = message.fields
        repeated = {
            "q": [(530, given.get(530))],
            "S": [(55, given.get(55))],
            "8": [(37, given.get(37)), (55, given.get(55)), (54, given.get(54))],
            "o": [
                (513, given.get(513)),
                (514, given.get(514)),
                (508, given.get(508, given.get(513))),
            ],
        }
        request_id = given.get(id_tag(message), "")
        return cls(message.type, request_id, fields(*repeated.get(message.type, ())))

    @classmethod
    def of_command(cls, command: commands.Command) -> Self:
        if refusal := refusal_of_command(command, Reason.MALFORMED, ""):
            return cls.of_refusal(refusal)
        match command:
            case commands.OnBehalf():
                return cls.of_command(command.command)
            case commands.MassCancel(memo=("Z", quote_id, *_)):
                return cls("Z", quote_id)
            case commands.MassCancel():
                return cls("q", command.request_id, fields((530, "".join(command.memo[1:2]) or 7)))
            case EnterQuotes():
                return cls("S", command.request_id, fields((55, command.symbol)))
            case rules.Register():
                return cls("o", command.request_id, business_reports.registration(command))
            case negotiations.ReportHedge(rfq=number, symbol=symbol, side=side):
                more = fields((37, number), (55, symbol), (54, writing.side(side)))
                return cls("8", command.request_id, more)
            case public.Subscribe(topics=topics):
                kind = next((k for k, (topic, _) in REQUESTS.items() if topic in topics), "x")
                return cls(kind, command.request_id)
        return cls(_TYPES[type(command)], "".join(command.memo))


def id_tag(message: Message) -> int:
    return codes.ID_TAGS.get(message.type, 11)


def reject_request(session: MeffGate, message: Message, error: RejectionError) -> None:
    """One that the session objects to."""
    origin = Origin.of_message(message, session.name)
    tag = error.tag if isinstance(error, FieldError) else 0
    send_reject(session, Excerpt.of_message(message), error.reason, error.text, None, origin, tag)


def reject_command(session: MeffGate, event: Rejected) -> None:
    """One that the unit objects to. Its id is free for a PossResend, unless another has it."""
    excerpt, origin = (
        Excerpt.of_command(event.command),
        Origin.of_memo(event.command.memo, session.name),
    )
    origin = origin._replace(route=origin.route or session.taken.route(excerpt.type, excerpt.id))
    if event.reason is not Reason.DUPLICATE:
        session.taken.remove(excerpt.type, excerpt.id)
    send_reject(session, excerpt, event.reason, event.text, event.order, origin)


def order_reject_reason(reason: Reason) -> int:
    """OrdRejReason (103)."""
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
) -> None:
    """An order's own report answers a D or an H that names one: see `OrderReports`."""
    unique, more = reject_id(session), excerpt.more + origin.echo
    said = fields((60, format_timestamp(session.now_ns)), (58, text))
    answer = partial(session.answer, route=origin.route)
    report = partial(session.send_private, route=origin.route)
    match excerpt.type:
        case "D" | "H":
            state = ((150, 8), (17, unique)) if excerpt.type == "D" else ((150, "I"), (17, 0))
            named = fields((37, _NO_ORDER), (11, excerpt.id), *state, (39, 8))
            why = fields((151, 0), (14, 0), (6, 0), (103, order_reject_reason(reason)))
            report("8", named + why + more + said)
        case "F" | "G":
            known = (37, order.id if order else _NO_ORDER), (39, status_code(order) if order else 8)
            why = fields(
                (434, 1 + (excerpt.type == "G")), (102, _CANCEL_REASONS.get(reason, _OTHER))
            )
            answer("9", fields((11, excerpt.id), *known) + why + more + said)
        case "q":
            why = fields((531, 0), (532, 1 if reason is Reason.UNKNOWN_INSTRUMENT else _OTHER))
            named = fields((11, excerpt.id), (37, _NO_ORDER), (1369, unique))
            answer("r", named + why + more + said)
        case "S" | "i" | "Z":
            report("AI", fields((117, excerpt.id), (297, 5)) + more + said)
        case "o":
            report("p", more + fields((506, "R"), (496, text)))
        case "8":
            answer("BN", more + fields((17, excerpt.id), (1036, 2), (127, "Z"), (58, text)))
        case "c":
            answer("d", fields((320, excerpt.id), (322, unique), (323, 6), (58, text)))
        case "V":
            code = _DATA_FIELDS.get(refused_tag, _DATA_REASONS.get(reason))
            answer("Y", fields((262, excerpt.id), (281, code), (58, text)))
        case kind:
            why = fields((380, _BUSINESS_REASONS.get(reason, 0)), (58, text))
            answer("j", fields((372, kind), (379, excerpt.id)) + why)
