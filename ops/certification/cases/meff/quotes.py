"""ZQ, BQ and BP: quotes, their parameters, and delta protection."""

import random

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import Register, Rule, RuleKind
from simvenue.codecs.market import Instrument, Side
from simvenue.codecs.prices import parse_price
from simvenue.codecs.quotes import EnterQuotes
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.record_keeping import require_complete
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.cases.meff.trading_steps import Ticket, ask_quantity
from simvenue.ops.certification.cases.registry import CASES
from simvenue.ops.certification.matches import any_of, event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_WINDOW_S, _OUT_OF_REACH = 60, 1_000_000
_QUOTED = any_of(sent("QuoteStatusReport", QuoteStatus="0"), sent("quote-status", ord_status="0"))
_CANCELLED = any_of(sent("QuoteStatusReport", QuoteStatus="4"), sent("quote-status", exec_type="B"))


def are_presented(trial: Trial) -> bool:
    """The guide then has some of the cases about orders take in quotes too."""
    return any(CASES[each].cycle.endswith("QTE") for each in trial.run.chosen)


async def expect_registration(trial: Trial, kind: RuleKind) -> Register:
    """It may come after a cancellation, which is accepted too."""

    def registers(line: Line) -> bool:
        asked = line.event
        return (
            isinstance(asked, Register)
            and asked.rule.kind is kind
            and asked.change is not Change.CANCEL
        )

    line = await trial.expect(f"a registration of kind {kind}", registers)
    assert isinstance(line.event, Register)
    rule = line.event.rule
    trial.run.notes.setdefault("rules", []).append((steps.unit(trial), rule.owner, rule.id))
    acks = sent("client-data-ack", "delta-protection-ack", status=1)
    fix = sent("RegistrationInstructionsResponse", RegistStatus="A", RegistID=rule.id)
    await trial.expect(
        "its acceptance to be sent", any_of(fix, acks), since=trial.lines.index(line)
    )
    return line.event


async def _set_parameters(
    trial: Trial, contract: Instrument, max_quantity: int, action: str = "set_parameters"
) -> Rule:
    verb = "Register" if action == "set_parameters" else "Reactivate"
    text = f"{verb} parameters for the group {contract.group}, with delta protection at"
    text += f" {max_quantity} contracts in {_WINDOW_S} s."
    limits = {"window_s": _WINDOW_S, "max_quantity": max_quantity}
    trial.tell(action, text, security_group=contract.group, **limits)
    return (await expect_registration(trial, RuleKind.DELTA)).rule


async def _register_client_data(trial: Trial) -> Rule:
    await steps.connected(trial)
    trial.tell("register_client_data", "Register your client data.")
    return (await expect_registration(trial, RuleKind.CLIENT_DATA)).rule


async def _ready_to_quote(trial: Trial, max_quantity: int = _OUT_OF_REACH) -> Instrument:
    contract = await trading.empty_book(trial)
    if not steps.is_fix(trial):
        await _register_client_data(trial)
    if steps.is_fix(trial) or max_quantity != _OUT_OF_REACH:
        await _set_parameters(trial, contract, max_quantity)
    return contract


async def _quote(trial: Trial, contract: Instrument) -> list[Ticket]:
    bid, ask = sides = trading.tickets(contract, 2)
    ask.side, ask.price = "sell", trading.near(contract, 1)
    trial.tell(
        "quote",
        f"Quote: {bid.words()}; {ask.words()}.",
        symbol=contract.symbol,
        security_code=contract.code,
        bid_price=bid.price,
        bid_quantity=bid.quantity,
        ask_price=ask.price,
        ask_quantity=ask.quantity,
    )
    await _expect_quote(trial, contract, sides)
    return sides


async def _expect_quote(trial: Trial, contract: Instrument, sides: list[Ticket]) -> None:
    """The book shows what the member's message really came to."""
    await trial.expect("a quote", event(EnterQuotes))
    await trial.expect("its confirmation to be sent", _QUOTED)
    live = await trading.live_orders(trial, contract)
    found = {(each.terms.side, each.open, each.terms.price): each.id for each in live}
    for side in sides:
        side.id = found.get((Side(side.side), side.quantity, parse_price(side.price)), 0)
        if not side.id:
            trial.fail(f"a quote to {side.words()}", "a quote without that side")
    await _ask_quoted(trial, contract, total(sides))


async def _expect_request(trial: Trial, what: str, name: str) -> None:
    """The binary API has a message for each, though a new quote could have the same effect."""
    if not steps.is_fix(trial):
        line = await trial.expect(what, received(name, "new-quote"))
        if not received(name)(line):
            trial.fail(what, line.words())


async def _ask_quoted(trial: Trial, contract: Instrument, expected: int) -> None:
    live = sum(each.open for each in await trading.live_orders(trial, contract) if each.quote)
    if live != expected:
        trial.fail(f"a quoted quantity of {expected} in the book", f"one of {live}")
    text = f"What quantity are you quoting in {contract.symbol}, over both sides?"
    await steps.ask(trial, "quoted_quantity", text, expected, symbol=contract.symbol)


