"""ZP and ZF: the kill button and the filters. Each is set, stops something, and is cancelled."""

import random
from functools import partial
from typing import Any

from msgspec.structs import asdict

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import Register, RuleKind
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases.meff import steps, xrolling
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.quotes import expect_registration
from simvenue.ops.certification.cases.meff.registry import colleagues, meff_case
from simvenue.ops.certification.cases.meff.trading_steps import Ticket
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial

filter_case = partial(meff_case, mandatory=False)


def _alone(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if colleagues(venue, session) else "the member has no other trader to kill"


def _not_a_clearer(venue: VenueSpec, session: SessionSpec) -> str:
    clears = venue.profiles[session.member].clearer == session.member
    return "" if clears else f"{session.member} is not a clearing member"


async def _set(trial: Trial, kind: RuleKind, action: str = "set_filter", **given: Any) -> None:
    terms = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in given.items())
    verb = "Set a" if action == "set_filter" else "Replace your"
    trial.tell(action, f"{verb} {kind} filter: {terms}.", kind=kind, **given)
    registered = await expect_registration(trial, kind)
    if action == "replace_filter" and registered.change is not Change.REPLACE:
        trial.fail(f"a replacement, with {Tag.RegistTransType}=1", "a new registration")
    rule = registered.rule
    found = asdict(rule) | asdict(rule.reach) | {"security_group": rule.reach.group}
    found["max_price"] = format_price(rule.max_price)
    for name, value in given.items():
        if found[name] != value and not (name == "symbol" and found[name].startswith("#")):
            words = name.replace("_", " ")
            trial.fail(f"a filter with {words} {value}", f"{words} {found[name] or 'not given'}")


async def _cancel(trial: Trial) -> None:
    trial.tell("cancel_filter", "Cancel that filter.")
    await trial.expect("its cancellation", event(Register, change=Change.CANCEL))
    accepted = sent("RegistrationInstructionsResponse", RegistTransType="2", RegistStatus="A")
    await trial.expect("its acceptance to be sent", accepted)


async def _rejects(trial: Trial, order: Ticket) -> None:
    trial.allow_rejects()
    await trading.send_orders(trial, [order])
    await steps.ask_tag(trial, await trading.expect_report(trial, "rejection", order), Tag.Text)
    await _cancel(trial)


@filter_case("ZMPF02", "Kill button", "ZCNX01", unfit=_alone)
async def kill_button(trial: Trial) -> None:
    colleague = colleagues(trial.venue, trial.session)[0]
    trader = steps.trader_of(colleague)
    [order] = trading.tickets(await trading.empty_book(trial), 1)
    await trading.exchange_enters(trial, order, colleague.name)
    await _set(trial, RuleKind.KILL, trader=trader)
    if await trial.look(ops.ShowOrders("", colleague.name, 1), steps.unit(trial)):
        trial.fail(f"the kill of the trader {trader}", "one that left its order live")
    trial.observe("the trader's order was cancelled", [])
    await _cancel(trial)


@filter_case("ZMPF03", "Price filter", "ZCNX01", also=("ZF",))
async def price_filter(trial: Trial) -> None:
    contract, ticks = await trading.empty_book(trial), random.randint(2, 9)
    [book] = await trial.look(ops.ShowBooks(contract.symbol, 1), steps.unit(trial))
    whose = {"trader": steps.trader_of(trial.session), "security_group": contract.group}
    await _set(trial, RuleKind.PRICE, **whose, max_price=format_price(ticks * contract.tick))
    beyond = (book.last_price or book.reference_price) - (ticks + 1) * contract.tick
    await _rejects(trial, Ticket(contract, random.randint(10, 99), format_price(beyond)))


@filter_case("ZMPF04", "Volume filter", "ZCNX01", also=("ZF",))
async def volume_filter(trial: Trial) -> None:
    [order] = trading.tickets(contract := await trading.empty_book(trial), 1)
    whose = {"trader": steps.trader_of(trial.session), "security_group": contract.group}
    await _set(trial, RuleKind.VOLUME, **whose, max_quantity=order.quantity - 1)
    await _rejects(trial, order)


@filter_case("ZMPF05", "Intraday position limit", "ZCNX01", unfit=_not_a_clearer)
async def position_limit(trial: Trial) -> None:
    [order] = trading.tickets(contract := await trading.empty_book(trial), 1)
    order.account = f"{random.randint(0, 99_999):05}"
    whose = {"account": order.account, "security_group": contract.group}
    await _set(trial, RuleKind.POSITION, **whose, max_quantity=order.quantity - 1)
    await _rejects(trial, order)


@filter_case("ZMPF06", "Filters for xRolling stocks", "ZCNX01", unfit=xrolling.not_a_provider)
async def xrolling_filter(trial: Trial) -> None:
    symbol = (await steps.first_contract(trial, ContractKind.XROLLING)).symbol
    whose = {
        "member": trial.venue.profiles[trial.session.member].xrolling_clients[0],
        "symbol": symbol,
    }
    for action in ("set_filter", "replace_filter"):
        bought, sold = random.sample(range(1000, 10_000), 2)
        await _set(trial, RuleKind.XROLLING, action, **whose, max_quantity=bought, max_sold=sold)
    await _cancel(trial)
