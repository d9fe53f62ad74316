"""D, F, G, H and q, and S, i and Z, as commands."""

from msgspec.structs import replace

from simvenue.actors.session.ccg.codes import SIDES
from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.reading import FieldError, Fields, entries, symbol_in
from simvenue.actors.session.meff.line import MeffLine
from simvenue.actors.specs import Protocol
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    OnBehalf,
    Scope,
    Target,
)
from simvenue.codecs.contracts import NO_CLIENT_DATA
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.market import (
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    Memo,
    Reason,
    RejectionError,
    Terms,
    id_in,
)
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide

TYPES = frozenset("DFGHqSiZ")
MAX_QUOTES = 100  # in a mass quote or a quote cancel
_LEAST_ENTRIES = {"1": 1, "4": 0}  # by QuoteCancelType (298): of some contracts, or all
_ONE_CONTRACT, _ALL = "1", "7"


def commands(
    session: MeffLine, message: Message, received_ns: int, memo: Memo = ()
) -> list[Command]:
    fields, name = message.fields, session.name
    if message.type in "DFG":
        owner = owner_of(session, message)
        command = _order(owner, session.spec.member, message, received_ns, memo)
        return [command if owner == name else OnBehalf(name, memo, command)]
    check_own(session, message)
    match message.type:
        case "H":
            return [AskStatus(name, memo, _target(fields, 11))]
        case "q":
            return [_mass_cancel(session, fields, memo)]
        case "S":
            return [_quote(session, values.short(fields, 117), fields, memo)]
        case "i":
            quotes = _few([each for one in entries(message, 296) for each in entries(one, 295)])
            return [
                _quote(session, values.short(e.fields, 299), _sized(e.fields, fields), memo)
                for e in quotes
            ]
    return _quote_cancels(session, message, memo)


def owner_of(session: MeffLine, message: Message) -> str:
    """A privileged trader can name another trader of its member, whose order it then is."""
    trader = reading.party_in(message, codes.Role.TRADER)
    if trader in ("", session.trader.code):
        return session.name
    if not session.trader.privileged:
        raise RejectionError(Reason.PERMISSION, "Only a privileged trader acts for another")
    for other in session.venue.subscribers(session.venue.units[session.unit]):
        if (other.user, other.protocol) == (session.spec.member + trader, Protocol.MEFF_FIX):
            return other.name
    raise RejectionError(Reason.PERMISSION, "The member has no such trader in this market")


def check_own(session: MeffLine, message: Message) -> None:
    if reading.party_in(message, codes.Role.TRADER) not in ("", session.trader.code):
        text = "PartyID (448) names another trader, for whom only D, F and G can act"
        raise FieldError(448, text)


def _order(
    owner: str, member: str, message: Message, received_ns: int, memo: Memo
) -> NewOrder | ModifyOrder | CancelOrder:
    request_id = values.short(message.fields, 11)
    if message.type == "D":
        return NewOrder(owner, request_id, memo, _terms(message), member, False, received_ns)
    target = _target(message.fields, 41)
    if message.type == "F":
        return CancelOrder(owner, request_id, memo, target)
    terms = _terms(message)
    if terms.client_data == NO_CLIENT_DATA and 18 not in message.fields:
        terms = replace(terms, client_data=None)  # the order keeps what it has
    return ModifyOrder(owner, request_id, memo, target, terms)


def _terms(message: Message) -> Terms:
    fields = message.fields
    kind = values.choice(codes.ORDER_TYPES, 40, fields[40])
    if 232 in fields:
        reading.check_stipulations(message, (codes.RETAIL,))
    return Terms(
        symbol=symbol_in(fields),
        side=values.choice(SIDES, 54, fields[54]),
        type=kind,
        quantity=values.quantity(fields, 38),
        price=values.price(fields, 44) if kind in PRICED_TYPES else _no_price(fields, 44),
        validity=values.choice(codes.VALIDITIES, 59, fields.get(59, "0")),
        stop_price=values.price(fields, 99) if kind in STOP_TYPES else _no_price(fields, 99),
        min_quantity=values.quantity(fields, 110),
        display_quantity=_displayed(fields) if 1138 in fields else values.quantity(fields, 111),
        client_data=reading.client_data_in(message),
    )


