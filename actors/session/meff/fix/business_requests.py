"""AE, R, AJ, 8, c and 6, and through `registrations` o, as commands."""

import re

from simvenue.actors.session.ccg.codes import SIDES
from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.reading import (
    FieldError,
    Fields,
    check_value,
    entries,
    party_in,
    side_in,
    symbol_in,
)
from simvenue.actors.session.meff.fix.registrations import registration
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.commands import Command
from simvenue.codecs.contracts import Leg
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.timestamps import parse_date
from simvenue.codecs.market import Reason, RejectionError, Side, id_in

ID_TAGS = {kind: codes.ID_TAGS[kind] for kind in ("o", "AE", "R", "AJ", "8", "c", "6")}
Sender = tuple[str, str, str]
_FOR_THESE_LEGS = "1"  # SecurityRequestType (321)
_REGULAR, _BLOCK, _PRIVATELY_NEGOTIATED = "0", "1", "22"  # TrdType (828)
_ALL_MEMBERS, _THOSE_NAMED = "1", "2"  # RespondentType (1172)


def command(session: MeffLine, message: Message) -> Command:
    fields = message.fields
    sender = session.sender(values.short(fields, ID_TAGS[message.type]))
    match message.type:
        case "o":
            return registration(session, sender, message)
        case "AE":
            if session.state.day is not None:
                check_value(fields, 75, f"{session.state.day:%Y%m%d}")
            return _block(sender, message)
        case "R":
            return _request_for_quote(sender, message)
        case "AJ":
            return _answer_to_request(sender, message)
        case "8":
            return negotiations.ReportHedge(
                *sender,
                rfq=id_in(fields[37]) or 0,
                hedge=values.choice(codes.HEDGES, 150, fields[150]),
                symbol=values.short(fields, 55),
                side=side_in(fields),
                quantity=values.quantity(fields, 32),
                price=values.price(fields, 31),
            )
        case "c":
            check_value(fields, 321, _FOR_THESE_LEGS)
            return public.DefineStrategy(
                *sender, tuple(_leg(e.fields) for e in entries(message, 555))
            )
    change = codes.INDICATION_CHANGES[fields[28]]
    if not re.fullmatch(r"[0-9]+(\.0*)?", fields[27]):  # FIX also has S, M and L
        raise RejectionError(Reason.QUANTITY, "IOIQty (27) must be a whole number")
    return public.Indicate(
        *sender,
        change=change,
        earlier_id=values.short(fields, 26),
        symbol=symbol_in(fields, required=change is public.Change.NEW),
        side=side_in(fields),
        quantity=values.quantity(fields, 27),
        price=values.price(fields, 44),
        wants_rfq=fields.get(25) == "H",
    )


def _block(sender: Sender, message: Message) -> Command:
    fields = message.fields
    check_value(fields, 828, _REGULAR, _BLOCK, _PRIVATELY_NEGOTIATED)
    sides = {values.choice(SIDES, 54, each.fields[54]): each for each in entries(message, 552)}
    buys, sells = (values.short(sides[each].fields, 1) if each in sides else "" for each in Side)
    if fields.get(856, "0") != "0":
        answer = values.choice(codes.BLOCK_ANSWERS, 856, fields[856])
        return negotiations.AnswerBlock(
            *sender, id_in(fields.get(1003, "")) or 0, answer, (buys, sells)
        )
    if fields.get(487, "0") != "0":
        text = "A block trade cannot be changed by TradeReportTransType (487)"
        raise FieldError(487, f"{text}: cancel it with TradeReportType (856) 6")
    members = {side: party_in(each, Role.MEMBER) or sender[1] for side, each in sides.items()}
    price = values.price(fields, 31)
    if not len(members) == len(entries(message, 552)) == len(Side) or price is None:
        raise RejectionError(Reason.MISMATCH, "A block trade needs a buyer, a seller and a price")
    return negotiations.ReportBlock(
        *sender,
        symbol=symbol_in(fields),
        flexible=_flexible(fields, message),
        quantity=values.quantity(fields, 32),
        price=price,
        buyer=members[Side.BUY],
        seller=members[Side.SELL],
        accounts=(buys, sells),
    )


def _request_for_quote(sender: Sender, message: Message) -> negotiations.RequestQuote:
    if len(entries(message, 146)) != 1:
        raise RejectionError(Reason.UNSUPPORTED, "A request for quote is for one contract")
    [entry] = entries(message, 146)
    fields, addressees = entry.fields, reading.parties_in(entry, Role.COUNTERPARTY, Role.PROVIDER)
    check_value(message.fields, 1171, "Y" if addressees else "N")
    check_value(message.fields, 1172, _THOSE_NAMED if addressees else _ALL_MEMBERS)
    return negotiations.RequestQuote(
        *sender,
        kind=values.choice(codes.RFQ_KINDS, 537, fields.get(537, "1")),
        symbol=symbol_in(fields),
        flexible=_flexible(fields, message),
        side=side_in(fields),
        quantity=values.quantity(fields, 38),
        price=values.price(fields, 44),
        addressees=tuple(addressees),
    )


def _answer_to_request(sender: Sender, message: Message) -> negotiations.AnswerRfq:
    fields = message.fields
    check_value(fields, 537, *codes.RFQ_KINDS)
    reading.check_stipulations(message, ("TEXT",))
    quantities = {values.quantity(fields, tag) for tag in (38, 134, 135)} - {0}
    if len(quantities) > 1:
        raise FieldError(38, "OrderQty (38), BidSize (134) and OfferSize (135) must agree")
    return negotiations.AnswerRfq(
        *sender,
        rfq=id_in(fields[117]) or 0,
        answer=values.choice(codes.RFQ_ANSWERS, 694, fields[694]),
        bid_price=values.price(fields, 132),
        ask_price=values.price(fields, 133),
        side=side_in(fields),
        quantity=max(quantities, default=0),
        price=values.price(fields, 44),
        counterparty=party_in(message, Role.COUNTERPARTY, Role.PROVIDER),
    )


def _flexible(fields: Fields, message: Message) -> negotiations.Flexible | None:
    if fields.get(1244) != "Y":
        return None
    for tag in (each for each in (231, 1194) if each in message.fields):
        raise FieldError(tag, f"A flexible contract takes {values.label(tag)} from its product")
    kind = values.choice(codes.FLEXIBLE_TYPES, 167, fields.get(167, "left out"))
    if (expiry := parse_date(fields.get(541, ""))) is None:
        raise RejectionError(Reason.VALIDITY, "A flexible contract needs its MaturityDate (541)")
    cash = fields[1193] == "C" if 1193 in fields else None
    return negotiations.Flexible(
        kind, expiry, values.price(fields, 202), fields.get(201) == "0", cash
    )


def _leg(fields: Fields) -> Leg:
    buys = values.choice(SIDES, 624, fields.get(624, "left out")) is Side.BUY
    ratio = values.quantity(fields, 623) if 623 in fields else 1
    return Leg(values.short(fields, 600), buys, ratio, values.price(fields, 566))
