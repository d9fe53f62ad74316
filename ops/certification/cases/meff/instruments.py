"""ZI, ZS and ZX: contracts and their states, strategies, and indications of interest."""

import random
from functools import partial

from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives.public import DefineStrategy, Indicate
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Instrument, Phase, Side
from simvenue.codecs.market_data import ContractStatus
from simvenue.codecs.meff import states
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.meff import steps
from simvenue.ops.certification.cases.meff.registry import lacks, meff_case
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import NotRunError, Trial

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
    while True:
        bought, sold = random.sample(alike, 2)
        legs = (Leg(bought.symbol, True, 1), Leg(sold.symbol, False, random.randint(1, 9)), *cover)
        if set(legs) not in existing:
            return legs


async def exchange_defines_strategy(trial: Trial) -> Instrument:
    legs = await _new_legs(trial)
    made: Instrument = await steps.exchange_sends(trial, DefineStrategy(*steps.AS_EXCHANGE, legs))
    return made


async def _ask_code(trial: Trial, contract: Instrument) -> None:
    text = f"What is the security code of {contract.symbol}?"
    await steps.ask(trial, "security_code", text, contract.code, symbol=contract.symbol)


async def _member_defines(trial: Trial, legs: tuple[Leg, ...]) -> None:
    given = [
        {"symbol": leg.symbol, "side": "buy" if leg.buys else "sell", "ratio": leg.ratio}
        | ({"price": format_price(leg.cover_price)} if leg.cover_price else {})
        for leg in legs
    ]
    text = "; ".join(" ".join(map(str, each.values())) for each in given)
    trial.tell("define_strategy", f"Create a strategy with the legs: {text}.", legs=given)
    await trial.expect("a Security Definition Request", event(DefineStrategy, legs=legs))
    accepted = sent("SecurityDefinition", SecurityResponseType="5")
    await steps.ask_tag(
        trial, await trial.expect("its acceptance to be sent", accepted), Tag.Symbol
    )


@meff_case("ZIDF01", "Request and process the list of contracts")
async def security_list(trial: Trial) -> None:
    """The guide lets an application have the list from elsewhere."""
    await steps.connect_afresh(trial, "Log on, with the definition and status of all contracts.")
    trial.observe("the list was sent", trial.seen(sent("SecurityList"), trial.mark)[-1:])
    listed = await steps.contracts(trial)
    await steps.ask(trial, "contract_count", "How many contracts are there?", len(listed))
    await _ask_code(trial, random.choice(listed))


@meff_case("ZIDF02", "Identify a change in a contract's status", "ZIDF01")
async def security_status(trial: Trial) -> None:
    contract = random.choice(await steps.contracts(trial))
    await books.trading_book(trial, contract)
    symbol, code = contract.symbol, contract.code
    for halted in (True, False):
        await trial.change_book(ops.SetHalted(symbol, halted))
        await steps.settle(trial)
        trial.observe("its status changed", trial.seen(sent("SecurityStatus"), trial.mark))
        status = ContractStatus(symbol, code, Phase.CONTINUOUS, halted, None, None)
        expected = states.contract_codes(status)[0]
        text = f"What is the trading status of {symbol}?"
        await steps.ask(trial, "contract_status", text, expected, symbol=symbol, security_code=code)


@option_case("ZHST01", "Create a strategy without coverage", "ZCNX01")
async def strategy(trial: Trial) -> None:
    await _member_defines(trial, await _new_legs(trial))


@option_case("ZHST02", "Create a strategy with coverage", "ZCNX01")
async def covered_strategy(trial: Trial) -> None:
    await _member_defines(trial, await _new_legs(trial, covered=True))


@option_case("ZHST03", "Identify a new strategy", "ZIDF01")
async def new_strategy(trial: Trial) -> None:
    made = await exchange_defines_strategy(trial)
    await trial.expect(
        "the update to be sent", sent("SecurityListUpdateReport", Symbol=made.symbol)
    )
    await _ask_code(trial, made)


@option_case("ZIOI01", "Send an indication of interest", "ZCNX01")
async def indication(trial: Trial) -> None:
    symbol = random.choice(await steps.contracts(trial, ContractKind.OPTION)).symbol
    quantity = random.randint(10, 999)
    text = f"Send an indication of interest in buying {quantity} {symbol}."
    trial.tell("indicate", text, symbol=symbol, side="buy", quantity=quantity)
    await trial.expect("an indication", event(Indicate, side=Side.BUY, quantity=quantity))
    await steps.ask_tag(
        trial, await trial.expect("its echo to be sent", sent("IOI", Symbol=symbol)), Tag.IOIQty
    )
