"""ZI, ZS and ZX: contracts and their states, strategies, and indications of interest."""

from contextlib import suppress
from functools import partial

from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives.public import Change, DefineStrategy, Indicate
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import EXCHANGE, Instrument, Phase, Side
from simvenue.codecs.market_data import ContractStatus
from simvenue.codecs.meff import states
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.meff import reading, requests, steps
from simvenue.ops.certification.cases.meff.registry import lacks, meff_case
from simvenue.ops.certification.matches import sent
from simvenue.ops.certification.trial import NotRunError, Trial

_DRAWS = 100
option_case = partial(meff_case, mandatory=False, unfit=lacks(ContractKind.OPTION))


async def _new_legs(trial: Trial, *, covered: bool = False) -> tuple[Leg, ...]:
    """Of a strategy that does not exist yet."""
    options = await steps.contracts(trial, ContractKind.OPTION)
    alike = [each for each in options if each.group == options[0].group]
    existing = [set(each.contract.legs) for each in await steps.contracts(trial) if each.contract]
    futures = [
        f for f in await steps.contracts(trial, ContractKind.FUTURE) if f.group == alike[0].group
    ]
    if covered and not futures:
        raise NotRunError("the options have no future to cover them")
    cover = (Leg(futures[0].symbol, False, 1, futures[0].reference_price),) if covered else ()
    for _ in range(_DRAWS if len(alike) > 1 else 0):
        bought, sold = trial.random.sample(alike, 2)
        legs = (
            Leg(bought.symbol, True, 1),
            Leg(sold.symbol, False, trial.random.randint(1, 100)),
            *cover,
        )
        if set(legs) not in existing:
            return legs
    raise NotRunError("the options make no strategy that is not listed yet")


async def exchange_defines_strategy(trial: Trial) -> Instrument:
    legs = await _new_legs(trial)
    made: Instrument = await steps.exchange_sends(trial, DefineStrategy(*steps.AS_EXCHANGE, legs))
    return made


async def _ask_code(trial: Trial, contract: Instrument) -> None:
    text = f"What is the security code of {contract.symbol}?"
    await steps.ask(trial, "security_code", text, contract.code, symbol=contract.symbol)


def _parameters(leg: Leg) -> dict[str, object]:
    price = {"price": format_price(leg.cover_price)} if leg.cover_price else {}
    return {
        "symbol": leg.symbol,
        "side": "buy" if leg.buys else "sell",
        "ratio": leg.ratio,
        **price,
    }


def _words(legs: tuple[Leg, ...]) -> list[str]:
    return sorted(" ".join(map(str, _parameters(each).values())) for each in legs)


async def _member_defines(trial: Trial, *, covered: bool) -> None:
    await steps.connected(trial)
    legs = await _new_legs(trial, covered=covered)
    text = f"Create a strategy with the legs: {'; '.join(_words(legs))}."
    trial.tell("define_strategy", text, legs=list(map(_parameters, legs)))
    asked = await requests.expect(trial, "a Security Definition Request", DefineStrategy)
    requests.require(trial, "a strategy", {"legs": _words(asked.legs)}, legs=_words(legs))
    accepted = sent("SecurityDefinition", SecurityResponseType="5")
    await trial.expect("its acceptance to be sent", accepted)
    await steps.ask_tag(trial, "SecurityDefinition", Tag.Symbol)


@meff_case("ZIDF01", "Request and process the list of contracts")
async def security_list(trial: Trial) -> None:
    """The guide lets an application have the list from elsewhere, but not from memory."""
    if await trial.is_logged_on():
        await steps.disconnect(trial)
    made = []
    with suppress(NotRunError, ops.RefusedError):  # then the list is yesterday's
        made = [await exchange_defines_strategy(trial) for _ in range(trial.random.randint(1, 3))]
    await steps.connect(trial, "Log on, with the definition and status of all contracts.")
    trial.observe("the list was sent", trial.seen(sent("SecurityList"), trial.mark)[-1:])
    listed = await steps.contracts(trial)
    await steps.ask(trial, "contract_count", "How many contracts are there?", len(listed))
    for contract in (trial.random.choice(listed), *made[:1]):
        await _ask_code(trial, contract)


@meff_case("ZIDF02", "Identify a change in a contract's status", "ZIDF01")
async def security_status(trial: Trial) -> None:
    await steps.connected(trial)
    contract = trial.random.choice(await steps.contracts(trial, ContractKind.FUTURE))
    await books.trading_book(trial, contract)
    symbol, code = contract.symbol, contract.code
    for drawn in reading.drawn_order(trial, (Phase.CONTINUOUS, Phase.OPENING_CALL, None), 6):
        since, phase, halted = len(trial.lines), drawn or Phase.CONTINUOUS, drawn is None
        await steps.set_state(trial, contract, phase, halted=halted)
        await steps.settle(trial)
        trial.observe("its status changed", trial.seen(sent("SecurityStatus"), since))
        status = ContractStatus(symbol, code, phase, halted, None, None)
        expected = states.contract_codes(status)[0]
        text = f"What is the trading status of {symbol}?"
        await steps.ask(trial, "contract_status", text, expected, symbol=symbol, security_code=code)


@option_case("ZHST01", "Create a strategy without coverage", "ZCNX01")
async def strategy(trial: Trial) -> None:
    await _member_defines(trial, covered=False)


@option_case("ZHST02", "Create a strategy with coverage", "ZCNX01")
async def covered_strategy(trial: Trial) -> None:
    await _member_defines(trial, covered=True)


@option_case("ZHST03", "Identify a new strategy", "ZIDF01")
async def new_strategy(trial: Trial) -> None:
    await steps.connected(trial)
    made = await exchange_defines_strategy(trial)
    await trial.expect(
        "the update to be sent", sent("SecurityListUpdateReport", Symbol=made.symbol)
    )
    await _ask_code(trial, made)


@option_case("ZIOI01", "Send an indication of interest", "ZCNX01")
async def indication(trial: Trial) -> None:
    await steps.connected(trial)
    option = trial.random.choice(await steps.contracts(trial, ContractKind.OPTION))
    symbol, side = option.symbol, trial.random.choice(list(Side))
    quantity, answered = trial.random.sample(range(10, 1000), 2)
    text = f"Send an indication of interest: {side} {quantity} {symbol}."
    trial.tell("indicate", text, symbol=symbol, side=side, quantity=quantity)
    asked = await requests.expect(trial, "an indication", Indicate)
    terms = {"symbol": option, "side": side, "quantity": quantity}
    requests.require(trial, "an indication", asked, change=Change.NEW, **terms)
    await trial.expect("its echo to be sent", sent("IOI", Symbol=symbol))
    await steps.ask_tag(trial, "IOI", Tag.IOIQty)
    sender = EXCHANGE, EXCHANGE, f"I{trial.position}"
    await steps.exchange_sends(
        trial, Indicate(*sender, Change.NEW, "", symbol, side, answered, None)
    )
    await trial.expect("another's indication to be sent", sent("IOI", IOIQty=str(answered)))
    await steps.ask_tag(trial, "IOI", Tag.IOIQty)
