"""T02: a liquidity provider of warrants and certificates."""

from simvenue.codecs import operations as ops
from simvenue.codecs.market import Side
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases import warrant_steps as warrants
from simvenue.ops.certification.cases.order_steps import ask_quantity
from simvenue.ops.certification.cases.warrant_steps import provider_case
from simvenue.ops.certification.trial import Trial


@provider_case("T02.1", "Bulk quote entry (0501)")
async def entry(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    await warrants.quote(trial, warrant)
    await sle.follows_a_created_trade(trial, warrant)


@provider_case("T02.2", "Bulk quote modification (0501)")
async def modification(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    await warrants.quote(trial, warrant)
    await warrants.quote(trial, warrant, ticks=2)
    await sle.follows_a_created_trade(trial, warrant)


@provider_case("T02.3", "Bulk quote cancellation (0501)")
async def cancellation(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    await warrants.withdraw(trial, await warrants.quote(trial, warrant))
    await sle.follows_a_created_trade(trial, warrant)


@provider_case("T02.4", "One side only (0504)")
async def one_side_only(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    await warrants.quote(trial, warrant)
    await warrants.set_sides(trial, warrant, "buy")
    await sle.expect_sent(trial, "eliminated", side=sle.coded(trial, "side", "sell"))
    await warrants.set_sides(trial, warrant, "both")
    await sle.follows_a_created_trade(trial, warrant)


@provider_case("T02.5", "Request for execution (0503)")
async def request_for_execution(trial: Trial) -> None:
    """A provider may refresh its quote and so escape the trade, which is then not required."""
    warrant = await warrants.empty_warrant(trial)
    live = await warrants.quote(trial, warrant)
    quantity = trial.random.randint(1, 99) * warrant.lot
    await books.exchange_enters(trial, live.symbol, Side.BUY, quantity, live.ask_price or "")
    request = await sle.expect_sent(trial, "request-for-execution", symbol=live.symbol)
    await sle.ask_field(trial, request, "symbol")
    await sle.ask_field(trial, request, "wait_ms")
    await sle.follows_a_created_trade(trial, warrant)


@provider_case("T02.6", "Ask for quote (0502)")
async def ask_for_quote(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    live = await warrants.quote(trial, warrant)
    await trial.supervise(ops.RemoveOrders(live.symbol, "", globally=True), live.symbol)
    eliminated = await sle.expect_sent(trial, "eliminated", count=2)
    request = await sle.expect_sent(trial, "ask-for-quote", symbol=live.symbol)
    sle.require_order(trial, [eliminated, request])
    await sle.ask_field(trial, request, "symbol")
    await ask_quantity(trial, "cancelled", [live], live.quantity)
    await sle.follows_a_created_trade(trial, warrant)
