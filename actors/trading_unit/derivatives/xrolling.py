"""xRolling: a provider hedges at the stock exchange, and each fill there is a trade here."""

from collections.abc import Iterable

from msgspec.structs import replace

from simvenue.actors.trading_unit import supervision
from simvenue.actors.trading_unit.derivatives import filters
from simvenue.actors.trading_unit.derivatives.blocks import check_negotiable
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.derivatives.state import joined
from simvenue.codecs.derivatives.negotiations import (
    Hedge,
    HedgeCancelled,
    Offer,
    ReportHedge,
    RequestQuote,
    Rfq,
    RfqChanged,
    RfqKind,
    RfqNews,
)
from simvenue.codecs.derivatives.rules import PositionMoved, RuleKind
from simvenue.codecs.market import EXCHANGE, Order, Reason, RejectionError, Side, TradeKind

_FILL_IDS_KEPT = 100
_NEWS = {Hedge.PENDING: RfqNews.HEDGE_PENDING, Hedge.NEW: RfqNews.HEDGE_NEW}


def tell(
    unit: Market, rfq: Rfq, news: RfqNews, members: Iterable[str], offer: Offer | None = None
) -> Rfq:
    """The requester, and these members."""
    unit.emit(RfqChanged(rfq, news, offer), *unit.sessions_of(rfq.requester.member, *members))
    return rfq


def dismiss_others(unit: Market, rfq: Rfq, chosen: Offer) -> None:
    others = (each for each in rfq.addressees if each != chosen.party.member)
    if sessions := unit.sessions_of(*others):
        unit.emit(RfqChanged(rfq, RfqNews.CANCELLED), *sessions)


def providers_for(unit: Market, command: RequestQuote, symbol: str) -> tuple[str, ...]:
    """Of several, one whose filter the request would pass is left out."""
    related = [each for each in (*unit.members, EXCHANGE) if _provides(unit, each, command.member)]
    asked = tuple(dict.fromkeys(command.addressees or related))
    if command.side is None:
        raise RejectionError(Reason.MISMATCH, "An xRolling request needs a side")
    if not asked or not set(asked) <= set(related):
        raise RejectionError(Reason.PERMISSION, "That is not an xRolling provider of the member")
    if command.kind is RfqKind.XROLLING_ONE and len(asked) > 1:
        raise RejectionError(Reason.MISMATCH, "This kind of request goes to one provider")
    allowed = tuple(each for each in asked if _within_filters(unit, each, command, symbol))
    if not allowed:
        raise RejectionError(Reason.POSITION_LIMIT, "The provider's position filter blocks it")
    return allowed


def select(unit: Market, rfq: Rfq, offer: Offer) -> Rfq:
    dismiss_others(unit, rfq, offer)
    chosen = replace(rfq, provider=offer.party, addressees=(offer.party.member,), offers=(offer,))
    return tell(unit, chosen, RfqNews.SELECTED, chosen.addressees, offer)


def report_hedge(unit: Market, command: ReportHedge) -> Rfq:
    rfq = unit.own.rfqs.get(command.rfq)
    if rfq is None or rfq.provider is None or rfq.provider.member != command.member:
        text = "The member is not the chosen provider of an open xRolling request with that id"
        raise RejectionError(Reason.UNKNOWN_REFERENCE, text)
    if command.symbol not in ("", rfq.symbol) or command.side not in (None, rfq.side):
        raise RejectionError(Reason.MISMATCH, f"The request is to {rfq.side} {rfq.symbol}")
    if command.request_id and command.request_id in rfq.fill_ids:
        raise RejectionError(Reason.DUPLICATE, "A fill with that id has been reported")
    if command.hedge is Hedge.CANCELLED:
        unit.emit(HedgeCancelled(command, rfq), *unit.recipients(command.session)[:1])
        return tell(unit, replace(rfq, open=False), RfqNews.CANCELLED, rfq.addressees)
    if command.hedge in _NEWS:
        return tell(unit, rfq, _NEWS[command.hedge], ())
    price, quantity, book = command.price or 0, command.quantity, unit.book(rfq.symbol)
    check_negotiable(unit, book.instrument, quantity, price)
    if quantity > rfq.quantity - rfq.filled:
        raise RejectionError(Reason.QUANTITY, f"Only {rfq.quantity - rfq.filled} is left")
    if rfq.price is not None and (price - rfq.price) * (1 if rfq.side is Side.BUY else -1) > 0:
        raise RejectionError(Reason.PRICE, "The price is beyond the request's limit")
    parties = [unit.booked(rfq.requester), unit.booked(rfq.provider)]
    buyer, seller = parties if rfq.side is Side.BUY else parties[::-1]
    supervision.create_trade(unit, book, buyer, seller, price, quantity, TradeKind.XROLLING)
    filled, fill_ids = rfq.filled + quantity, (*rfq.fill_ids, command.request_id)[-_FILL_IDS_KEPT:]
    rfq = replace(rfq, filled=filled, open=filled < rfq.quantity, fill_ids=fill_ids)
    return tell(unit, rfq, RfqNews.SELECTED if rfq.open else RfqNews.TRADED, rfq.addressees)


def count_trade(unit: Market, buy: Order, sell: Order, quantity: int) -> None:
    """Each side's position with the other."""
    symbol = buy.terms.symbol
    unit.emit(PositionMoved(buy.member, sell.member, symbol, quantity, xrolling=True))
    unit.emit(PositionMoved(sell.member, buy.member, symbol, -quantity, xrolling=True))


def _provides(unit: Market, provider: str, client: str) -> bool:
    """The exchange is everyone's provider, and every provider's client."""
    profile = unit.profile(provider)
    if profile is None:
        return client != EXCHANGE
    return client in profile.xrolling_clients or (
        client == EXCHANGE and bool(profile.xrolling_clients)
    )


def _within_filters(unit: Market, provider: str, command: RequestQuote, symbol: str) -> bool:
    """What is still open of the member's other requests counts too."""
    buys = command.side is Side.BUY
    held = unit.own.xrolling.get(joined(command.member, provider, symbol), 0)
    pending = sum(
        each.quantity - each.filled
        for each in unit.own.rfqs.values()
        if (each.requester.member, each.symbol, each.side) == (command.member, symbol, command.side)
        and provider in each.addressees
    )
    wanted = (held if buys else -held) + pending + command.quantity
    return all(
        wanted <= (rule.max_quantity if buys else rule.max_sold)
        for rule in filters.of_kind(unit, RuleKind.XROLLING)
        if rule.owner in (provider, EXCHANGE)
        and rule.reach.member in ("", command.member)
        and rule.reach.symbol == symbol
    )
