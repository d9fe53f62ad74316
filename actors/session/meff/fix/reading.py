"""The parts that several of MEFF's FIX requests have."""

from collections.abc import Collection

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import FieldError, Fields, check_value, entries, label
from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import EXCHANGE_SYMBOL, UNDISCLOSED
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData, ContractKind
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Reason, RejectionError, Side

NO_SYMBOL = "[N/A]"
_MAX_PARTIES = 100
_CLIENT_DATA_TAGS = tags_named("""
    Account ExecInst LastCapacity OrderOrigination SelfMatchPreventionID AlgorithmicTradeIndicator
    SelfMatchPreventionInstruction
""")
_CANCELS_ON_DISCONNECT = {codes.CANCEL_ON_DISCONNECT: True, "n": False}


def names_contract(fields: Fields) -> bool:
    return fields.get(Tag.Symbol, NO_SYMBOL) != NO_SYMBOL or Tag.SecurityID in fields


def symbol_in(fields: Fields, *, required: bool = True) -> str:
    """Symbol, or else SecurityID as a security code."""
    if fields.get(Tag.Symbol, NO_SYMBOL) != NO_SYMBOL:
        return values.short(fields, Tag.Symbol)
    if Tag.SecurityID in fields:
        check_value(fields, Tag.SecurityIDSource, EXCHANGE_SYMBOL)
        return f"#{values.short(fields, Tag.SecurityID)}"
    if required:
        text = f"{label(Tag.Symbol)} or {label(Tag.SecurityID)} is required"
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
    return ""


def side_in(fields: Fields) -> Side | None:
    return None if fields.get(Tag.Side, UNDISCLOSED) == UNDISCLOSED else values.side(fields)


def family_in(fields: Fields) -> ContractKind | None:
    return values.option(fields, Tag.ProductComplex, codes.FAMILIES)


def parties_in(holder: Message | Entry, *roles: Role) -> list[str]:
    found = entries(holder, Tag.NoPartyIDs)
    if len(found) > _MAX_PARTIES:
        raise RejectionError(Reason.LIMIT, f"A message has at most {_MAX_PARTIES} parties")
    named = (each.fields for each in found if int(each.fields.get(Tag.PartyRole, 0)) in roles)
    return [values.short(fields, Tag.PartyID) for fields in named]


def party_in(holder: Message | Entry, *roles: Role) -> str:
    return next(iter(parties_in(holder, *roles)), "") if holder.groups else ""


def stipulations_in(message: Message) -> dict[str, str]:
    return _pairs(message, Tag.NoStipulations, Tag.StipulationType, Tag.StipulationValue)


def _pairs(message: Message, group: int, name: int, value: int) -> dict[str, str]:
    return {each.fields[name]: each.fields.get(value, "") for each in entries(message, group)}


def check_stipulations(message: Message, known: Collection[str]) -> None:
    for name in stipulations_in(message):
        if name not in known:
            text = f"{label(Tag.StipulationType)} {name[:20]} is not supported here"
            raise FieldError(Tag.StipulationType, text)


def client_data_in(message: Message) -> ClientData:
    fields = message.fields
    if not message.groups and fields.keys().isdisjoint(_CLIENT_DATA_TAGS):
        return NO_CLIENT_DATA
    attributes = _pairs(
        message, Tag.NoOrderAttributes, Tag.OrderAttributeType, Tag.OrderAttributeValue
    )
    return ClientData(
        capacity=values.option(fields, Tag.LastCapacity, codes.CAPACITIES),
        client=party_in(message, Role.CLIENT),
        decision_maker=party_in(message, Role.DECISION_MAKER),
        executor=party_in(message, Role.EXECUTOR),
        account=values.short(fields, Tag.Account),
        dea=fields.get(Tag.OrderOrigination) == codes.DEA,
        algorithmic=fields.get(Tag.AlgorithmicTradeIndicator) == "1",
        liquidity_provision=attributes.get(codes.LIQUIDITY_PROVISION) == "Y",
        retail=stipulations_in(message).get(codes.RETAIL) == "Y",
        self_match_id=values.short(fields, Tag.SelfMatchPreventionID),
        self_match=values.choice(
            fields, Tag.SelfMatchPreventionInstruction, codes.SELF_MATCHES, "1"
        ),
        cancel_on_disconnect=values.choice(fields, Tag.ExecInst, _CANCELS_ON_DISCONNECT, "n"),
    )
