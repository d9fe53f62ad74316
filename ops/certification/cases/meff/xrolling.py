"""ZG: xRolling stocks, with the member as the requesting party and then as the provider."""

from functools import partial

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import Hedge, ReportHedge, Rfq, RfqAnswer, RfqKind
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import EXCHANGE
from simvenue.ops.certification.cases.meff import requests, rfqs, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.registry import lacks, meff_case
from simvenue.ops.certification.matches import any_of, event, received, sent
from simvenue.ops.certification.trial import Trial

SEVERAL, ONE = RfqKind.XROLLING_SEVERAL, RfqKind.XROLLING_ONE
_no_xrolling = lacks(ContractKind.XROLLING)


def not_a_provider(venue: VenueSpec, session: SessionSpec) -> str:
    provides = venue.profiles[session.member].xrolling_clients
    return _no_xrolling(venue, session) or ("" if provides else "the member provides no xRolling")


requester_case = partial(meff_case, mandatory=False, unfit=_no_xrolling)
provider_case = partial(meff_case, mandatory=False, unfit=not_a_provider)


async def _accepts(trial: Trial, kind: RfqKind = ONE) -> Rfq:
    rfq = await rfqs.exchange_requests(trial, kind)
    await rfqs.member_answers(trial, rfq.id, RfqAnswer.OFFER, "Accept")
    await rfqs.comes_to(trial, rfq.id, "U" if kind is ONE else "T")
    return rfq


async def _hedges(trial: Trial, rfq: Rfq, hedge: Hedge, quantity: int = 0) -> None:
    """The member may first report the stages that the order went through on its way there."""
    contract = await rfqs.contract_for(trial, ONE)
    price = trading.near(contract, trial.random.randint(0, 9)) if quantity else ""
    text = f"Report your order at the stock exchange for the request {rfq.id} as {hedge}"
    text += f": {quantity} at {price}." if quantity else "."
    if quantity:
        requests.allow_one(trial, "the fill", event(ReportHedge, rfq=rfq.id, quantity=quantity))
    trial.tell("report_hedge", text, rfq=rfq.id, state=hedge, quantity=quantity, price=price)
    earlier = [each for each in (Hedge.PENDING, Hedge.NEW) if each is not hedge]
    on_its_way = any_of(*(event(ReportHedge, rfq=rfq.id, hedge=each) for each in earlier))
    what = "an Execution Report"
    asked = await requests.expect(trial, f"{what}: {hedge}", ReportHedge, after=on_its_way)
    requests.require(trial, what, asked, rfq=rfq.id, hedge=hedge, quantity=quantity)
    report = trial.seen(received("ExecutionReport", ExecID=asked.request_id), trial.mark)[-1]
    if hedge is Hedge.NEW:
        trial.require(report, "OrdStatus", "0", "new")
        await steps.no_reject(trial)
    elif quantity:
        requests.require(trial, what, asked, price=price)
        status, meaning = ("2", "filled") if quantity == rfq.quantity else ("1", "partly filled")
        trial.require(report, "OrdStatus", status, meaning)
        await trial.expect("the trade to be sent", sent("ExecutionReport", LastQty=str(quantity)))


@requester_case("ZXRS01", "Send an xRolling request to several providers", "ZCNX01")
async def to_several(trial: Trial) -> None:
    await steps.supervise(trial, ops.CancelRfq(await rfqs.member_requests(trial, SEVERAL)))


@requester_case("ZXRS02", "Send an xRolling request to one provider", "ZCNX01")
async def to_one(trial: Trial) -> None:
    await steps.supervise(trial, ops.CancelRfq(await rfqs.member_requests(trial, ONE, EXCHANGE)))


@requester_case("ZXRS03", "Cancel an xRolling request", "ZCNX01")
async def requester_cancels(trial: Trial) -> None:
    number = await rfqs.member_requests(trial, ONE, EXCHANGE)
    await rfqs.member_answers(trial, number, RfqAnswer.CANCEL, "Cancel")
    await rfqs.comes_to(trial, number, "Q")


@provider_case("ZXRS04", "Accept an xRolling request, as the provider", "ZCNX01")
async def provider_accepts(trial: Trial) -> None:
    for kind in (SEVERAL, ONE):
        await steps.supervise(trial, ops.CancelRfq((await _accepts(trial, kind)).id))


@provider_case("ZXRS05", "Cancel an xRolling request, as the provider", "ZCNX01")
async def provider_cancels(trial: Trial) -> None:
    await _hedges(trial, await _accepts(trial), Hedge.CANCELLED)
    await trial.expect(
        f"{Tag.ExecAckStatus}=1 to be sent", sent("ExecutionAcknowledgement", ExecAckStatus="1")
    )
    await steps.ask_tag(trial, "ExecutionAcknowledgement", Tag.OrderID)


@provider_case("ZXRS06", "Reject an xRolling request, as the provider", "ZCNX01")
async def provider_rejects(trial: Trial) -> None:
    rfq = await rfqs.exchange_requests(trial, ONE)
    await rfqs.member_answers(trial, rfq.id, RfqAnswer.PASS, "Reject")
    await rfqs.comes_to(trial, rfq.id, "P")


@provider_case("ZXRS07", "Confirm the order at the stock exchange", "ZCNX01")
async def order_accepted(trial: Trial) -> None:
    await _hedges(trial, rfq := await _accepts(trial), Hedge.NEW)
    await steps.supervise(trial, ops.CancelRfq(rfq.id))


@provider_case("ZXRS08", "Confirm its partial execution", "ZCNX01")
async def partly_executed(trial: Trial) -> None:
    rfq = await _accepts(trial)
    await _hedges(trial, rfq, Hedge.TRADED, trial.random.randint(1, rfq.quantity - 1))
    await steps.supervise(trial, ops.CancelRfq(rfq.id))


@provider_case("ZXRS09", "Confirm its total execution", "ZCNX01")
async def wholly_executed(trial: Trial) -> None:
    await _hedges(trial, rfq := await _accepts(trial), Hedge.TRADED, rfq.quantity)
    await rfqs.comes_to(trial, rfq.id, "A")
