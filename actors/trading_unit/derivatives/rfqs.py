"""Requests for quote. An xRolling one goes on in `xrolling`, once its provider is chosen."""

from itertools import islice

from msgspec.structs import replace

from simvenue.actors.trading_unit import supervision
from simvenue.actors.trading_unit.derivatives import filters, listing, xrolling
from simvenue.actors.trading_unit.derivatives.blocks import check_negotiable
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.derivatives.xrolling import tell
from simvenue.actors.trading_unit.jobs import job
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import (
    AnswerRfq,
    Offer,
    Party,
    RequestQuote,
    Rfq,
    RfqAnswer,
    RfqKind,
    RfqNews,
)
from simvenue.codecs.market import EXCHANGE, Reason, RejectionError, Side, TradeKind


def request(unit: Market, command: RequestQuote) -> Rfq:
    instrument = listing.named(unit, command.symbol, command.flexible, command.session)
    check_negotiable(unit, instrument, command.quantity, command.price)
    rolls = instrument.contract is not None and instrument.contract.kind is ContractKind.XROLLING
    if rolls == (command.kind is RfqKind.PLAIN):
        text = "An xRolling contract, and no other, takes an xRolling request"
        raise RejectionError(Reason.MISMATCH, text)
    for member in command.addressees:
        unit.check_member(member)
    if command.member in command.addressees:
        raise RejectionError(Reason.MISMATCH, "A member cannot ask itself")
    if rolls:
        addressees = xrolling.providers_for(unit, command, instrument.symbol)
    else:
        everyone = (each for each in (*unit.members, EXCHANGE) if each != command.member)
        addressees = tuple(dict.fromkeys(command.addressees or everyone))
    named = {(each.requester.session, each.request_id) for each in unit.own.rfqs.values()}
    if command.request_id and (command.session, command.request_id) in named:
        raise RejectionError(Reason.DUPLICATE, "An open request for quote has that id")
    requesters = (each.requester.session for each in unit.own.rfqs.values())
    unit.check_share(command.session, requesters, "open requests for quote")
    symbol = listing.ensure(unit, instrument, command.session).instrument.symbol
    requester = Party(command.member, command.session)
    terms = (symbol, command.side, command.quantity, command.price)
    rfq = Rfq(unit.next_number(), command.kind, requester, command.request_id, *terms, addressees)
    return tell(unit, rfq, RfqNews.REQUESTED, addressees)


def answer(unit: Market, command: AnswerRfq) -> Rfq:
    rfq = unit.own.rfqs.get(command.rfq)
    if rfq is None or command.member not in (rfq.requester.member, *rfq.addressees):
        raise RejectionError(Reason.UNKNOWN_REFERENCE, "No such request for quote is open")
    by_requester = command.member == rfq.requester.member
    if command.answer is RfqAnswer.CANCEL and by_requester:
        return cancel(unit, rfq)
    if rfq.provider is not None:
        raise RejectionError(Reason.TOO_LATE, "The provider has been chosen")
    if command.answer is RfqAnswer.PASS and not by_requester:
        return _pass(unit, rfq, command)
    filters.check_alive(unit, command.session, command.member)
    if command.answer is RfqAnswer.OFFER:
        return (_modify if by_requester else _offer)(unit, rfq, command)
    if command.answer is RfqAnswer.ACCEPT and by_requester:
        return _accept(unit, rfq, command)
    role = "requester" if by_requester else "addressee"
    raise RejectionError(Reason.PERMISSION, f"The {role} cannot {command.answer}")


def cancel(unit: Market, rfq: Rfq) -> Rfq:
    return tell(unit, replace(rfq, open=False), RfqNews.CANCELLED, rfq.addressees)


@job("cancel-requests-for-quote")
def cancel_all(unit: Market) -> None:
    for rfq in list(islice(unit.own.rfqs.values(), unit.room())):
        cancel(unit, rfq)
    if unit.own.rfqs:
        cancel_all(unit)


def _pass(unit: Market, rfq: Rfq, command: AnswerRfq) -> Rfq:
    left = tuple(each for each in rfq.addressees if each != command.member)
    rfq = replace(rfq, addressees=left, offers=_without(rfq, command.member), open=bool(left))
    return tell(unit, rfq, RfqNews.PASSED, [command.member], Offer(Party(command.member)))


