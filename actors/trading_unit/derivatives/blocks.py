"""Block trades: reported, accepted by both parties, and then registered by supervision."""

from itertools import islice

from msgspec.structs import replace

from simvenue.actors.trading_unit import supervision
from simvenue.actors.trading_unit.admission import check_open, check_price, check_quantity
from simvenue.actors.trading_unit.derivatives import filters, legs, listing
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.jobs import job
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import (
    AnswerBlock,
    Block,
    BlockAnswer,
    BlockChanged,
    BlockStage,
    Party,
    ReportBlock,
)
from simvenue.codecs.market import EXCHANGE, Instrument, Reason, RejectionError, TradeKind
from simvenue.codecs.operations import NotFoundError, RefusedError
from simvenue.codecs.request import Request


def report(unit: Market, command: ReportBlock) -> Block:
    instrument = listing.named(unit, command.symbol, command.flexible, command.session)
    check_negotiable(unit, instrument, command.quantity, command.price)
    if instrument.contract and instrument.contract.kind is ContractKind.XROLLING:
        raise RejectionError(Reason.UNSUPPORTED, "An xRolling contract trades only by request")
    members = (command.buyer, command.seller)
    for member in members:
        unit.check_member(member)
    if command.session != EXCHANGE and command.member not in members:
        raise RejectionError(Reason.PERMISSION, "The member is neither the buyer nor the seller")
    named = {(each.reporter, each.request_id) for each in unit.own.blocks.values()}
    if command.request_id and (command.session, command.request_id) in named:
        raise RejectionError(Reason.DUPLICATE, "A pending block trade has that id")
    reporters = (each.reporter for each in unit.own.blocks.values())
    unit.check_share(command.session, reporters, "pending block trades")
    symbol = listing.ensure(unit, instrument, command.session).instrument.symbol
    terms = (symbol, command.quantity, command.price, Party(command.buyer), Party(command.seller))
    block = Block(unit.next_number(), command.session, *terms, request_id=command.request_id)
    return _tell(unit, _accepted_by(block, command), command)


def answer(unit: Market, command: AnswerBlock) -> Block:
    block = unit.own.blocks.get(command.block)
    parties = (block.buyer, block.seller) if block else ()
    own = [party for party in parties if party.member == command.member]
    if block is None or not (own or block.reporter == command.session):
        raise RejectionError(Reason.UNKNOWN_REFERENCE, "No such block trade is pending")
    if command.answer is BlockAnswer.CANCEL:
        if block.reporter != command.session:
            raise RejectionError(Reason.PERMISSION, "Only its reporter cancels a block trade")
        return _tell(unit, replace(block, stage=BlockStage.CANCELLED), command)
    if all(party.session for party in own):
        raise RejectionError(Reason.TOO_LATE, "The block trade does not await this member")
    if command.answer is BlockAnswer.DECLINE:
        return _tell(unit, replace(block, stage=BlockStage.DECLINED), command)
    filters.check_alive(unit, command.session, command.member)
    return _tell(unit, _accepted_by(block, command), command)


def decide(unit: Market, number: int, *, registered: bool) -> Block:
    block = unit.own.blocks.get(number)
    if block is None:
        raise NotFoundError(f"there is no pending block trade {number}")
    if not registered:
        return _tell(unit, replace(block, stage=BlockStage.REJECTED))
    if block.stage is not BlockStage.AWAITING_SUPERVISION:
        raise RefusedError(f"block trade {number} still awaits a party")
    book = unit.book(block.symbol)
    check_negotiable(unit, book.instrument, block.quantity, block.price)
    block = replace(block, stage=BlockStage.REGISTERED, trade=unit.state.next_trade_id())
    _tell(unit, block)
    buyer, seller = unit.booked(block.buyer), unit.booked(block.seller)
    accounts = (block.buyer.account, block.seller.account)
    supervision.create_trade(
        unit, book, buyer, seller, block.price, block.quantity, TradeKind.BLOCK, accounts
    )
    return block


@job("cancel-blocks")
def cancel_all(unit: Market) -> None:
    for block in list(islice(unit.own.blocks.values(), unit.room())):
        _tell(unit, replace(block, stage=BlockStage.CANCELLED))
    if unit.own.blocks:
        cancel_all(unit)


def check_negotiable(
    unit: Market, instrument: Instrument, quantity: int, price: int | None
) -> None:
    if instrument.symbol in unit.state.books:
        check_open(unit.book(instrument.symbol))
    check_quantity(instrument, quantity)
    legs.check(unit, instrument, quantity)
    if price is not None:
        check_price(instrument, price)


def _accepted_by(block: Block, request: ReportBlock | AnswerBlock) -> Block:
    buyer, seller = (
        Party(party.member, request.session, account) if party.member == request.member else party
        for party, account in zip((block.buyer, block.seller), request.accounts, strict=True)
    )
    agreed = buyer.session and seller.session
    stage = BlockStage.AWAITING_SUPERVISION if agreed else BlockStage.AWAITING_PARTY
    return replace(block, buyer=buyer, seller=seller, stage=stage)


def _tell(unit: Market, block: Block, cause: Request | None = None) -> Block:
    event = BlockChanged(block, *((cause.session, cause.request_id) if cause else ("", "")))
    unit.emit(event, *unit.sessions_of(block.buyer.member, block.seller.member))
    return block
