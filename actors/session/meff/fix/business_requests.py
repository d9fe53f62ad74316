"""o, AE, R, AJ, 8, c and 6, as commands."""

import re

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.ccg_codes import SIDES
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.reading import Fields, entries, party_in, side_in, symbol_in
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.commands import Command
from simvenue.codecs.contracts import Leg
from simvenue.codecs.derivatives import negotiations, public
from simvenue.codecs.derivatives.rules import Reach, Register, Rule, RuleKind
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.timestamps import parse_date
from simvenue.codecs.market import Reason, RejectionError, Side, id_in

# The tag that has each request's own id
ID_TAGS = {"o": 513, "AE": 571, "R": 131, "AJ": 693, "8": 17, "c": 320, "6": 23}
Sender = tuple[str, str, str]
_MAX_LIMIT = 10**15 - 1


def command(session: MeffLine, message: Message) -> Command:
    fields = message.fields
    sender = session.sender(values.short(fields, ID_TAGS[message.type]))
    match message.type:
        case "o":
            return _registration(sender, message)
        case "AE":
            return _block(sender, message)
        case "R":
            return _request_for_quote(sender, message)
        case "AJ":
            return negotiations.AnswerRfq(
                *sender,
                rfq=id_in(fields[117]) or 0,
                answer=values.choice(codes.RFQ_ANSWERS, 694, fields[694]),
                bid_price=values.price(fields, 132),
                ask_price=values.price(fields, 133),
                side=side_in(fields),
                quantity=values.quantity(fields, 38),
                price=values.price(fields, 44),
                counterparty=party_in(message, Role.COUNTERPARTY, Role.PROVIDER),
            )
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


def _registration(sender: Sender, message: Message) -> Register:
    (session, member, rule_id), fields = sender, message.fields
    change, stipulations = codes.REGISTRATION_CHANGES[fields[514]], reading.stipulations_in(message)
    kind = _rule_kind(message)
    contracts = Reach(group=values.short(fields, 1151), kind=reading.family_in(fields))
    contracts = replace(contracts, symbol=symbol_in(fields, required=False))
    if change is public.Change.CANCEL:
        rule = Rule(kind, session, rule_id, Reach())
    elif kind is RuleKind.DELTA:
        rule = Rule(kind, session, rule_id, contracts, client_data=reading.client_data_in(message))
    elif kind is RuleKind.XROLLING:
        if party_in(message, Role.PROVIDER) != member or not party_in(message, Role.REQUESTER):
            text = "The filter needs the member as party 35, and the requesting party as 60"
            raise RejectionError(Reason.MISMATCH, text)
        reach = Reach(party_in(message, Role.REQUESTER), symbol=contracts.symbol)
        rule = Rule(kind, member, rule_id, reach)
    else:
        whose = Reach(party_in(message, Role.MEMBER) or member, party_in(message, Role.TRADER))
        reach = replace(contracts, member=whose.member, trader=whose.trader)
        if kind is RuleKind.POSITION:
            reach = Reach(whose.member, account=values.short(fields, 1), group=contracts.group)
        rule = Rule(kind, member, rule_id, whose if kind is RuleKind.KILL else reach)
    if change is not public.Change.CANCEL:
        rule = replace(rule, **_limits(kind, stipulations))
    return Register(*sender, change, values.short(fields, 508), rule)


def _rule_kind(message: Message) -> RuleKind:
    if party_in(message, Role.PROVIDER, Role.REQUESTER):
        return RuleKind.XROLLING
    named = (each.fields[523] for party in entries(message, 453) for each in entries(party, 802))
    return values.choice(codes.RULE_KINDS, 523, next(named, "DELTA"))


def _limits(kind: RuleKind, stipulations: dict[str, str]) -> dict[str, int]:
    limits = {}
    for name, stipulation in codes.LIMITS[kind].items():
        text = stipulations.get(stipulation, "0" if kind is RuleKind.DELTA else "")
        value = values.price({234: text or "-1"}, 234) if name == "max_price" else id_in(text)
        if value is None or not 0 <= value <= _MAX_LIMIT:
            text = f"The stipulation {stipulation} needs a number, from 0 to {_MAX_LIMIT}"
            raise RejectionError(Reason.LIMIT, text)
        limits[name] = value
    window = codes.LIMITS[kind].get("window_s")
    if window and window not in stipulations and any(limits.values()):
        raise RejectionError(Reason.LIMIT, f"A limit needs the stipulation {window}")
    return limits


def _block(sender: Sender, message: Message) -> Command:
    fields = message.fields
    sides = {values.choice(SIDES, 54, each.fields[54]): each for each in entries(message, 552)}
    buys, sells = (values.short(sides[each].fields, 1) if each in sides else "" for each in Side)
    if fields.get(856, "0") != "0":
        answer = values.choice(codes.BLOCK_ANSWERS, 856, fields[856])
        return negotiations.AnswerBlock(
            *sender, id_in(fields.get(1003, "")) or 0, answer, (buys, sells)
        )
    if fields.get(487, "0") != "0":
        text = "A block trade cannot be changed: cancel it with TradeReportType (856) 6"
        raise RejectionError(Reason.UNSUPPORTED, text)
    members = {side: party_in(each, Role.MEMBER) or sender[1] for side, each in sides.items()}
    price = values.price(fields, 31)
    if not len(members) == len(entries(message, 552)) == len(Side) or price is None:
        raise RejectionError(Reason.MISMATCH, "A block trade needs a buyer, a seller and a price")
    return negotiations.ReportBlock(
        *sender,
        symbol=symbol_in(fields),
        flexible=_flexible(fields),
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
    fields = entry.fields
    return negotiations.RequestQuote(
        *sender,
        kind=values.choice(codes.RFQ_KINDS, 537, fields.get(537, "1")),
        symbol=symbol_in(fields),
        flexible=_flexible(fields),
        side=side_in(fields),
        quantity=values.quantity(fields, 38),
        price=values.price(fields, 44),
        addressees=tuple(reading.parties_in(entry, Role.COUNTERPARTY, Role.PROVIDER)),
    )


def _flexible(fields: Fields) -> negotiations.Flexible | None:
    if fields.get(1244) != "Y":
        return None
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