def _no_price(fields: Fields, tag: int) -> int | None:
    """Some engines always send it, as 0."""
    if tag in fields and values.price(fields, tag):
        raise FieldError(tag, f"{values.label(tag)} does not go with OrdType (40) {fields[40]}")
    return None


def _displayed(fields: Fields) -> int:
    displayed = values.quantity(fields, 1138)
    if not displayed:
        raise FieldError(1138, "DisplayQty (1138) must be above 0: there are no hidden orders")
    if values.quantity(fields, 111) not in (0, displayed):
        raise FieldError(1138, "DisplayQty (1138) and MaxFloor (111) differ")
    return displayed


def _target(fields: Fields, client_id_tag: int) -> Target:
    order_id, client_id = id_in(fields.get(37, "")) or None, values.short(fields, client_id_tag)
    if order_id is None and not client_id:
        raise RejectionError(Reason.UNKNOWN_ORDER, "The request names no order")
    return Target(symbol_in(fields, required=False), reading.side_in(fields), client_id, order_id)


def _mass_cancel(session: MeffLine, fields: Fields, memo: Memo) -> MassCancel:
    if fields[530] not in (_ONE_CONTRACT, _ALL):
        raise RejectionError(Reason.UNSUPPORTED, "MassCancelRequestType (530) must be 1 or 7")
    scope = Scope(
        symbol=symbol_in(fields, required=fields[530] == _ONE_CONTRACT),
        group=values.short(fields, 1151),
        side=reading.side_in(fields),
        labels=Labels(values.short(fields, 1)),
        quotes=False,
        kind=reading.family_in(fields),
    )
    request_id, memo = values.short(fields, 11), ("q", fields[530], *memo)
    return MassCancel(session.name, request_id, memo, "", (session.unit,), scope)


def _sized(entry: Fields, mass_quote: Fields) -> Fields:
    """A price without a size takes DefBidSize (293) or DefOfferSize (294)."""
    sides = ((132, 134, 293), (133, 135, 294))
    sizes = {size: mass_quote[d] for price, size, d in sides if price in entry and d in mass_quote}
    return {**sizes, **entry}


def _quote(session: MeffLine, quote_id: str, fields: Fields, memo: Memo) -> EnterQuotes:
    def side(price_tag: int, size_tag: int) -> QuoteSide | None:
        size, price = values.quantity(fields, size_tag), values.price(fields, price_tag)
        if size and price is None:
            raise RejectionError(Reason.PRICE, "A side of the quote has a size and no price")
        if price and size_tag not in fields:
            raise FieldError(price_tag, f"{values.label(price_tag)} needs {values.label(size_tag)}")
        return QuoteSide(price or 0, size) if size else None

    entry = QuoteEntry(symbol_in(fields), side(132, 134), side(133, 135))
    return EnterQuotes(session.name, quote_id, memo, session.spec.member, (entry,), True)


def _quote_cancels(session: MeffLine, message: Message, memo: Memo) -> list[Command]:
    """A group or a family that stands in no entry holds for them all."""
    fields = message.fields
    least = values.choice(_LEAST_ENTRIES, 298, fields[298])
    listed = [each.fields for each in _few(entries(message, 295), least)]
    unlisted = (tag for tag in (1151, 1227) if all(tag not in each for each in listed))
    shared = {tag: fields[tag] for tag in unlisted if tag in fields}
    memo = ("Z", values.short(fields, 117), *memo)
    scopes = [_quote_scope(shared | each, required=True) for each in listed]
    scopes = scopes or [_quote_scope(fields, required=False)]
    return [MassCancel(session.name, "", memo, "", (session.unit,), scope) for scope in scopes]


def _quote_scope(fields: Fields, *, required: bool) -> Scope:
    group, kind = values.short(fields, 1151), reading.family_in(fields)
    symbol = symbol_in(fields, required=required and not (group or kind))
    return Scope(symbol, group, quotes=True, kind=kind)


def _few(found: list[Entry], least: int = 1) -> list[Entry]:
    if not least <= len(found) <= MAX_QUOTES:
        raise RejectionError(Reason.LIMIT, f"The message has from {least} to {MAX_QUOTES} entries")
    return found
