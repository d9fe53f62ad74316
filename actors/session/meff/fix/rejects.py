"""How each kind of request is rejected, whether by the session or by the unit."""

from typing import Self

from simvenue.actors.session.fix.executions import status_code
from simvenue.actors.session.meff.fix import business_reports, writing
from simvenue.actors.session.meff.fix.business_requests import ID_TAGS
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.public_reports import REQUESTS
from simvenue.codecs import commands
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Order, Reason
from simvenue.codecs.quotes import EnterQuotes
from simvenue.codecs.value import Value

_ID_TAGS = ID_TAGS | {kind: tag for kind, (_, tag) in REQUESTS.items()}
_ID_TAGS |= dict.fromkeys("SiZ", 117) | {"V": 262}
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
_ORDER_REASONS |= dict.fromkeys((Reason.VOLUME_FILTER, Reason.POSITION_LIMIT, Reason.LIMIT), 3)
_CANCEL_REASONS = {Reason.TOO_LATE: 0, Reason.UNKNOWN_ORDER: 1, Reason.DUPLICATE: 6}
_BUSINESS_REASONS = {
    Reason.UNKNOWN_REFERENCE: 1,
    Reason.UNKNOWN_INSTRUMENT: 2,
    Reason.PERMISSION: 6,
}
_DATA_REASONS = {Reason.UNKNOWN_INSTRUMENT: 0, Reason.DUPLICATE: 1, Reason.LIMIT: 2}
_OTHER, _NO_ORDER = 99, "NONE"


class Excerpt(Value, frozen=True):
    """What a reject says of its request. `more` is encoded fields."""

    type: str
    id: str
    more: str = ""

    @classmethod
    def of_message(cls, message: Message) -> Self:
        given = message.fields
        repeated = {
            "D": [(55, given.get(55)), (54, given.get(54)), (38, given.get(38))],
            "H": [(55, given.get(55)), (54, given.get(54, writing.UNDISCLOSED))],
            "F": [(41, given.get(41))],
            "G": [(41, given.get(41))],
            "q": [(530, given.get(530))],
            "S": [(55, given.get(55))],
            "8": [(37, given.get(37)), (55, given.get(55)), (54, given.get(54))],
            "o": [
                (513, given.get(513)),
                (514, given.get(514)),
                (508, given.get(508, given.get(513))),
            ],
        }
        request_id = given.get(_ID_TAGS.get(message.type, 11), "")
        return cls(message.type, request_id, fields(*repeated.get(message.type, ())))

    @classmethod
    def of_command(cls, command: commands.Command) -> Self:
        match command:
            case commands.OnBehalf():
                return cls.of_command(command.command)
            case commands.NewOrder(terms=terms):
                named = (55, terms.symbol), (54, writing.side(terms.side)), (38, terms.quantity)
                return cls("D", command.request_id, fields(*named))
            case commands.AskStatus(target=target):
                more = fields((55, target.symbol), (54, writing.side(target.side)))
                return cls("H", target.client_id, more)
            case commands.CancelOrder() | commands.ModifyOrder():
                kind = "F" if isinstance(command, commands.CancelOrder) else "G"
                return cls(kind, command.request_id, fields((41, command.target.client_id)))
            case commands.MassCancel(memo=("Z", quote_id)):
                return cls("Z", quote_id)
            case commands.MassCancel():
                return cls("q", command.request_id, fields((530, "".join(command.memo[1:]) or 7)))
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


def send_reject(
    session: MeffGate, excerpt: Excerpt, reason: Reason, text: str, order: Order | None = None
) -> None:
    unique, more = f"R{session.filing.sent_count}.{session.name}", excerpt.more
    said = fields((60, format_timestamp(session.now_ns)), (58, text))
    match excerpt.type:
        case "D" | "H":
            named = fields((37, _NO_ORDER), (11, excerpt.id), (17, unique), (151, 0), (14, 0))
            state = (150, 8 if excerpt.type == "D" else "I"), (39, 8)
            why = fields(*state, (103, _ORDER_REASONS.get(reason, _OTHER)))
            session.send_private("8", named + why + more + said)
        case "F" | "G":
            known = (37, order.id if order else _NO_ORDER), (39, status_code(order) if order else 8)
            why = fields(
                (434, 1 + (excerpt.type == "G")), (102, _CANCEL_REASONS.get(reason, _OTHER))
            )
            session.send("9", fields((11, excerpt.id), *known) + why + more + said)
        case "q":
            why = fields((531, 0), (532, 1 if reason is Reason.UNKNOWN_INSTRUMENT else _OTHER))
            named = fields((11, excerpt.id), (37, _NO_ORDER), (1369, unique))
            session.send("r", named + why + more + said)
        case "S" | "i" | "Z":
            session.send_private("AI", fields((117, excerpt.id), (297, 5), (39, 8)) + more + said)
        case "o":
            session.send_private("p", more + fields((506, "R"), (496, text)))
        case "8":
            session.send("BN", more + fields((17, excerpt.id), (1036, 2), (58, text)))
        case "c":
            session.send("d", fields((320, excerpt.id), (322, unique), (323, 6), (58, text)))
        case "V":
            session.send(
                "Y", fields((262, excerpt.id), (281, _DATA_REASONS.get(reason)), (58, text))
            )
        case kind:
            why = fields((380, _BUSINESS_REASONS.get(reason, 0)), (58, text))
            session.send("j", fields((372, kind), (379, excerpt.id)) + why)
