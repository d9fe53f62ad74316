"""ZB: block trades, with the exchange as the other party and as supervision."""

import random
from datetime import date, timedelta
from typing import Any

from simvenue.actors.session.meff.fix.codes import BLOCK_STAGES
from simvenue.actors.specs import SUPERVISOR, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import (
    AnswerBlock,
    Block,
    BlockAnswer,
    BlockStage,
    Flexible,
    ReportBlock,
)
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import EXCHANGE, Instrument
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases.meff import instruments, steps
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.meff.steps import AS_EXCHANGE
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


def _no_flexible(venue: VenueSpec, session: SessionSpec) -> str:
    [unit] = venue.units_of(session)
    kinds = {each.kind for each in unit.products if each.flexible}
    return (
        "" if kinds >= {ContractKind.FUTURE, ContractKind.OPTION} else "the market has no flexibles"
    )


async def _flexible(trial: Trial) -> tuple[Instrument, str, date]:
    """A listed future, its underlying, and an expiry that no flexible contract has yet."""
    [unit] = trial.venue.units_of(trial.session)
    product = next(p for p in unit.products if p.flexible and p.kind is ContractKind.FUTURE)
    listed = await steps.contracts(trial)
    like = next(each for each in listed if each.contract and each.contract.product == product.name)
    today = (await trial.look(ops.ShowClock(), SUPERVISOR)).business_day
    taken = {each.contract.expiry for each in listed if each.contract}
    days = (today + timedelta(each) for each in random.sample(range(1, 3000), 1001))
    return like, product.underlying, next(each for each in days if each not in taken)


async def _comes_to(trial: Trial, number: int, stage: BlockStage) -> Line:
    code = BLOCK_STAGES[stage]
    report = sent("TradeCaptureReport", TradeID=str(number), MatchType=code)
    line = await trial.expect(f"the block trade's report to be sent: {stage}", report)
    await steps.ask_match_type(trial, "block trade", number, code)
    return line


async def _exchange_reports(trial: Trial) -> tuple[Block, Line]:
    contract = await steps.first_contract(trial, ContractKind.FUTURE)
    quantity, price = random.randint(100, 999), contract.reference_price
    member = trial.session.member
    report = ReportBlock(*AS_EXCHANGE, contract.symbol, None, quantity, price, member, EXCHANGE)
    block = await steps.exchange_sends(trial, report)
    return block, await _comes_to(trial, block.id, BlockStage.AWAITING_PARTY)


async def _member_answers(trial: Trial, answer: BlockAnswer) -> int:
    number = (await _exchange_reports(trial))[0].id
    trial.tell(
        "answer_block", f"{answer.title()} the block trade {number}.", block=number, answer=answer
    )
    await trial.expect(f"its answer: {answer}", event(AnswerBlock, block=number, answer=answer))
    accepts = answer is BlockAnswer.ACCEPT
    await _comes_to(
        trial, number, BlockStage.AWAITING_SUPERVISION if accepts else BlockStage.DECLINED
    )
    return number


async def _decide(trial: Trial, number: int, *, registered: bool) -> None:
    await steps.supervise(trial, ops.DecideBlock(number, registered))
    await _comes_to(trial, number, BlockStage.REGISTERED if registered else BlockStage.REJECTED)


async def _member_reports(
    trial: Trial, symbol: str, price: int, expiry: date | None = None
) -> None:
    quantity = random.randint(100, 999)
    named = f"a flexible future on {symbol} that expires on {expiry}" if expiry else symbol
    text = (
        f"Report a block: you buy {quantity} of {named} at {format_price(price)} from {EXCHANGE}."
    )
    terms = {"symbol": symbol, "quantity": quantity, "price": format_price(price)}
    flexible = {"expiry": f"{expiry:%Y%m%d}"} if expiry else {}
    parties: dict[str, Any] = {"buyer": trial.session.member, "seller": EXCHANGE}
    trial.tell("report_block", text, **terms, **parties, **flexible)
    asked = await trial.expect_event(
        "a Trade Capture Report", ReportBlock, quantity=quantity, price=price, **parties
    )
    line = await trial.expect(
        "its notification to be sent", sent("TradeCaptureReport", LastQty=str(quantity))
    )
    if expiry is None:
        trial.require(line, "Symbol", symbol, "the contract that was asked for")
    elif asked.symbol != symbol or not asked.flexible or asked.flexible.expiry != expiry:
        trial.fail(f"a block in {named}", line.words())
    number = int(line.get("TradeID"))
    await steps.exchange_sends(trial, AnswerBlock(*AS_EXCHANGE, number, BlockAnswer.ACCEPT))
    await _comes_to(trial, number, BlockStage.AWAITING_SUPERVISION)
    await _decide(trial, number, registered=True)


@meff_case("ZBLK01", "Be notified of a block trade", "ZCNX01")
async def notification(trial: Trial) -> None:
    block, line = await _exchange_reports(trial)
    await steps.ask_tag(trial, line, Tag.LastQty)
    await steps.supervise(trial, ops.DecideBlock(block.id, registered=False))


@meff_case("ZBLK02", "Accept or reject a block trade", "ZBLK01")
async def acceptance(trial: Trial) -> None:
    await _member_answers(trial, BlockAnswer.DECLINE)
    await _decide(trial, await _member_answers(trial, BlockAnswer.ACCEPT), registered=True)


@meff_case("ZBLK03", "Follow supervision's decision on a block trade", "ZBLK02")
async def registration(trial: Trial) -> None:
    for registered in random.sample([True, False], 2):
        await _decide(
            trial, await _member_answers(trial, BlockAnswer.ACCEPT), registered=registered
        )


@meff_case("ZBLK04", "Report a block trade", "ZCNX01")
async def reporting(trial: Trial) -> None:
    contract = await steps.first_contract(trial, ContractKind.FUTURE)
    await _member_reports(trial, contract.symbol, contract.reference_price)


@meff_case(
    "ZBLK05",
    "Report one in a flexible contract and a strategy",
    "ZCNX01",
    mandatory=False,
    unfit=_no_flexible,
)
async def flexible_and_strategy(trial: Trial) -> None:
    like, underlying, expiry = await _flexible(trial)
    await _member_reports(trial, underlying, like.reference_price, expiry)
    strategy = await instruments.exchange_defines_strategy(trial)
    await _member_reports(trial, strategy.symbol, strategy.reference_price)


@meff_case(
    "ZBLK06", "Identify a new flexible contract", "ZIDF01", mandatory=False, unfit=_no_flexible
)
async def new_flexible(trial: Trial) -> None:
    like, underlying, expiry = await _flexible(trial)
    flexible, price = Flexible(ContractKind.FUTURE, expiry), like.reference_price
    report = ReportBlock(*AS_EXCHANGE, underlying, flexible, 1, price, EXCHANGE, EXCHANGE)
    block = await steps.exchange_sends(trial, report)
    update = sent("SecurityListUpdateReport", Symbol=block.symbol)
    await steps.ask_tag(
        trial, await trial.expect("the update to be sent", update), Tag.MaturityDate
    )
    await steps.supervise(trial, ops.DecideBlock(block.id, registered=False))
