"""Requests about orders and quotes, as commands."""

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import (
    ALL_ORDERS,
    ONE_INSTRUMENT,
    ORDER_ENTRY,
    ORDER_REQUESTS,
    ORDER_TYPES,
)
from simvenue.actors.session.fix.values import FieldError, Fields, entries, label
from simvenue.actors.session.meff.fix import codes, reading
from simvenue.actors.session.meff.fix.reading import symbol_in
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
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import (
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    Memo,
    Reason,
    RejectionError,
    Terms,
)
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide

TYPES = frozenset({*ORDER_REQUESTS, MsgType.Quote, MsgType.MassQuote, MsgType.QuoteCancel})
MAX_QUOTES = 100  # in a mass quote or a quote cancel
_LEAST_ENTRIES = {"1": 1, "4": 0}  # by QuoteCancelType: of some contracts, or all
_SIZES = ((Tag.BidPx, Tag.BidSize, Tag.DefBidSize), (Tag.OfferPx, Tag.OfferSize, Tag.DefOfferSize))
_SHARED_TAGS = (Tag.SecurityGroup, Tag.ProductComplex)


def commands(
    session: MeffLine, message: Message, received_ns: int, memo: Memo = ()
) -> list[Command]:
    fields, name = message.fields, session.name
    if message.type in ORDER_ENTRY:
        owner = owner_of(session, message)
        command = _order(owner, session.spec.member, message, received_ns, memo)
        return [command if owner == name else OnBehalf(name, memo, command)]
    check_own(session, message)
    match message.type:
        case MsgType.OrderStatusRequest:
            return [AskStatus(name, memo, _target(fields, Tag.ClOrdID))]
        case MsgType.OrderMassCancelRequest:
            return [_mass_cancel(session, fields, memo)]
        case MsgType.Quote:
            return [_quote(session, Tag.QuoteID, fields, memo)]
        case MsgType.MassQuote:
            sets = entries(message, Tag.NoQuoteSets)
            quotes = _few([each for one in sets for each in entries(one, Tag.NoQuoteEntries)])
            sized = [_sized(each.fields, fields) for each in quotes]
            return [_quote(session, Tag.QuoteEntryID, each, memo) for each in sized]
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
        text = f"{label(Tag.PartyID)} names another trader, for whom only D, F and G can act"
        raise FieldError(Tag.PartyID, text)


def _order(
    owner: str, member: str, message: Message, received_ns: int, memo: Memo
) -> NewOrder | ModifyOrder | CancelOrder:
    request_id = values.short(message.fields, Tag.ClOrdID)
    if message.type == MsgType.NewOrderSingle:
        return NewOrder(owner, request_id, memo, _terms(message), member, False, received_ns)
    target = _target(message.fields, Tag.OrigClOrdID)
    if message.type == MsgType.OrderCancelRequest:
        return CancelOrder(owner, request_id, memo, target)
    terms = _terms(message)
    if terms.client_data == NO_CLIENT_DATA and Tag.ExecInst not in message.fields:
        terms = replace(terms, client_data=None)  # the order keeps what it has
    return ModifyOrder(owner, request_id, memo, target, terms)


def _terms(message: Message) -> Terms:
    fields = message.fields
    kind = values.choice(fields, Tag.OrdType, ORDER_TYPES)
    if Tag.NoStipulations in fields:
        reading.check_stipulations(message, (codes.RETAIL,))
    price = values.price if kind in PRICED_TYPES else _no_price
    stop_price = values.price if kind in STOP_TYPES else _no_price
    return Terms(
        symbol=symbol_in(fields),
        side=values.side(fields),
        type=kind,
        quantity=values.quantity(fields, Tag.OrderQty),
        price=price(fields, Tag.Price),
        validity=values.choice(fields, Tag.TimeInForce, codes.VALIDITIES, "0"),
        stop_price=stop_price(fields, Tag.StopPx) if Tag.StopPx in fields else None,
        min_quantity=values.quantity(fields, Tag.MinQty) if Tag.MinQty in fields else 0,
        display_quantity=_displayed(fields),
        client_data=reading.client_data_in(message),
    )


def _no_price(fields: Fields, tag: int) -> int | None:
    """Some engines always send it, as 0."""
    if tag in fields and values.price(fields, tag):
        kind = f"{label(Tag.OrdType)} {fields[Tag.OrdType]}"
        raise FieldError(tag, f"{label(tag)} does not go with {kind}")
    return None


