"""ZB: block trades, with the exchange as the other party and as supervision."""

from datetime import date, timedelta

from msgspec.structs import asdict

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
from simvenue.ops.certification.cases.meff import instruments, reading, requests, steps
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.meff.steps import AS_EXCHANGE
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial


def _no_flexible(venue: VenueSpec, session: SessionSpec) -> str:
    [unit] = venue.units_of(session)
    kinds = {each.kind for each in unit.products if each.flexible}
    return (
        "" if kinds >= {ContractKind.FUTURE, ContractKind.OPTION} else "the market has no flexibles"
    )


async def _flexible(trial: Trial) -> tuple[Instrument, str, date]:
    """A listed future, its underlying, and an expiry that no flexible contract has yet."""
    await steps.connected(trial)
    [unit] = trial.venue.units_of(trial.session)
    product = next(p for p in unit.products if p.flexible and p.kind is ContractKind.FUTURE)
    listed = await steps.contracts(trial)
    like = next(each for each in listed if each.contract and each.contract.product == product.name)
    today = (await trial.look(ops.ShowClock(), SUPERVISOR)).business_day
    taken = {each.contract.expiry for each in listed if each.contract}
    days = (today + timedelta(each) for each in trial.random.sample(range(1, 3000), 1001))
    return like, product.underlying, next(each for each in days if each not in taken)


async def _comes_to(trial: Trial, number: int, stage: BlockStage) -> None:
    code = BLOCK_STAGES[stage]
    report = sent("TradeCaptureReport", TradeID=str(number), MatchType=code)
    await trial.expect(f"the block trade's report to be sent: {stage}", report)
    await steps.ask_match_type(trial, "block trade", number, code)


def _price(trial: Trial, contract: Instrument) -> int:
    return contract.reference_price + trial.random.randint(0, 9) * contract.tick


def _buyer_and_seller(trial: Trial) -> list[str]:
    return trial.random.sample([trial.session.member, EXCHANGE], 2)


async def _exchange_reports(trial: Trial) -> Block:
    contract = await steps.first_contract(trial, ContractKind.FUTURE)
    quantity, price = trial.random.randint(100, 999), _price(trial, contract)
    buyer, seller = _buyer_and_seller(trial)
    report = ReportBlock(*AS_EXCHANGE, contract.symbol, None, quantity, price, buyer, seller)
    block: Block = await steps.exchange_sends(trial, report)
    await _comes_to(trial, block.id, BlockStage.AWAITING_PARTY)
    await steps.ask_tag(trial, "TradeCaptureReport", Tag.LastQty)
    return block


async def _member_answers(trial: Trial, answer: BlockAnswer) -> int:
    number = (await _exchange_reports(trial)).id
    trial.tell(
        "answer_block", f"{answer.title()} the block trade {number}.", block=number, answer=answer
    )
    asked = await requests.expect(trial, f"its answer: {answer}", AnswerBlock)
    requests.require(trial, "a Trade Capture Report", asked, block=number, answer=answer)
    accepts = answer is BlockAnswer.ACCEPT
    await _comes_to(
        trial, number, BlockStage.AWAITING_SUPERVISION if accepts else BlockStage.DECLINED
    )
    return number


async def _decide(trial: Trial, number: int, *, registered: bool) -> None:
    await steps.supervise(trial, ops.DecideBlock(number, registered))
    await _comes_to(trial, number, BlockStage.REGISTERED if registered else BlockStage.REJECTED)


async def _member_reports(
    trial: Trial, contract: Instrument | str, price: int, expiry: date | None = None
) -> None:
    """With an expiry, the contract is given as its underlying."""
    symbol = contract if isinstance(contract, str) else contract.symbol
    quantity, (buyer, seller) = trial.random.randint(100, 999), _buyer_and_seller(trial)
    named = f"a flexible future on {symbol} that expires on {expiry}" if expiry else symbol
    text = f"Report a block: {buyer} buys {quantity} of {named} at {format_price(price)}"
    terms = {"quantity": quantity, "price": format_price(price), "buyer": buyer, "seller": seller}
    flexible = {"expiry": f"{expiry:%Y%m%d}"} if expiry else {}
    requests.allow_one(trial, "the block", event(ReportBlock, quantity=quantity, symbol=symbol))
    trial.tell("report_block", f"{text} from {seller}.", symbol=symbol, **terms, **flexible)
    asked = await requests.expect(trial, "a Trade Capture Report", ReportBlock)
    given = asked.flexible
    found = asdict(asked) | {"kind": given and given.kind, "expiry": given and given.expiry}
    kind = ContractKind.FUTURE if expiry else None
    requests.require(trial, "a block", found, symbol=contract, expiry=expiry, kind=kind, **terms)
    line = await trial.expect(
        "its notification to be sent", sent("TradeCaptureReport", LastQty=str(quantity))
    )
    await steps.ask_tag(trial, "TradeCaptureReport", Tag.TradeID)
    number = int(line.get("TradeID"))
    await steps.exchange_sends(trial, AnswerBlock(*AS_EXCHANGE, number, BlockAnswer.ACCEPT))
    await _comes_to(trial, number, BlockStage.AWAITING_SUPERVISION)
    await _decide(trial, number, registered=trial.random.choice([True, False]))


@meff_case("ZBLK01", "Be notified of a block trade", "ZCNX01")
async def notification(trial: Trial) -> None:
    block = await _exchange_reports(trial)
    await steps.supervise(trial, ops.DecideBlock(block.id, registered=False))


@meff_case("ZBLK02", "Accept or reject a block trade", "ZBLK01")
async def acceptance(trial: Trial) -> None:
    await _member_answers(trial, BlockAnswer.DECLINE)
    await _decide(trial, await _member_answers(trial, BlockAnswer.ACCEPT), registered=True)


@meff_case("ZBLK03", "Follow supervision's decision on a block trade", "ZBLK02")
async def registration(trial: Trial) -> None:
    for registered in reading.drawn_order(trial, (True, False), 3):
        await _decide(
            trial, await _member_answers(trial, BlockAnswer.ACCEPT), registered=registered
        )


@meff_case("ZBLK04", "Report a block trade", "ZCNX01")
async def reporting(trial: Trial) -> None:
    contract = await steps.first_contract(trial, ContractKind.FUTURE)
    await _member_reports(trial, contract, _price(trial, contract))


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
    await _member_reports(trial, strategy, strategy.reference_price)


@meff_case(
    "ZBLK06", "Identify a new flexible contract", "ZIDF01", mandatory=False, unfit=_no_flexible
)
async def new_flexible(trial: Trial) -> None:
    like, underlying, expiry = await _flexible(trial)
    flexible, price = Flexible(ContractKind.FUTURE, expiry), like.reference_price
    report = ReportBlock(*AS_EXCHANGE, underlying, flexible, 1, price, EXCHANGE, EXCHANGE)
    block = await steps.exchange_sends(trial, report)
    update = sent("SecurityListUpdateReport", Symbol=block.symbol)
    await trial.expect("the update to be sent", update)
    await steps.ask_tag(trial, "SecurityListUpdateReport", Tag.MaturityDate)
    await steps.supervise(trial, ops.DecideBlock(block.id, registered=False))
