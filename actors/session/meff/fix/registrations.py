"""RegistrationInstructions, which give quote parameters or a filter, as a command."""

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError, entries, label
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.order_requests import check_own
from simvenue.actors.session.meff.fix.reading import party_in, symbol_in
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import Reach, Register, Rule, RuleKind
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Reason, RejectionError, id_in

_MAX_LIMIT = 10**15 - 1
_PARAMETERS = {*codes.LIMITS[RuleKind.DELTA].values(), codes.RETAIL}
_FILTER_LIMITS = {name for each in codes.LIMITS.values() for name in each.values()} - _PARAMETERS
_NOT_BY = {  # what a kind of filter cannot select by
    RuleKind.KILL: (Tag.Symbol, Tag.SecurityID, Tag.SecurityGroup, Tag.ProductComplex, Tag.Account),
    RuleKind.PRICE: (Tag.Account,),
    RuleKind.VOLUME: (Tag.Account,),
    RuleKind.POSITION: (Tag.Symbol, Tag.SecurityID, Tag.ProductComplex),
    RuleKind.XROLLING: (Tag.SecurityGroup, Tag.ProductComplex, Tag.Account),
}


def registration(session: MeffLine, sender: tuple[str, str, str], message: Message) -> Register:
    (_, member, rule_id), fields, kind = sender, message.fields, _rule_kind(message)
    change = codes.REGISTRATION_CHANGES[fields[Tag.RegistTransType]]
    earlier_id = values.short(fields, Tag.RegistRefID)
    if change is Change.CANCEL:
        return Register(*sender, change, earlier_id, Rule(kind, session.name, rule_id, Reach()))
    rule = Rule(kind, member, rule_id, _reach(kind, member, message))
    if kind is RuleKind.DELTA:
        check_own(session, message)
        rule = replace(rule, owner=session.name, client_data=reading.client_data_in(message))
    rule = replace(rule, **_limits(kind, reading.stipulations_in(message)))
    reading.check_stipulations(message, _PARAMETERS if kind is RuleKind.DELTA else _FILTER_LIMITS)
    return Register(*sender, change, earlier_id, rule)


def _reach(kind: RuleKind, member: str, message: Message) -> Reach:
    fields, trader = message.fields, party_in(message, Role.TRADER)
    for tag in _NOT_BY.get(kind, ()):
        if fields.get(tag, reading.NO_SYMBOL) != reading.NO_SYMBOL:
            raise FieldError(tag, f"The {kind} filter cannot select by {label(tag)}")
    reach = Reach(group=values.short(fields, Tag.SecurityGroup), kind=reading.family_in(fields))
    reach = replace(reach, symbol=symbol_in(fields, required=False))
    if kind is RuleKind.DELTA:
        return reach
    if trader and kind in (RuleKind.POSITION, RuleKind.XROLLING):
        text = f"The {kind} filter cannot select by a trader in {label(Tag.PartyID)}"
        raise FieldError(Tag.PartyID, text)
    whose = party_in(message, Role.MEMBER) or member
    if kind is RuleKind.XROLLING:
        whose = party_in(message, Role.REQUESTER)
        if party_in(message, Role.PROVIDER) != member or not whose:
            text = "The filter needs the member as party 35, and the requesting party as 60"
            raise RejectionError(Reason.MISMATCH, text)
    return replace(reach, member=whose, trader=trader, account=values.short(fields, Tag.Account))


def _rule_kind(message: Message) -> RuleKind:
    if party_in(message, Role.PROVIDER, Role.REQUESTER):
        return RuleKind.XROLLING
    parties = entries(message, Tag.NoPartyIDs)
    named = (each.fields for party in parties for each in entries(party, Tag.NoPartySubIDs))
    return values.choice(next(named, {}), Tag.PartySubID, codes.RULE_KINDS, "DELTA")


def _limits(kind: RuleKind, stipulations: dict[str, str]) -> dict[str, int]:
    limits = {}
    for name, stipulation in codes.LIMITS[kind].items():
        text = stipulations.get(stipulation, "0" if kind is RuleKind.DELTA else "")
        given = {Tag.StipulationValue: text or "-1"}
        value = values.price(given, Tag.StipulationValue) if name == "max_price" else id_in(text)
        if value is None or not 0 <= value <= _MAX_LIMIT:
            text = f"The stipulation {stipulation} needs a number, from 0 to {_MAX_LIMIT}"
            raise RejectionError(Reason.LIMIT, text)
        limits[name] = value
    window = codes.LIMITS[kind].get("window_s")
    if window and window not in stipulations and any(limits.values()):
        raise RejectionError(Reason.LIMIT, f"A limit needs the stipulation {window}")
    return limits