def _modify(unit: Market, rfq: Rfq, command: AnswerRfq) -> Rfq:
    """The offers were for the old terms, and lapse."""
    if rfq.kind is not RfqKind.PLAIN:
        raise RejectionError(Reason.UNSUPPORTED, "An xRolling request cannot be modified")
    quantity = command.quantity or rfq.quantity
    price = rfq.price if command.price is None else command.price
    check_negotiable(unit, unit.book(rfq.symbol).instrument, quantity, price)
    rfq = replace(rfq, quantity=quantity, price=price, side=command.side or rfq.side, offers=())
    return tell(unit, rfq, RfqNews.MODIFIED, rfq.addressees)


def _offer(unit: Market, rfq: Rfq, command: AnswerRfq) -> Rfq:
    _check_whole(unit, rfq, command)
    offer = Offer(Party(command.member, command.session))
    if rfq.kind is RfqKind.PLAIN:
        offer = replace(offer, bid_price=command.bid_price, ask_price=command.ask_price)
        _check_prices(unit, rfq, offer)
    if rfq.kind is RfqKind.XROLLING_ONE:
        return xrolling.select(unit, rfq, offer)
    rfq = replace(rfq, offers=(*_without(rfq, command.member), offer))
    return tell(unit, rfq, RfqNews.OFFERED, [command.member], offer)


def _check_whole(unit: Market, rfq: Rfq, command: AnswerRfq) -> None:
    check_negotiable(unit, unit.book(rfq.symbol).instrument, rfq.quantity, None)
    if command.quantity not in (0, rfq.quantity):
        raise RejectionError(Reason.QUANTITY, f"The request is for all of {rfq.quantity}")


def _check_prices(unit: Market, rfq: Rfq, offer: Offer) -> None:
    bid, ask = offer.bid_price, offer.ask_price
    wanted = {Side.BUY: [ask], Side.SELL: [bid], None: [bid, ask]}[rfq.side]
    if all(each is None for each in wanted):
        raise RejectionError(Reason.PRICE, "The offer has no price for the side that was asked")
    if bid is not None and ask is not None and bid >= ask:
        raise RejectionError(Reason.PRICE, "The bid is not below the ask")
    for price in (bid, ask):
        check_negotiable(unit, unit.book(rfq.symbol).instrument, rfq.quantity, price)


def _accept(unit: Market, rfq: Rfq, command: AnswerRfq) -> Rfq:
    offers = [each for each in rfq.offers if command.counterparty in ("", each.party.member)]
    if len(offers) != 1:
        raise RejectionError(Reason.MISMATCH, "Name one member that has made an offer")
    [offer], side = offers, rfq.side or command.side
    if command.side not in (None, side):
        raise RejectionError(Reason.MISMATCH, f"The request is to {side}")
    _check_whole(unit, rfq, command)
    filters.check_alive(unit, rfq.requester.session, rfq.requester.member)
    filters.check_alive(unit, offer.party.session, offer.party.member)
    if rfq.kind is not RfqKind.PLAIN:
        return xrolling.select(unit, rfq, offer)
    price = {Side.BUY: offer.ask_price, Side.SELL: offer.bid_price, None: None}[side]
    if price is None or command.price not in (None, price):
        raise RejectionError(Reason.PRICE, "The offer does not have that side at that price")
    book = unit.book(rfq.symbol)
    check_negotiable(unit, book.instrument, rfq.quantity, price)
    asked = replace(rfq, open=False)
    rfq = replace(rfq, side=side, price=price, filled=rfq.quantity, open=False)
    tell(unit, rfq, RfqNews.TRADED, [offer.party.member], offer)
    xrolling.dismiss_others(unit, asked, offer)
    parties = [unit.booked(rfq.requester), unit.booked(offer.party)]
    buyer, seller = parties if side is Side.BUY else parties[::-1]
    supervision.create_trade(unit, book, buyer, seller, price, rfq.quantity, TradeKind.RFQ)
    return rfq


def _without(rfq: Rfq, member: str) -> tuple[Offer, ...]:
    return tuple(each for each in rfq.offers if each.party.member != member)
