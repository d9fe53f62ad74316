"""ZQ, BQ and BP: quotes, their parameters, and delta protection."""

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.quotes import EnterQuotes
from simvenue.ops.certification.cases.meff import quote_steps as quoting
from simvenue.ops.certification.cases.meff import reading, requests, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.record_keeping import require_complete
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.registry import CASES
from simvenue.ops.certification.matches import any_of, event, received, sent
from simvenue.ops.certification.trial import Trial

_BINARY_REQUESTS = received("new-quote", "modify-quote", "cancel-quote", "mass-cancel")


def are_presented(trial: Trial) -> bool:
    """The guide then has some of the cases about orders take in quotes too."""
    return any(CASES[each].cycle.endswith("QTE") for each in trial.run.chosen)


async def _expect_request(trial: Trial, what: str, name: str) -> None:
    """The binary API has a message for each, though a new quote could have the same effect."""
    if not steps.is_fix(trial):
        await trial.expect(what, received(name), unless=_BINARY_REQUESTS)


async def cancelled_by_supervision(trial: Trial) -> None:
    sides = await quoting.quote(trial, contract := await quoting.ready(trial))
    await quoting.trade_and_ask(trial, sides)
    await steps.supervise(trial, ops.RemoveOrders(contract.symbol, trial.session.name))
    await trial.expect("the quote's cancellation to be sent", quoting.CANCELLED)
    await quoting.ask_quoted(trial, contract, 0)


@meff_case("ZQTE01", "Register quote parameters", "ZCNX01")
async def parameters(trial: Trial) -> None:
    contract = await trading.empty_book(trial)
    rule = await quoting.set_parameters(trial, contract, quoting.OUT_OF_REACH)
    require_complete(trial, rule.client_data)
    await quoting.trade_and_ask(trial, await quoting.quote(trial, contract))


@meff_case("BPAR01", "Register client data", "BCNX01", mandatory=False)
async def client_data(trial: Trial) -> None:
    require_complete(trial, (await quoting.register_client_data(trial)).client_data)
    await reading.shows_that_it_reads(trial)


@meff_case("ZMPF01", "Register delta protection", "ZCNX01", mandatory=False)
@meff_case("BPAR02", "Register delta protection", "BCNX01", mandatory=False)
async def delta_protection(trial: Trial) -> None:
    """An application of block ZP alone need not be able to quote."""
    contract = await quoting.ready(trial, limit := trial.random.randint(50, 99))
    if steps.is_fix(trial):
        await steps.ask_tag(trial, "RegistrationInstructionsResponse", Tag.ApplSeqNum)
    else:
        await quoting.trade_and_ask(trial, await quoting.quote(trial, contract), limit)


@meff_case("ZQTE02", "Enter quotes", "ZQTE01")
@meff_case("BQTE02", "Enter quotes", "BPAR01")
async def entry(trial: Trial) -> None:
    await quoting.trade_and_ask(trial, await quoting.quote(trial, await quoting.ready(trial)))


@meff_case("ZQTE03", "Modify quotes", "ZQTE02")
@meff_case("BQTE03", "Modify quotes", "BQTE02")
async def modification(trial: Trial) -> None:
    bid, ask = sides = await quoting.quote(trial, contract := await quoting.ready(trial))
    await quoting.ask_quoted(trial, contract, bid.quantity + ask.quantity)
    bid.price = trading.near(contract, -trial.random.randint(4, 9))
    ask.price = trading.near(contract, trial.random.randint(4, 9))
    text = (
        f"Move your quote in {contract.symbol} to {bid.price} and {ask.price}, at the same sizes."
    )
    trial.tell(
        "modify_quote", text, symbol=contract.symbol, bid_price=bid.price, ask_price=ask.price
    )
    await _expect_request(trial, "a quote modification request (0x61)", "modify-quote")
    await quoting.expect_quote(trial, sides)
    await quoting.trade_and_ask(trial, sides)


@meff_case("ZQTE04", "Cancel a quote", "ZQTE02")
@meff_case("BQTE04", "Cancel a quote", "BQTE02")
async def cancellation(trial: Trial) -> None:
    sides = await quoting.quote(trial, contract := await quoting.ready(trial))
    await quoting.trade_and_ask(trial, sides)
    how = "a Quote (S) whose sizes are 0" if steps.is_fix(trial) else "a cancellation (0x5A)"
    text = f"Cancel your quote in {contract.symbol}, with {how}."
    trial.tell("cancel_quote", text, symbol=contract.symbol)
    await _expect_request(trial, how, "cancel-quote")
    [entry] = (await requests.expect(trial, how, EnterQuotes, unless=event(MassCancel))).entries
    requests.require(trial, "a quote", entry, symbol=contract, bid=None, ask=None)
    await trial.expect("its confirmation to be sent", quoting.CANCELLED)
    await quoting.ask_quoted(trial, contract, 0)


@meff_case("ZQTE05", "Cancel quotes in mass", "ZQTE02", mandatory=False)
async def mass_cancellation(trial: Trial) -> None:
    contracts = await quoting.ready_in_two(trial)
    for contract in contracts:
        await quoting.trade_and_ask(trial, await quoting.quote(trial, contract))
    trial.tell("cancel_all", "Cancel all your quotes with one message.", quotes=True)
    await requests.expect(trial, "a mass cancel of quotes", MassCancel, unless=event(EnterQuotes))
    answer = any_of(sent("QuoteStatusReport", OrdStatus="4"), sent("mass-cancel-done"))
    await trial.expect("its confirmation to be sent", answer)
    await trading.require_none_left(trial, "a mass cancel of all quotes", contracts)
    for contract in contracts:
        await quoting.ask_quoted(trial, contract, 0)


@meff_case("ZQTE06", "Identify the trades of quotes", "ZQTE01")
async def trades(trial: Trial) -> None:
    sides = await quoting.quote(trial, contract := await quoting.ready(trial))
    filled, other = trial.random.sample(sides, 2)
    await trading.hit(trial, filled, filled.quantity)
    part = await trading.trade_part(trial, other)
    await trading.ask_quantity(trial, "traded", sides, filled.quantity + part)
    await quoting.ask_quoted(trial, contract, other.quantity - part)


@meff_case(
    "ZQTE07", "Reactivate quote parameters", "ZQTE01", mandatory=False, mandatory_with="ZMPF01"
)
@meff_case(
    "BPAR03", "Reactivate delta protection", "BPAR02", mandatory=False, mandatory_with="BPAR02"
)
async def reactivation(trial: Trial) -> None:
    limit = trial.random.randint(50, 99)
    sides = await quoting.quote(trial, contract := await quoting.ready(trial, limit))
    await trading.hit(trial, trial.random.choice(sides), limit)
    await trial.expect("delta protection to pull the quote", quoting.CANCELLED)
    await quoting.ask_quoted(trial, contract, 0)
    await quoting.set_parameters(trial, contract, limit, "reactivate")
    await quoting.trade_and_ask(trial, await quoting.quote(trial, contract), limit)
