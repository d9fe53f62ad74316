"""ZO and BO: orders and their trades, and what supervision does to them."""

import random

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.prices import parse_price
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import quotes, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.record_keeping import (
    require_complete,
    require_persistence,
)
from simvenue.ops.certification.cases.meff.registry import colleagues, meff_case
from simvenue.ops.certification.cases.meff.trading_steps import Ticket, ask_quantity
from simvenue.ops.certification.matches import any_of, event, sent
from simvenue.ops.certification.trial import Trial


def _not_privileged(venue: VenueSpec, session: SessionSpec) -> str:
    fits = session.trader and session.trader.privileged and colleagues(venue, session)
    return "" if fits else f"{session.name} is not a privileged trader with a colleague"


async def _entered_for(trial: Trial, session: SessionSpec) -> list[Ticket]:
    orders = trading.tickets(await trading.empty_book(trial))
    for order in orders:
        await trading.exchange_enters(trial, order, session.name)
        await trading.expect_report(trial, "acknowledgement", order)
    return orders


async def _traded(trial: Trial) -> tuple[list[Ticket], int]:
    orders = await trading.resting(trial)
    quantity = await trading.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)
    return orders, quantity


async def _expect_trades(trial: Trial, orders: list[Ticket], quantity: int, since: int) -> None:
    for order in orders[:2]:
        await trading.expect_report(trial, "trade", order, since=since)
    await ask_quantity(trial, "traded", orders, quantity)
    await ask_quantity(trial, "open", orders, total(orders) - quantity)


@meff_case("ZORD01", "Enter orders", "ZCNX01")
@meff_case("BORD01", "Enter orders", "BCNX01")
async def entry(trial: Trial) -> None:
    contract = await trading.empty_book(trial)
    orders = trading.tickets(contract, 3)
    orders[1].side, orders[1].price = "sell", trading.near(contract, 5)
    await trading.enter(trial, orders)
    await trading.ask_all_open(trial, orders)
    for live in await trading.live_orders(trial, contract):
        if steps.is_fix(trial) or live.terms.client_data != ClientData():
            require_complete(trial, live.terms.client_data)


@meff_case("ZORD02", "Cancel orders", "ZORD01")
@meff_case("BORD02", "Cancel orders", "BORD01")
async def cancellation(trial: Trial) -> None:
    orders = await trading.resting(trial)
    trial.tell("cancel_order", f"Cancel the order {orders[0].id}.", order_id=orders[0].id)
    await trial.expect("a cancellation", event(CancelOrder))
    await trading.expect_report(trial, "cancellation", orders[0])
    await ask_quantity(trial, "open", orders, total(orders[1:]))


@meff_case("ZORD03", "Cancel orders in mass", "ZORD01", mandatory=False)
@meff_case("BORD03", "Cancel orders or quotes in mass", "BORD01")
async def mass_cancellation(trial: Trial) -> None:
    orders = await trading.resting(trial)
    trial.tell("cancel_all", "Cancel all your orders with one message.", quotes=False)
    await trial.expect("a mass cancel", event(MassCancel))
    answer = any_of(sent("OrderMassCancelReport", MassCancelResponse="7"), sent("mass-cancel-done"))
    await trial.expect("its confirmation to be sent", answer)
    for order in orders:
        await trading.expect_report(trial, "cancellation", order)
    await ask_quantity(trial, "cancelled", orders, total(orders))
    if not steps.is_fix(trial) and quotes.are_presented(trial):
        await quotes.mass_cancellation(trial)


@meff_case("ZORD04", "Identify trades", "ZORD01")
@meff_case("BORD04", "Identify trades", "BORD01")
async def trades(trial: Trial) -> None:
    await _traded(trial)
    if not steps.is_fix(trial) and quotes.are_presented(trial):
        await quotes.trades(trial)


