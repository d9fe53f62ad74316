"""Steps in which a trader registers parameters and quotes, and the exchange trades with it."""

from msgspec.structs import asdict

from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import PARAMETERS, Register, Rule, RuleKind
from simvenue.codecs.market import Instrument
from simvenue.codecs.quotes import EnterQuotes
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import requests, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.trading_steps import Ticket
from simvenue.ops.certification.matches import any_of, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_WINDOW_S, OUT_OF_REACH = 60, 1_000_000
STATUS = sent("QuoteStatusReport", "quote-status")
CANCELLED = any_of(sent("QuoteStatusReport", QuoteStatus="4"), sent("quote-status", exec_type="B"))


async def expect_registration(trial: Trial, kind: RuleKind) -> Register:
    """It may come after a cancellation, or after parameters that the application needs first."""

    def is_harmless(line: Line) -> bool:
        asked = line.event
        assert isinstance(asked, Register)
        others = set(PARAMETERS) - {kind}
        return asked.change is Change.CANCEL or asked.rule.kind in others

    what = f"a registration of kind {kind}"
    asked = await requests.expect(trial, what, Register, after=is_harmless)
    rule = asked.rule
    trial.run.notes.setdefault("rules", []).append((steps.unit(trial), rule.owner, rule.id))
    requests.require(trial, "a registration", rule, kind=kind)
    ack = sent("client-data-ack" if kind is RuleKind.CLIENT_DATA else "delta-protection-ack")
    fix = sent("RegistrationInstructionsResponse", RegistStatus="A", RegistID=rule.id)
    await trial.expect("its acceptance to be sent", any_of(fix, ack))
    return asked


def require_rule(trial: Trial, what: str, rule: Rule, **named: object) -> None:
    """It selects by nothing that the step leaves out, though it may keep to futures."""
    found = asdict(rule) | asdict(rule.reach) | {"security_group": rule.reach.group}
    found["family"] = None if rule.reach.kind is ContractKind.FUTURE else rule.reach.kind
    unnamed = dict.fromkeys(("trader", "account", "security_group", "symbol"), "")
    requests.require(trial, what, found, **unnamed | named, family=None)


async def set_parameters(
    trial: Trial, contract: Instrument, max_quantity: int, action: str = "set_parameters"
) -> Rule:
    """The guide lets an application quote without delta protection."""
    verb = "Register" if action == "set_parameters" else "Reactivate"
    text = f"{verb} parameters for the group {contract.group}, with delta protection at"
    text += f" {max_quantity} contracts in {_WINDOW_S} s"
    text += ", or with none." if max_quantity == OUT_OF_REACH else "."
    limits = {"window_s": _WINDOW_S, "max_quantity": max_quantity}
    trial.tell(action, text, security_group=contract.group, **limits)
    rule = (await expect_registration(trial, RuleKind.DELTA)).rule
    if max_quantity == OUT_OF_REACH and not (rule.window_s and rule.max_quantity):
        limits = {}
    require_rule(trial, "parameters", rule, security_group=contract.group, **limits)
    return rule


async def register_client_data(trial: Trial) -> Rule:
    await steps.connected(trial)
    trial.tell("register_client_data", "Register your client data.")
    return (await expect_registration(trial, RuleKind.CLIENT_DATA)).rule


async def ready(trial: Trial, max_quantity: int = OUT_OF_REACH) -> Instrument:
    """Gives a future with an empty book, whose group the member may quote."""
    contract = await trading.empty_book(trial)
    if not steps.is_fix(trial):
        await register_client_data(trial)
    if steps.is_fix(trial) or max_quantity != OUT_OF_REACH:
        await set_parameters(trial, contract, max_quantity)
    return contract


async def ready_in_two(trial: Trial) -> list[Instrument]:
    """Or in one, if the market has no second future that is trading."""
    contracts = await trading.with_another(trial, await ready(trial))
    if steps.is_fix(trial) and contracts[-1].group != contracts[0].group:
        await set_parameters(trial, contracts[-1], OUT_OF_REACH)
    return contracts


def two_sides(trial: Trial, contract: Instrument) -> list[Ticket]:
    bid, ask = sides = trading.tickets(trial, contract, 2)
    bid.price = trading.near(contract, -trial.random.randint(1, 3))
    ask.side, ask.price = "sell", trading.near(contract, trial.random.randint(1, 3))
    return sides


def parameters_of(sides: list[Ticket]) -> dict[str, object]:
    bid, ask = sides
    return {
        "symbol": bid.contract.symbol,
        "security_code": bid.contract.code,
        "bid_price": bid.price,
        "bid_quantity": bid.quantity,
        "ask_price": ask.price,
        "ask_quantity": ask.quantity,
    }


def words(sides: list[Ticket]) -> str:
    return ", and ".join(each.terms() for each in sides)


async def quote(trial: Trial, contract: Instrument) -> list[Ticket]:
    sides = two_sides(trial, contract)
    trial.tell("quote", f"Quote: {words(sides)}.", **parameters_of(sides))
    await expect_quote(trial, sides)
    return sides


async def expect_quote(trial: Trial, sides: list[Ticket]) -> None:
    await requests.expect(trial, "a quote", EnterQuotes)
    await trial.expect("its status to be sent", STATUS)
    await require_quoted(trial, sides)


async def require_quoted(trial: Trial, sides: list[Ticket]) -> None:
    """The book shows what the member's message really came to."""
    live = [each for each in await trading.live_orders(trial, sides[0].contract) if each.quote]
    for side in sides:
        side.id = next((each.id for each in live if side.rests_as(each)), 0)
        if not side.id:
            came = f"a quote without that side, which left {trading.listing(live)} in that book"
            trial.fail(f"a quote to {side.terms()}", came)


async def ask_quoted(trial: Trial, contract: Instrument, expected: int) -> None:
    live = sum(each.open for each in await trading.live_orders(trial, contract) if each.quote)
    if live != expected:
        trial.fail(f"a quoted quantity of {expected} in {contract.symbol}", f"one of {live}")
    text = f"What quantity are you quoting in {contract.symbol}, over both sides?"
    await steps.ask(trial, "quoted_quantity", text, expected, symbol=contract.symbol)


async def trade_and_ask(trial: Trial, sides: list[Ticket], below: int = 0) -> None:
    """The exchange trades a part of one side, which only the report gives away."""
    side = trial.random.choice(sides)
    part = trial.random.randrange(1, below or side.quantity)
    await trading.hit(trial, side, part)
    await ask_quoted(trial, side.contract, total(sides) - part)
