"""T01: the member's messages fit their layouts, say what was asked, and are accepted."""

from simvenue.codecs import operations as ops
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases import warrant_steps as warrants
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import Trial


@case("T01.1", "Order entry (0001)")
async def entry(trial: Trial) -> None:
    [ticket] = await orders.tickets_for(trial, [await sle.empty_book(trial)])
    await sle.enter_as_laid_out(trial, ticket)
    await orders.expect_acknowledged(trial, [ticket], trial.mark)
    await sle.follows_a_fill(trial, [ticket])


@case("T01.2", "Order modification (0002)")
async def modification(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    [ticket] = await sle.resting(trial, instrument, 1)
    await sle.modify(trial, ticket, changed := await sle.changed(trial, ticket, instrument))
    await orders.expect_acknowledged(trial, [changed], trial.mark)
    await sle.follows_a_fill(trial, [changed])


@case("T01.3", "Order cancellation (0003)")
async def cancellation(trial: Trial) -> None:
    [ticket] = await sle.resting(trial, await sle.empty_book(trial), 1)
    left = ticket.quantity - await sle.trade_part(trial, [ticket])
    await sle.cancel(trial, ticket)
    await sle.expect_sent(trial, "outcome", meaning="by_member")
    await orders.ask_quantity(trial, "cancelled", [ticket], left)


@case("T01.4", "Global cancellation (0065)")
async def global_cancellation(trial: Trial) -> None:
    live = await sle.resting(trial, await sle.empty_book(trial))
    left = books.total(live) - await sle.trade_part(trial, live)
    await sle.cancel_globally(trial, live[0].symbol)
    await sle.expect_sent(trial, "eliminated", count=len(live))
    await sle.expect_sent(trial, "global-cancel-done")
    await orders.ask_quantity(trial, "cancelled", live, left)


@warrants.provider_case("T01.5", "Change of reference price (0203)")
async def reference_price(trial: Trial) -> None:
    warrant = await warrants.empty_warrant(trial)
    symbol, before = warrant.symbol, (await books.trading_book(trial, warrant)).reference_price
    price = format_price(before + 5 * warrant.tick)
    text = f"Change the reference price of {symbol} to {price}."
    trial.tell("change_reference", text, symbol=symbol, member=warrant.provider, price=price)
    await sle.expect_received(trial, "reference-price", symbol=symbol, price=price)
    await sle.expect_sent(trial, "reference-price", symbol=symbol, price=price)
    await trial.supervise(ops.SetReferencePrice(symbol, before), symbol)
    await sle.follows_a_created_trade(trial, warrant)