@meff_case("ZORD05", "Know the orders' state after a disconnection", "ZORD01", mandatory=False)
@meff_case("BORD05", "Know the orders' state after a disconnection", "BORD01")
async def trades_while_away(trial: Trial) -> None:
    orders = await trading.resting(trial)
    await trading.ask_all_open(trial, orders)
    await require_persistence(trial, orders)
    await steps.disconnect(trial)
    quantity = await trading.exchange_sells(trial, orders)
    since = trial.mark
    await steps.connect(trial, "Log on again.")
    await _expect_trades(trial, orders, quantity, since)


@meff_case(
    "ZORD06", "Identify orders entered on one's behalf", "ZCNX01", also=("Z2",), mandatory=False
)
async def entered_on_behalf(trial: Trial) -> None:
    orders = await _entered_for(trial, trial.session)
    await trading.ask_all_open(trial, orders)


@meff_case("ZORD07", "Identify orders that supervision changes", "ZORD01", also=("Z2",))
@meff_case("BORD07", "Identify orders that supervision changes", "BORD01")
async def changed_by_supervision(trial: Trial) -> None:
    modified, cancelled = orders = await trading.resting(trial, 2)
    quantity = random.randint(100, 999)
    await steps.supervise(trial, ops.AmendOrder(modified.id, None, quantity))
    await trading.expect_report(trial, "modification", modified)
    await steps.supervise(trial, ops.RemoveOrder(cancelled.id))
    await trading.expect_report(trial, "cancellation", cancelled)
    await ask_quantity(trial, "open", orders, quantity)
    if quotes.are_presented(trial):
        await quotes.cancelled_by_supervision(trial)


@meff_case(
    "ZORD08",
    "Follow the member's other traders",
    "ZCNX01",
    also=("Z1",),
    mandatory=False,
    unfit=_not_privileged,
)
async def drop_copy(trial: Trial) -> None:
    colleague = random.choice(colleagues(trial.venue, trial.session))
    orders = await _entered_for(trial, colleague)
    text, trader = f"Which trader's is the order {orders[0].id}?", steps.trader_of(colleague)
    await steps.ask(trial, "originating_trader", text, trader, order_id=orders[0].id)
    quantity = await trading.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)


@meff_case("ZORD09", "Modify orders", "ZORD01")
@meff_case("BORD09", "Modify orders", "BORD01")
async def modification(trial: Trial) -> None:
    [order] = await trading.resting(trial, 1)
    quantity, price = random.randint(100, 999), trading.near(order.contract, -7)
    text = f"Modify the order {order.id} to {quantity} at {price}."
    trial.tell("modify_order", text, order_id=order.id, quantity=quantity, price=price)
    await trial.expect("a modification", event(ModifyOrder))
    line = await trading.expect_report(trial, "modification", order)
    live = await trading.live_orders(trial, order.contract)
    if (order.id, quantity, parse_price(price)) not in (
        (o.id, o.open, o.terms.price) for o in live
    ):
        trial.fail(f"the quantity {quantity} at the price {price}", line.words())
    await ask_quantity(trial, "open", [order], quantity)


@meff_case("ZORD10", "Identify trades that supervision cancels", "ZORD04")
async def bust(trial: Trial) -> None:
    orders, quantity = await _traded(trial)
    trade = await books.last_trade(trial, orders[0].contract.symbol)
    await steps.supervise(trial, ops.BustTrade(trade.id))
    bust = sent("ExecutionReport", ExecType="H", TrdType="24")
    await trial.expect(f"{Tag.ExecType}=H to be sent", bust)
    await ask_quantity(trial, "traded", orders, quantity - trade.quantity)


@meff_case("ZORD11", "Identify trades that supervision modifies", "ZORD04")
async def amendment(trial: Trial) -> None:
    orders, quantity = await _traded(trial)
    trade = await books.last_trade(trial, orders[0].contract.symbol)
    after = random.randint(1, trade.quantity - 1)
    await steps.supervise(trial, ops.CorrectTrade(trade.id, None, after))
    amended = sent("ExecutionReport", ExecType="F", TrdType="24", TrdSubType="9000")
    await trial.expect("the amendment to be sent", amended)
    await ask_quantity(trial, "traded", orders, quantity - trade.quantity + after)