async def _hit(trial: Trial, side: Ticket, quantity: int) -> None:
    opposite = "sell" if side.side == "buy" else "buy"
    await trading.exchange_enters(trial, Ticket(side.contract, quantity, side.price, opposite))
    await trading.expect_report(trial, "trade", side)


async def cancelled_by_supervision(trial: Trial) -> None:
    await _quote(trial, contract := await _ready_to_quote(trial))
    await steps.supervise(trial, ops.RemoveOrders(contract.symbol, trial.session.name))
    await trial.expect("the quote's cancellation to be sent", _CANCELLED)
    await _ask_quoted(trial, contract, 0)


@meff_case("ZQTE01", "Register quote parameters", "ZCNX01")
async def parameters(trial: Trial) -> None:
    rule = await _set_parameters(trial, await trading.empty_book(trial), _OUT_OF_REACH)
    require_complete(trial, rule.client_data)


@meff_case("BPAR01", "Register client data", "BCNX01", mandatory=False)
async def client_data(trial: Trial) -> None:
    require_complete(trial, (await _register_client_data(trial)).client_data)


@meff_case("ZMPF01", "Register delta protection", "ZCNX01", mandatory=False)
@meff_case("BPAR02", "Register delta protection", "BCNX01", mandatory=False)
async def delta_protection(trial: Trial) -> None:
    limit = random.randint(10, 999)
    rule = await _set_parameters(trial, contract := await trading.empty_book(trial), limit)
    if rule.reach.group != contract.group:
        trial.fail(f"the group {contract.group}", rule.reach.group or "no group")
    if (rule.window_s, rule.max_quantity) != (_WINDOW_S, limit):
        trial.fail(
            f"{limit} contracts in {_WINDOW_S} s", f"{rule.max_quantity} in {rule.window_s} s"
        )


@meff_case("ZQTE02", "Enter quotes", "ZQTE01")
@meff_case("BQTE02", "Enter quotes", "BPAR01")
async def entry(trial: Trial) -> None:
    await _quote(trial, await _ready_to_quote(trial))


@meff_case("ZQTE03", "Modify quotes", "ZQTE02")
@meff_case("BQTE03", "Modify quotes", "BQTE02")
async def modification(trial: Trial) -> None:
    contract = await _ready_to_quote(trial)
    bid, ask = sides = await _quote(trial, contract)
    bid.price, ask.price = trading.near(contract, -3), trading.near(contract, 4)
    text = f"Move your quote in {contract.symbol} to {bid.price} and {ask.price}."
    trial.tell(
        "modify_quote", text, symbol=contract.symbol, bid_price=bid.price, ask_price=ask.price
    )
    await _expect_request(trial, "a quote modification request (0x61)", "modify-quote")
    await _expect_quote(trial, contract, sides)


@meff_case("ZQTE04", "Cancel a quote", "ZQTE02")
@meff_case("BQTE04", "Cancel a quote", "BQTE02")
async def cancellation(trial: Trial) -> None:
    await _quote(trial, contract := await _ready_to_quote(trial))
    trial.tell("cancel_quote", f"Cancel your quote in {contract.symbol}.", symbol=contract.symbol)
    await _expect_request(trial, "a quote cancellation request (0x5A)", "cancel-quote")
    await trial.expect("the quote's cancellation", event(EnterQuotes))
    await trial.expect("its confirmation to be sent", _CANCELLED)
    await _ask_quoted(trial, contract, 0)


@meff_case("ZQTE05", "Cancel quotes in mass", "ZQTE02", mandatory=False)
async def mass_cancellation(trial: Trial) -> None:
    await _quote(trial, contract := await _ready_to_quote(trial))
    trial.tell("cancel_all", "Cancel all your quotes with one message.", quotes=True)
    await trial.expect("a mass cancel of quotes", event(MassCancel))
    answer = any_of(sent("QuoteStatusReport", OrdStatus="4"), sent("mass-cancel-done"))
    await trial.expect("its confirmation to be sent", answer)
    await _ask_quoted(trial, contract, 0)


@meff_case("ZQTE06", "Identify the trades of quotes", "ZQTE01")
async def trades(trial: Trial) -> None:
    bid, ask = sides = await _quote(trial, contract := await _ready_to_quote(trial))
    await _hit(trial, bid, bid.quantity)
    await _hit(trial, ask, part := random.randint(1, ask.quantity - 1))
    await ask_quantity(trial, "traded", sides, bid.quantity + part)
    await _ask_quoted(trial, contract, ask.quantity - part)


@meff_case(
    "ZQTE07", "Reactivate quote parameters", "ZQTE01", mandatory=False, mandatory_with="ZMPF01"
)
@meff_case(
    "BPAR03", "Reactivate delta protection", "BPAR02", mandatory=False, mandatory_with="BPAR02"
)
async def reactivation(trial: Trial) -> None:
    limit = random.randint(2, 9)
    bid, _ = await _quote(trial, contract := await _ready_to_quote(trial, limit))
    await _hit(trial, bid, limit)
    await trial.expect("delta protection to pull the quote", _CANCELLED)
    await _ask_quoted(trial, contract, 0)
    await _set_parameters(trial, contract, limit, "reactivate")
    await _quote(trial, contract)
