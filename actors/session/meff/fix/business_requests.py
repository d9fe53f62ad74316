"""Requests about registrations, negotiations, strategies and indications, as commands."""

import re

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import SIDES
from simvenue.actors.session.fix.values import FieldError, Fields, check_value, entries, label
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.reading import party_in, side_in, symbol_in
from simvenue.actors.session.meff.fix.registrations import registration
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.commands import Command
from simvenue.codecs.contracts import Leg
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import parse_date
from simvenue.codecs.market import Reason, RejectionError, Side, id_in

_TYPES = (
    MsgType.RegistrationInstructions,
    MsgType.TradeCaptureReport,
    MsgType.QuoteRequest,
    MsgType.QuoteResponse,
    MsgType.ExecutionReport,
    MsgType.SecurityDefinitionRequest,
    MsgType.IOI,
)
ID_TAGS = {kind: codes.ID_TAGS[kind] for kind in _TYPES}
Sender = tuple[str, str, str]
_FOR_THESE_LEGS = "1"  # SecurityRequestType
_REGULAR, _BLOCK, _PRIVATELY_NEGOTIATED = "0", "1", "22"  # TrdType
_ALL_MEMBERS, _THOSE_NAMED = "1", "2"  # RespondentType


def command(session: MeffLine, message: Message) -> Command:
    fields = message.fields
    sender = session.sender(values.short(fields, ID_TAGS[message.type]))
    match message.type:
        case MsgType.RegistrationInstructions:
            return registration(session, sender, message)
        case MsgType.TradeCaptureReport:
            if session.state.day is not None:
                check_value(fields, Tag.TradeDate, f"{session.state.day:%Y%m%d}")
            return _block(sender, message)
        case MsgType.QuoteRequest:
            return _request_for_quote(sender, message)
        case MsgType.QuoteResponse:
            return _answer_to_request(sender, message)
        case MsgType.ExecutionReport:
            return negotiations.ReportHedge(
                *sender,
                rfq=id_in(fields[Tag.OrderID]) or 0,
                hedge=values.choice(fields, Tag.ExecType, codes.HEDGES),
                symbol=values.short(fields, Tag.Symbol),
                side=side_in(fields),
                quantity=values.quantity(fields, Tag.LastQty),
                price=values.price(fields, Tag.LastPx),
            )
        case MsgType.SecurityDefinitionRequest:
            check_value(fields, Tag.SecurityRequestType, _FOR_THESE_LEGS)
            legs = tuple(_leg(each.fields) for each in entries(message, Tag.NoLegs))
            return public.DefineStrategy(*sender, legs)
    change = codes.INDICATION_CHANGES[fields[Tag.IOITransType]]
    if not re.fullmatch(r"[0-9]+(\.0*)?", fields[Tag.IOIQty]):  # FIX also has S, M and L
        raise RejectionError(Reason.QUANTITY, f"{label(Tag.IOIQty)} must be a whole number")
    return public.Indicate(
        *sender,
        change=change,
        earlier_id=values.short(fields, Tag.IOIRefID),
        symbol=symbol_in(fields, required=change is public.Change.NEW),
        side=side_in(fields),
        quantity=values.quantity(fields, Tag.IOIQty),
        price=values.price(fields, Tag.Price),
        wants_rfq=fields.get(Tag.IOIQltyInd) == "H",
    )


def _block(sender: Sender, message: Message) -> Command:
    fields = message.fields
    check_value(fields, Tag.TrdType, _REGULAR, _BLOCK, _PRIVATELY_NEGOTIATED)
    listed = entries(message, Tag.NoSides)
    sides = {values.side(each.fields): each for each in listed}
    buys, sells = (values.short(sides[s].fields, Tag.Account) if s in sides else "" for s in Side)
    if fields.get(Tag.TradeReportType, "0") != "0":
        answer = values.choice(fields, Tag.TradeReportType, codes.BLOCK_ANSWERS)
        block = id_in(fields.get(Tag.TradeID, "")) or 0
        return negotiations.AnswerBlock(*sender, block, answer, (buys, sells))
    if fields.get(tag := Tag.TradeReportTransType, "0") != "0":
        text = f"A block trade cannot be changed by {label(tag)}"
        raise FieldError(tag, f"{text}: cancel it with {label(Tag.TradeReportType)} 6")
    members = {side: party_in(each, Role.MEMBER) or sender[1] for side, each in sides.items()}
    price = values.price(fields, Tag.LastPx)
    if not len(members) == len(listed) == len(Side) or price is None:
        raise RejectionError(Reason.MISMATCH, "A block trade needs a buyer, a seller and a price")
    return negotiations.ReportBlock(
        *sender,
        symbol=symbol_in(fields),
        flexible=_flexible(fields, message),
        quantity=values.quantity(fields, Tag.LastQty),
        price=price,
        buyer=members[Side.BUY],
        seller=members[Side.SELL],
        accounts=(buys, sells),
    )


