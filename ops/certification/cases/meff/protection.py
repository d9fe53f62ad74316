"""ZP and ZF: the kill button and the filters. Each is set, stops something, and is cancelled."""

from functools import partial
from typing import Any

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import Register, Rule, RuleKind
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Instrument
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases.meff import requests, steps, xrolling
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.quote_steps import expect_registration, require_rule
from simvenue.ops.certification.cases.meff.registry import colleagues, meff_case
from simvenue.ops.certification.cases.meff.trading_steps import Ticket
from simvenue.ops.certification.matches import sent
from simvenue.ops.certification.trial import Trial

_RESPONSE = "RegistrationInstructionsResponse"
filter_case = partial(meff_case, mandatory=False)


def _alone(venue: VenueSpec, session: SessionSpec) -> str:
    return "" if colleagues(venue, session) else "the member has no other trader to kill"


def _not_a_clearer(venue: VenueSpec, session: SessionSpec) -> str:
    clears = venue.profiles[session.member].clearer == session.member
    return "" if clears else f"{session.member} is not a clearing member"


async def _set(trial: Trial, kind: RuleKind, action: str = "set_filter", **given: Any) -> Rule:
    """A `symbol` is given as its contract."""
    told = {k: v.symbol if isinstance(v, Instrument) else v for k, v in given.items()}
    terms = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in told.items())
    verb = "Set a" if action == "set_filter" else "Replace your"
    trial.tell(action, f"{verb} {kind} filter: {terms}.", kind=kind, **told)
    registered = await expect_registration(trial, kind)
    if action == "replace_filter" and registered.change is not Change.REPLACE:
        trial.fail(f"a replacement, with {Tag.RegistTransType}=1", "a new registration")
    require_rule(trial, "a filter", registered.rule, **{"member": trial.session.member} | given)
    return registered.rule


async def _cancel(trial: Trial, rule: Rule) -> None:
    trial.tell("cancel_filter", "Cancel that filter.")
    asked = await requests.expect(trial, "its cancellation", Register)
    requests.require(trial, "a registration", asked, change=Change.CANCEL, earlier_id=rule.id)
    accepted = sent(_RESPONSE, RegistTransType="2", RegistStatus="A")
    await trial.expect("its acceptance to be sent", accepted)


async def _stops_only(trial: Trial, rule: Rule, beyond: Ticket, within: Ticket) -> None:
    """Supervision then reduces the one that got through: a trade would count as a position."""
    trial.allow_rejects(sent("ExecutionReport", ExecType="8", OrderQty=str(beyond.quantity)))
    await trading.send_orders(trial, [within, beyond])
    await trading.accepted(trial, within)
    await trading.expect_report(trial, "rejection", beyond)
    if (await steps.last_sent(trial, "ExecutionReport")).get("ExecType") == "8":
        await steps.ask_tag(trial, "ExecutionReport", Tag.Text)
    less = trial.random.randrange(1, within.quantity)
    await steps.supervise(trial, ops.AmendOrder(within.id, None, less))
    await trading.expect_report(trial, "modification", within)
    await steps.ask_tag(trial, "ExecutionReport", Tag.OrderQty)
    await _cancel(trial, rule)


def _larger_first(trial: Trial, contract: Instrument) -> list[Ticket]:
    return sorted(trading.tickets(trial, contract, 2), key=lambda each: -each.quantity)


@filter_case("ZMPF02", "Kill button", "ZCNX01", unfit=_alone)
async def kill_button(trial: Trial) -> None:
    colleague = colleagues(trial.venue, trial.session)[0]
    trader = steps.trader_of(colleague)
    [order] = trading.tickets(trial, await trading.empty_book(trial), 1)
    await trading.exchange_enters(trial, order, colleague.name)
    rule = await _set(trial, RuleKind.KILL, trader=trader)
    if await trial.look(ops.ShowOrders("", colleague.name, 1), steps.unit(trial)):
        trial.fail(f"the kill of the trader {trader}", "one that left its order live")
    trial.observe("the trader's order was cancelled", [])
    await steps.ask_tag(trial, _RESPONSE, Tag.ApplSeqNum)
    await _cancel(trial, rule)


@filter_case("ZMPF03", "Price filter", "ZCNX01", also=("ZF",))
async def price_filter(trial: Trial) -> None:
    contract, ticks = await trading.empty_book(trial), trial.random.randint(2, 9)
    [book] = await trial.look(ops.ShowBooks(contract.symbol, 1), steps.unit(trial))
    whose = {"trader": steps.trader_of(trial.session), "security_group": contract.group}
    rule = await _set(trial, RuleKind.PRICE, **whose, max_price=format_price(ticks * contract.tick))
    beyond, within = trading.tickets(trial, contract, 2)
    last = book.last_price or book.reference_price
    beyond.price = format_price(last - (ticks + 1) * contract.tick)
    within.price = format_price(last - ticks * contract.tick)
    await _stops_only(trial, rule, beyond, within)


@filter_case("ZMPF04", "Volume filter", "ZCNX01", also=("ZF",))
async def volume_filter(trial: Trial) -> None:
    beyond, within = _larger_first(trial, contract := await trading.empty_book(trial))
    whose = {"trader": steps.trader_of(trial.session), "security_group": contract.group}
    rule = await _set(trial, RuleKind.VOLUME, **whose, max_quantity=beyond.quantity - 1)
    await _stops_only(trial, rule, beyond, within)


@filter_case("ZMPF05", "Intraday position limit", "ZCNX01", unfit=_not_a_clearer)
async def position_limit(trial: Trial) -> None:
    beyond, within = _larger_first(trial, contract := await trading.empty_book(trial))
    beyond.account = within.account = f"{trial.random.randint(0, 99_999):05}"
    whose = {"account": beyond.account, "security_group": contract.group}
    rule = await _set(trial, RuleKind.POSITION, **whose, max_quantity=beyond.quantity - 1)
    await _stops_only(trial, rule, beyond, within)


@filter_case("ZMPF06", "Filters for xRolling stocks", "ZCNX01", unfit=xrolling.not_a_provider)
async def xrolling_filter(trial: Trial) -> None:
    whose = {
        "member": trial.venue.profiles[trial.session.member].xrolling_clients[0],
        "symbol": await steps.first_contract(trial, ContractKind.XROLLING),
    }
    for action in ("set_filter", "replace_filter"):
        bought, sold = trial.random.sample(range(1000, 10_000), 2)
        rule = await _set(
            trial, RuleKind.XROLLING, action, **whose, max_quantity=bought, max_sold=sold
        )
    await steps.ask_tag(trial, _RESPONSE, Tag.ApplSeqNum)
    await _cancel(trial, rule)
