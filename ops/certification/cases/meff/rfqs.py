"""ZR: requests for quote, with the exchange on the other side."""

from typing import Any

from msgspec.structs import asdict

from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import (
    AnswerRfq,
    RequestQuote,
    Rfq,
    RfqAnswer,
    RfqKind,
)
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Instrument, Side
from simvenue.ops.certification.cases.meff import requests, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.meff.steps import AS_EXCHANGE
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial


async def contract_for(trial: Trial, kind: RfqKind) -> Instrument:
    wanted = ContractKind.FUTURE if kind is RfqKind.PLAIN else ContractKind.XROLLING
    return await steps.first_contract(trial, wanted)


async def comes_to(trial: Trial, number: int, code: str, **fields: object) -> None:
    status = sent("QuoteResponse", QuoteID=str(number), MatchType=code, **fields)
    await trial.expect(f"the request's status {Tag.MatchType}={code} to be sent", status)
    await steps.ask_match_type(trial, "request for quote", number, code)


def _open_code(kind: RfqKind) -> str:
    return "M" if kind is RfqKind.PLAIN else "N"


async def exchange_requests(trial: Trial, kind: RfqKind = RfqKind.PLAIN) -> Rfq:
    symbol, quantity = (await contract_for(trial, kind)).symbol, trial.random.randint(100, 999)
    to = (trial.session.member,)
    request = RequestQuote(*AS_EXCHANGE, kind, symbol, None, Side.BUY, quantity, None, to)
    rfq: Rfq = await steps.exchange_sends(trial, request)
    await comes_to(trial, rfq.id, _open_code(kind))
    await steps.ask_tag(trial, "QuoteResponse", Tag.OrderQty)
    return rfq


async def member_requests(trial: Trial, kind: RfqKind = RfqKind.PLAIN, *to: str) -> int:
    contract, quantity = await contract_for(trial, kind), trial.random.randint(100, 999)
    symbol, side = contract.symbol, trial.random.choice(list(Side))
    text = (
        f"Send {' and '.join(to) or 'everyone'} a request ({kind}) to {side} {quantity} {symbol}."
    )
    terms = {"side": side, "quantity": quantity, "kind": kind}
    requests.allow_one(trial, "the request", event(RequestQuote, quantity=quantity))
    trial.tell("request_quote", text, symbol=symbol, **terms, to=to)
    asked = await requests.expect(trial, "a Quote Request", RequestQuote)
    found = asdict(asked) | {"addressees": sorted(asked.addressees)}
    requests.require(
        trial, "a Quote Request", found, symbol=contract, flexible=None, addressees=[*to], **terms
    )
    line = await trial.expect(
        "its status to be sent", sent("QuoteResponse", OrderQty=str(quantity))
    )
    await steps.ask_tag(trial, "QuoteResponse", Tag.QuoteID)
    number, code = int(line.get("QuoteID")), _open_code(kind)
    await steps.ask_match_type(trial, "request for quote", number, code)
    return number


async def member_answers(
    trial: Trial, number: int, answer: RfqAnswer, text: str, **terms: Any
) -> None:
    trial.tell(
        "answer_rfq", f"{text} the request for quote {number}.", rfq=number, answer=answer, **terms
    )
    asked = await requests.expect(trial, "a Quote Response", AnswerRfq)
    requests.require(trial, "a Quote Response", asked, rfq=number, answer=answer, **terms)


@meff_case("ZRFQ01", "Be notified of a request for quote", "ZCNX01")
async def notification(trial: Trial) -> None:
    rfq = await exchange_requests(trial)
    await steps.supervise(trial, ops.CancelRfq(rfq.id))


@meff_case("ZRFQ02", "Be notified of its cancellation", "ZRFQ01")
async def cancellation(trial: Trial) -> None:
    """Only the messages tell which of three requests has been cancelled."""
    numbers = [(await exchange_requests(trial)).id for _ in range(3)]
    cancelled = numbers.pop(trial.random.randrange(len(numbers)))
    await steps.supervise(trial, ops.CancelRfq(cancelled))
    status = sent("QuoteResponse", QuoteID=str(cancelled), MatchType="Q")
    await trial.expect(f"the request's status {Tag.MatchType}=Q to be sent", status)
    for number in sorted([*numbers, cancelled]):
        code = "Q" if number == cancelled else "M"
        await steps.ask_match_type(trial, "request for quote", number, code)
    for number in numbers:
        await steps.supervise(trial, ops.CancelRfq(number))


@meff_case("ZRFQ03", "Respond to a request for quote", "ZRFQ01")
async def response(trial: Trial) -> None:
    rfq = await exchange_requests(trial)
    price = trading.near(await contract_for(trial, RfqKind.PLAIN), trial.random.randint(1, 9))
    await member_answers(trial, rfq.id, RfqAnswer.OFFER, f"Offer at {price} in", ask_price=price)
    await comes_to(trial, rfq.id, "5", OfferPx=price)
    await steps.exchange_sends(trial, AnswerRfq(*AS_EXCHANGE, rfq.id, RfqAnswer.ACCEPT))
    await trading.expect_report(trial, "trade")
    await comes_to(trial, rfq.id, "A")


@meff_case("ZRFQ04", "Send a request for quote", "ZCNX01", mandatory=False)
async def request(trial: Trial) -> None:
    await steps.supervise(trial, ops.CancelRfq(await member_requests(trial)))


@meff_case("ZRFQ05", "Modify a request for quote", "ZRFQ04", mandatory=False)
async def modification(trial: Trial) -> None:
    number, quantity = await member_requests(trial), trial.random.randint(1000, 9999)
    text = f"Change to {quantity} the quantity of"
    await member_answers(trial, number, RfqAnswer.OFFER, text, quantity=quantity)
    await comes_to(trial, number, "M", StipulationValue="RECP", OrderQty=str(quantity))
    await steps.ask_tag(trial, "QuoteResponse", Tag.OrderQty)
    await steps.supervise(trial, ops.CancelRfq(number))
