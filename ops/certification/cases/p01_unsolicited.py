"""P01: the private messages that a member did not ask for."""

from simvenue.codecs import operations as ops
from simvenue.codecs.market import Instrument, Phase, Reason, Side
from simvenue.codecs.prices import format_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.order_steps import Ticket, ask_quantity
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.trial import NotRunError, Trial


async def _partly_traded(trial: Trial, instrument: Instrument) -> tuple[list[Ticket], int]:
    """Gives the member's orders, and what is left of them."""
    live = await sle.resting(trial, instrument)
    return live, total(live) - await sle.trade_part(trial, live)


async def _all_end_with(trial: Trial, live: list[Ticket], left: int, name: str, how: str) -> None:
    await sle.expect_sent(trial, name, count=len(live), meaning=how, symbol=live[0].symbol)
    await ask_quantity(trial, "cancelled", live, left)


async def _takes_liquidity(
    trial: Trial, *, whole: bool = False, validity: str = "day", through_collar: bool = False
) -> tuple[Ticket, int]:
    """The exchange offers in two lots, and the member buys. Gives the order and what traded."""
    instrument = await sle.empty_book(trial)
    [ticket] = await orders.tickets_for(trial, [instrument])
    book = await books.trading_book(trial, instrument)
    if through_collar and book.high_price is None:
        raise NotRunError(f"{book.symbol} has no collar")
    lots = ticket.quantity // instrument.lot
    offered = lots if whole else trial.random.randint(2, lots - 1)
    ticket.validity, ticket.price = validity, format_price(book.reference_price)
    first = trial.random.randint(1, offered - 1)
    for part in (first, offered - first):
        quantity = part * instrument.lot
        await books.exchange_enters(trial, ticket.symbol, Side.SELL, quantity, ticket.price)
    if through_collar:
        sle.allow_error(trial, Reason.COLLAR)
        ticket.price = format_price((book.high_price or 0) + instrument.tick)
    await sle.enter_as_laid_out(trial, ticket)
    return ticket, offered * instrument.lot


async def _part_trades_and_the_rest_ends(
    trial: Trial, ticket: Ticket, traded: int, by: str
) -> None:
    outcome = await sle.expect_sent(trial, "outcome", quantity=ticket.quantity)
    fill = await sle.expect_sent(trial, "execution", count=2)
    sle.require_order(trial, [outcome, fill, await sle.expect_sent(trial, by)])
    await ask_quantity(trial, "traded", [ticket], traded)
    await ask_quantity(trial, "cancelled", [ticket], ticket.quantity - traded)


@case("P01.1", "Order cancelled by the exchange")
async def cancelled_by_the_exchange(trial: Trial) -> None:
    live, left = await _partly_traded(trial, await sle.empty_book(trial))
    await trial.supervise(ops.RemoveOrders(live[0].symbol, trial.session.name), live[0].symbol)
    await _all_end_with(trial, live, left, "outcome", "by_exchange")


@case("P01.2", "Order eliminated by a corporate event")
async def corporate_event(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    live, left = await _partly_traded(trial, instrument)
    await trial.change_book(ops.SetPhase(instrument.symbol, Phase.CLOSED))
    await trial.supervise(ops.CorporateEvent(instrument.symbol), instrument.symbol)
    await _all_end_with(trial, live, left, "eliminated", "eliminated")


@case("P01.3", "Remaining quantity rejected by a collar breach")
async def collar_breach(trial: Trial) -> None:
    ticket, traded = await _takes_liquidity(trial, through_collar=True)
    await _part_trades_and_the_rest_ends(trial, ticket, traded, "error")


@case("P01.4", "Elimination of a partly executed IOC order")
async def ioc_remainder(trial: Trial) -> None:
    ticket, traded = await _takes_liquidity(trial, validity="ioc")
    await _part_trades_and_the_rest_ends(trial, ticket, traded, "eliminated")


@case("P01.5", "Global cancellation by the member")
async def member_cancels_globally(trial: Trial) -> None:
    live, left = await _partly_traded(trial, await sle.empty_book(trial))
    await sle.cancel_globally(trial, live[0].symbol)
    await _all_end_with(trial, live, left, "eliminated", "eliminated")


@case("P01.6", "Global cancellation by the exchange")
async def exchange_cancels_globally(trial: Trial) -> None:
    live, left = await _partly_traded(trial, await sle.empty_book(trial))
    symbol = live[0].symbol
    await trial.supervise(ops.RemoveOrders(symbol, trial.session.name, globally=True), symbol)
    await _all_end_with(trial, live, left, "eliminated", "eliminated")


@case("P01.7", "Order replaced")
async def replaced(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    [ticket] = await sle.resting(trial, instrument, 1)
    await sle.modify(trial, ticket, changed := await sle.changed(trial, ticket, instrument))
    outcome = await sle.expect_sent(trial, "outcome", quantity=changed.quantity)
    await sle.ask_field(trial, outcome, "order_number")
    await sle.follows_a_fill(trial, [changed])


@case("P01.8", "Execution notice: partly filled")
async def partly_filled(trial: Trial) -> None:
    ticket, traded = await _takes_liquidity(trial)
    await sle.expect_sent(trial, "execution", count=2, remains=1)
    await ask_quantity(trial, "traded", [ticket], traded)
    await ask_quantity(trial, "open", [ticket], ticket.quantity - traded)


@case("P01.9", "Execution notice: fully filled")
async def fully_filled(trial: Trial) -> None:
    ticket, traded = await _takes_liquidity(trial, whole=True)
    last = await sle.expect_sent(trial, "execution", count=2)
    await ask_quantity(trial, "traded", [ticket], traded)
    await sle.ask_field(trial, last, "trade_number")
    await sle.ask_field(trial, last, "quantity")


@case("P01.10", "Trade creation")
async def trade_created(trial: Trial) -> None:
    await sle.follows_a_created_trade(trial, await sle.empty_book(trial))


@case("P01.11", "Trade cancelled")
async def trade_cancelled(trial: Trial) -> None:
    instrument = await sle.empty_book(trial)
    [ticket] = await sle.resting(trial, instrument, 1)
    kept, undone = (
        lots * instrument.lot
        for lots in trial.random.sample(range(2, ticket.quantity // instrument.lot // 2), 2)
    )
    await sle.trade_against(trial, ticket, instrument, kept)
    trade_id = await sle.trade_against(trial, ticket, instrument, undone)
    await trial.supervise(ops.BustTrade(trade_id), ticket.symbol)
    await sle.expect_sent(trial, "trade-cancelled", quantity=undone)
    await ask_quantity(trial, "traded", [ticket], kept)
