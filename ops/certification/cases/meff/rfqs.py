"""ZR: requests for quote, with the exchange on the other side."""

import random
from typing import Any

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
from simvenue.ops.certification.cases.meff import steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.meff.steps import AS_EXCHANGE
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


async def contract_for(trial: Trial, kind: RfqKind) -> Instrument:
    wanted = ContractKind.FUTURE if kind is RfqKind.PLAIN else ContractKind.XROLLING
    return await steps.first_contract(trial, wanted)


async def comes_to(trial: Trial, number: int, code: str, **fields: object) -> Line:
    status = sent("QuoteResponse", QuoteID=str(number), MatchType=code, **fields)
    line = await trial.expect(f"the request's status {Tag.MatchType}={code} to be sent", status)
    await steps.ask_match_type(trial, "request for quote", number, code)
    return line


async def _is_open(trial: Trial, number: int, kind: RfqKind) -> Line:
    return await comes_to(trial, number, "M" if kind is RfqKind.PLAIN else "N")


async def exchange_requests(trial: Trial, kind: RfqKind = RfqKind.PLAIN) -> tuple[Rfq, Line]:
    symbol, quantity = (await contract_for(trial, kind)).symbol, random.randint(100, 999)
    to = (trial.session.member,)
    request = RequestQuote(*AS_EXCHANGE, kind, symbol, None, Side.BUY, quantity, None, to)
    rfq = await steps.exchange_sends(trial, request)
    return rfq, await _is_open(trial, rfq.id, kind)


async def member_requests(trial: Trial, kind: RfqKind = RfqKind.PLAIN, *to: str) -> int:
    symbol, quantity = (await contract_for(trial, kind)).symbol, random.randint(100, 999)
    text = f"Send {' and '.join(to) or 'everyone'} a request ({kind}) to buy {quantity} {symbol}."
    trial.tell(
        "request_quote", text, symbol=symbol, side="buy", quantity=quantity, kind=kind, to=to
    )
    await trial.expect("a Quote Request", event(RequestQuote, kind=kind, quantity=quantity))
    line = await trial.expect(
        "its status to be sent", sent("QuoteResponse", OrderQty=str(quantity))
    )
    trial.require(line, "Symbol", symbol, "the contract that was asked for")
    trial.require(line, "Side", "1", "to buy")
    await _is_open(trial, number := int(line.get("QuoteID")), kind)
    return number


async def member_answers(
    trial: Trial, number: int, answer: RfqAnswer, text: str, **terms: Any
) -> None:
    trial.tell(
        "answer_rfq", f"{text} the request for quote {number}.", rfq=number, answer=answer, **terms
    )
    await trial.expect("a Quote Response", event(AnswerRfq, rfq=number, answer=answer))


@meff_case("ZRFQ01", "Be notified of a request for quote", "ZCNX01")
async def notification(trial: Trial) -> None:
    rfq, line = await exchange_requests(trial)
    await steps.ask_tag(trial, line, Tag.OrderQty)
    await steps.supervise(trial, ops.CancelRfq(rfq.id))


@meff_case("ZRFQ02", "Be notified of its cancellation", "ZRFQ01")
async def cancellation(trial: Trial) -> None:
    rfq, _ = await exchange_requests(trial)
    await steps.supervise(trial, ops.CancelRfq(rfq.id))
    await comes_to(trial, rfq.id, "Q")


@meff_case("ZRFQ03", "Respond to a request for quote", "ZRFQ01")
async def response(trial: Trial) -> None:
    rfq, _ = await exchange_requests(trial)
    price = trading.near(await contract_for(trial, RfqKind.PLAIN), random.randint(1, 9))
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
    number, quantity = await member_requests(trial), random.randint(1000, 9999)
    text = f"Change to {quantity} the quantity of"
    await member_answers(trial, number, RfqAnswer.OFFER, text, quantity=quantity)
    line = await comes_to(trial, number, "M", StipulationValue="RECP", OrderQty=str(quantity))
    await steps.ask_tag(trial, line, Tag.OrderQty)
    await steps.supervise(trial, ops.CancelRfq(number))
