"""The parts that several of MEFF's FIX requests have."""

from collections.abc import Collection, Mapping

from simvenue.actors.session.ccg.codes import SIDES
from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import codes
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.codecs.contracts import NO_CLIENT_DATA, ClientData, ContractKind
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.market import Reason, RejectionError, Side

Fields = Mapping[int, str]
NO_SYMBOL = "[N/A]"
_EXCHANGE_SYMBOL = "8"  # SecurityIDSource (22)
_MAX_PARTIES = 100
_CLIENT_DATA_TAGS = (1, 18, 29, 1724, 2362, 2667, 2964)
_CANCELS_ON_DISCONNECT = {codes.CANCEL_ON_DISCONNECT: True, "n": False}


class FieldError(RejectionError):
    """A field, or its value, is not supported."""

    def __init__(self, tag: int, text: str) -> None:
        super().__init__(Reason.UNSUPPORTED, text)
        self.tag = tag


def check_value(fields: Fields, tag: int, *allowed: str) -> None:
    """It may also be left out."""
    if tag in fields and fields[tag] not in allowed:
        raise FieldError(tag, f"{values.label(tag)} can only be {' or '.join(allowed)}")


def entries(holder: Message | Entry, tag: int) -> list[Entry]:
    return (holder.groups or {}).get(tag, [])


def names_contract(fields: Fields) -> bool:
    return fields.get(55, NO_SYMBOL) != NO_SYMBOL or 48 in fields


def symbol_in(fields: Fields, *, required: bool = True) -> str:
    """Symbol (55), or else SecurityID (48) as a security code."""
    if fields.get(55, NO_SYMBOL) != NO_SYMBOL:
        return values.short(fields, 55)
    if 48 in fields:
        check_value(fields, 22, _EXCHANGE_SYMBOL)
        return f"#{values.short(fields, 48)}"
    if required:
        raise RejectionError(
            Reason.UNKNOWN_INSTRUMENT, "Symbol (55) or SecurityID (48) is required"
        )
    return ""


def side_in(fields: Fields) -> Side | None:
    return None if fields.get(54, "7") == "7" else values.choice(SIDES, 54, fields[54])


def family_in(fields: Fields) -> ContractKind | None:
    return values.choice(codes.FAMILIES, 1227, fields[1227]) if 1227 in fields else None


def parties_in(holder: Message | Entry, *roles: Role) -> list[str]:
    found = entries(holder, 453)
    if len(found) > _MAX_PARTIES:
        raise RejectionError(Reason.LIMIT, f"A message has at most {_MAX_PARTIES} parties")
    return [values.short(e.fields, 448) for e in found if int(e.fields.get(452, 0)) in roles]


def party_in(holder: Message | Entry, *roles: Role) -> str:
    return next(iter(parties_in(holder, *roles)), "") if holder.groups else ""


def stipulations_in(message: Message) -> dict[str, str]:
    return {each.fields[233]: each.fields.get(234, "") for each in entries(message, 232)}


def check_stipulations(message: Message, known: Collection[str]) -> None:
    for name in stipulations_in(message):
        if name not in known:
            raise FieldError(233, f"StipulationType (233) {name[:20]} is not supported here")


def client_data_in(message: Message) -> ClientData:
    fields = message.fields
    if not message.groups and fields.keys().isdisjoint(_CLIENT_DATA_TAGS):
        return NO_CLIENT_DATA
    attributes = {each.fields[2594]: each.fields.get(2595) for each in entries(message, 2593)}
    return ClientData(
        capacity=values.choice(codes.CAPACITIES, 29, fields[29]) if 29 in fields else None,
        client=party_in(message, Role.CLIENT),
        decision_maker=party_in(message, Role.DECISION_MAKER),
        executor=party_in(message, Role.EXECUTOR),
        account=values.short(fields, 1),
        dea=fields.get(1724) == codes.DEA,
        algorithmic=fields.get(2667) == "1",
        liquidity_provision=attributes.get(codes.LIQUIDITY_PROVISION) == "Y",
        retail=stipulations_in(message).get(codes.RETAIL) == "Y",
        self_match_id=values.short(fields, 2362),
        self_match=values.choice(codes.SELF_MATCHES, 2964, fields.get(2964, "1")),
        cancel_on_disconnect=values.choice(_CANCELS_ON_DISCONNECT, 18, fields.get(18, "n")),
    )