def _request_for_quote(sender: Sender, message: Message) -> negotiations.RequestQuote:
    if len(entries(message, Tag.NoRelatedSym)) != 1:
        raise RejectionError(Reason.UNSUPPORTED, "A request for quote is for one contract")
    [entry] = entries(message, Tag.NoRelatedSym)
    fields, addressees = entry.fields, reading.parties_in(entry, Role.COUNTERPARTY, Role.PROVIDER)
    check_value(message.fields, Tag.PrivateQuote, "Y" if addressees else "N")
    check_value(message.fields, Tag.RespondentType, _THOSE_NAMED if addressees else _ALL_MEMBERS)
    return negotiations.RequestQuote(
        *sender,
        kind=values.choice(fields, Tag.QuoteType, codes.RFQ_KINDS, "1"),
        symbol=symbol_in(fields),
        flexible=_flexible(fields, message),
        side=side_in(fields),
        quantity=values.quantity(fields, Tag.OrderQty),
        price=values.price(fields, Tag.Price),
        addressees=tuple(addressees),
    )


def _answer_to_request(sender: Sender, message: Message) -> negotiations.AnswerRfq:
    fields = message.fields
    check_value(fields, Tag.QuoteType, *codes.RFQ_KINDS)
    reading.check_stipulations(message, ("TEXT",))
    tags = (Tag.OrderQty, Tag.BidSize, Tag.OfferSize)
    quantities = {values.quantity(fields, tag) for tag in tags} - {0}
    if len(quantities) > 1:
        raise FieldError(Tag.OrderQty, "{}, {} and {} must agree".format(*map(label, tags)))
    return negotiations.AnswerRfq(
        *sender,
        rfq=id_in(fields[Tag.QuoteID]) or 0,
        answer=values.choice(fields, Tag.QuoteRespType, codes.RFQ_ANSWERS),
        bid_price=values.price(fields, Tag.BidPx),
        ask_price=values.price(fields, Tag.OfferPx),
        side=side_in(fields),
        quantity=max(quantities, default=0),
        price=values.price(fields, Tag.Price),
        counterparty=party_in(message, Role.COUNTERPARTY, Role.PROVIDER),
    )


def _flexible(fields: Fields, message: Message) -> negotiations.Flexible | None:
    if fields.get(Tag.FlexibleIndicator) != "Y":
        return None
    for tag in filter(message.fields.__contains__, (Tag.ContractMultiplier, Tag.ExerciseStyle)):
        raise FieldError(tag, f"A flexible contract takes {label(tag)} from its product")
    kind = values.choice(fields, Tag.SecurityType, codes.FLEXIBLE_TYPES)
    if (expiry := parse_date(fields.get(Tag.MaturityDate, ""))) is None:
        text = f"A flexible contract needs its {label(Tag.MaturityDate)}"
        raise RejectionError(Reason.VALIDITY, text)
    cash = fields[Tag.SettlMethod] == "C" if Tag.SettlMethod in fields else None
    strike, put = values.price(fields, Tag.StrikePrice), fields.get(Tag.PutOrCall) == "0"
    return negotiations.Flexible(kind, expiry, strike, put, cash)


def _leg(fields: Fields) -> Leg:
    buys = values.choice(fields, Tag.LegSide, SIDES) is Side.BUY
    ratio = values.quantity(fields, Tag.LegRatioQty) if Tag.LegRatioQty in fields else 1
    return Leg(values.short(fields, Tag.LegSymbol), buys, ratio, values.price(fields, Tag.LegPrice))
