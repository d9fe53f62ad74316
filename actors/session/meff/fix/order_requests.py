"""D, F, G, H and q, and S, i and Z, as commands."""

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.ccg_codes import SIDES
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.reading import Fields, entries, symbol_in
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


def commands(session: MeffLine, message: Message, received_ns: int) -> list[Command]:
    fields, name = message.fields, session.name
    match message.type:
        case "D" | "F" | "G":
            owner = _owner(session, message) if message.groups else name
            command = _order(owner, session.spec.member, message, received_ns)
            return [command if owner == name else OnBehalf(name, (), command)]
        case "H":
            return [AskStatus(name, (), _target(fields, 11))]
        case "q":
            return [_mass_cancel(session, fields)]
        case "S":
            return [_quote(session, values.short(fields, 117), fields)]
        case "i":
            quotes = _few([each for one in entries(message, 296) for each in entries(one, 295)])
            return [_quote(session, values.short(e.fields, 299), e.fields) for e in quotes]
    return _quote_cancels(session, message)


def _order(
    owner: str, member: str, message: Message, received_ns: int
) -> NewOrder | ModifyOrder | CancelOrder:
    request_id = values.short(message.fields, 11)
    if message.type == "D":
        return NewOrder(owner, request_id, (), _terms(message), member, False, received_ns)
    target = _target(message.fields, 41)
    if message.type == "F":
        return CancelOrder(owner, request_id, (), target)
    terms = _terms(message)
    if terms.client_data == NO_CLIENT_DATA and 18 not in message.fields:
        terms = replace(terms, client_data=None)  # the order keeps what it has
    return ModifyOrder(owner, request_id, (), target, terms)


def _owner(session: MeffLine, message: Message) -> str:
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


def _terms(message: Message) -> Terms:
    fields = message.fields
    kind = values.choice(codes.ORDER_TYPES, 40, fields[40])
    return Terms(
        symbol=symbol_in(fields),
        side=values.choice(SIDES, 54, fields[54]),
        type=kind,
        quantity=values.quantity(fields, 38),
        price=values.price(fields, 44) if kind in PRICED_TYPES else None,
        validity=values.choice(codes.VALIDITIES, 59, fields.get(59, "0")),
        stop_price=values.price(fields, 99) if kind in STOP_TYPES else None,
        min_quantity=values.quantity(fields, 110),
        display_quantity=values.quantity(fields, 111),
        client_data=reading.client_data_in(message),
    )


def _target(fields: Fields, client_id_tag: int) -> Target:
    order_id, client_id = id_in(fields.get(37, "")) or None, values.short(fields, client_id_tag)
    if order_id is None and not client_id:
        raise RejectionError(Reason.UNKNOWN_ORDER, "The request names no order")
    return Target(symbol_in(fields, required=False), reading.side_in(fields), client_id, order_id)


def _mass_cancel(session: MeffLine, fields: Fields) -> MassCancel:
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
    request_id, memo = values.short(fields, 11), ("q", fields[530])
    return MassCancel(session.name, request_id, memo, "", (session.unit,), scope)


def _quote(session: MeffLine, quote_id: str, fields: Fields) -> EnterQuotes:
    def side(price_tag: int, size_tag: int) -> QuoteSide | None:
        size, price = values.quantity(fields, size_tag), values.price(fields, price_tag)
        if size and price is None:
            raise RejectionError(Reason.PRICE, "A side of the quote has a size and no price")
        return QuoteSide(price or 0, size) if size else None

    entry = QuoteEntry(symbol_in(fields), side(132, 134), side(133, 135))
    return EnterQuotes(session.name, quote_id, (), session.spec.member, (entry,), True)


def _quote_cancels(session: MeffLine, message: Message) -> list[Command]:
    fields = message.fields
    least = values.choice(_LEAST_ENTRIES, 298, fields[298])
    symbols = [symbol_in(each.fields) for each in _few(entries(message, 295), least)]
    chosen = Scope(group=fields.get(1151, ""), quotes=True, kind=reading.family_in(fields))
    memo = ("Z", values.short(fields, 117))
    scopes = (replace(chosen, symbol=symbol) for symbol in symbols or [""])
    return [MassCancel(session.name, "", memo, "", (session.unit,), scope) for scope in scopes]


def _few(found: list[Entry], least: int = 1) -> list[Entry]:
    if not least <= len(found) <= MAX_QUOTES:
        raise RejectionError(Reason.LIMIT, f"The message has from {least} to {MAX_QUOTES} entries")
    return found