def _displayed(fields: Fields) -> int:
    tag = Tag.DisplayQty
    if tag not in fields:
        return values.quantity(fields, Tag.MaxFloor) if Tag.MaxFloor in fields else 0
    displayed = values.quantity(fields, tag)
    if not displayed:
        raise FieldError(tag, f"{label(tag)} must be above 0: there are no hidden orders")
    if values.quantity(fields, Tag.MaxFloor) not in (0, displayed):
        raise FieldError(tag, f"{label(tag)} and {label(Tag.MaxFloor)} differ")
    return displayed


def _target(fields: Fields, client_id_tag: int) -> Target:
    order_id, client_id = values.order_id(fields), values.short(fields, client_id_tag)
    if order_id is None and not client_id:
        raise RejectionError(Reason.UNKNOWN_ORDER, "The request names no order")
    return Target(symbol_in(fields, required=False), reading.side_in(fields), client_id, order_id)


def _mass_cancel(session: MeffLine, fields: Fields, memo: Memo) -> MassCancel:
    kind = fields[Tag.MassCancelRequestType]
    if kind not in (ONE_INSTRUMENT, ALL_ORDERS):
        text = f"{label(Tag.MassCancelRequestType)} must be {ONE_INSTRUMENT} or {ALL_ORDERS}"
        raise RejectionError(Reason.UNSUPPORTED, text)
    scope = Scope(
        symbol=symbol_in(fields, required=kind == ONE_INSTRUMENT),
        group=values.short(fields, Tag.SecurityGroup),
        side=reading.side_in(fields),
        labels=Labels(values.short(fields, Tag.Account)),
        quotes=False,
        kind=reading.family_in(fields),
    )
    request_id = values.short(fields, Tag.ClOrdID)
    memo = (MsgType.OrderMassCancelRequest, kind, *memo)
    return MassCancel(session.name, request_id, memo, "", (session.unit,), scope)


def _sized(entry: Fields, mass_quote: Fields) -> Fields:
    """A price without a size takes the mass quote's default."""
    sizes = {size: mass_quote[d] for price, size, d in _SIZES if price in entry and d in mass_quote}
    return {**sizes, **entry}


def _quote(session: MeffLine, id_tag: int, fields: Fields, memo: Memo) -> EnterQuotes:
    def side(price_tag: int, size_tag: int) -> QuoteSide | None:
        size, price = values.quantity(fields, size_tag), values.price(fields, price_tag)
        if size and price is None:
            raise RejectionError(Reason.PRICE, "A side of the quote has a size and no price")
        if price and size_tag not in fields:
            raise FieldError(price_tag, f"{label(price_tag)} needs {label(size_tag)}")
        return QuoteSide(price or 0, size) if size else None

    quote_id, symbol = values.short(fields, id_tag), symbol_in(fields)
    entry = QuoteEntry(symbol, side(Tag.BidPx, Tag.BidSize), side(Tag.OfferPx, Tag.OfferSize))
    return EnterQuotes(session.name, quote_id, memo, session.spec.member, (entry,), True)


def _quote_cancels(session: MeffLine, message: Message, memo: Memo) -> list[Command]:
    """A group or a family that stands in no entry holds for them all."""
    fields = message.fields
    least = values.choice(fields, Tag.QuoteCancelType, _LEAST_ENTRIES)
    listed = [each.fields for each in _few(entries(message, Tag.NoQuoteEntries), least)]
    unlisted = (tag for tag in _SHARED_TAGS if all(tag not in each for each in listed))
    shared = {tag: fields[tag] for tag in unlisted if tag in fields}
    memo = (MsgType.QuoteCancel, values.short(fields, Tag.QuoteID), *memo)
    scopes = [_quote_scope(shared | each, required=True) for each in listed]
    scopes = scopes or [_quote_scope(fields, required=False)]
    return [MassCancel(session.name, "", memo, "", (session.unit,), scope) for scope in scopes]


def _quote_scope(fields: Fields, *, required: bool) -> Scope:
    group, kind = values.short(fields, Tag.SecurityGroup), reading.family_in(fields)
    symbol = symbol_in(fields, required=required and not (group or kind))
    return Scope(symbol, group, quotes=True, kind=kind)


def _few(found: list[Entry], least: int = 1) -> list[Entry]:
    if not least <= len(found) <= MAX_QUOTES:
        raise RejectionError(Reason.LIMIT, f"The message has from {least} to {MAX_QUOTES} entries")
    return found
