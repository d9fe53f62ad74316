"""ZO and BO: orders and their trades, and what supervision does to them."""

import random

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.prices import parse_price
from simvenue.ops.certification.cases.meff import quotes, steps
from simvenue.ops.certification.cases.meff.records import require_complete, require_persistence
from simvenue.ops.certification.cases.meff.steps import Ticket, ask_quantity, meff_case, total
from simvenue.ops.certification.cases.order_steps import any_of
from simvenue.ops.certification.trial import Trial, sent


def colleagues(venue: VenueSpec, session: SessionSpec) -> list[SessionSpec]:
    alike = (
        s
        for s in venue.sessions.values()
        if (s.endpoint, s.member) == (session.endpoint, session.member)
    )
    return [each for each in alike if each is not session and each.trader and each.trader.trades]


def _not_privileged(venue: VenueSpec, session: SessionSpec) -> str:
    fits = session.trader and session.trader.privileged and colleagues(venue, session)
    return "" if fits else f"{session.name} is not a privileged trader with a colleague"


async def _resting(trial: Trial, count: int = 0) -> list[Ticket]:
    return await steps.enter(trial, steps.tickets(await steps.empty_book(trial), count))


async def _traded(trial: Trial) -> tuple[list[Ticket], int]:
    orders = await _resting(trial)
    quantity = await steps.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)
    return orders, quantity


async def _expect_trades(trial: Trial, orders: list[Ticket], quantity: int, since: int) -> None:
    for order in orders[:2]:
        await steps.expect_report(trial, "trade", order, since=since)
    await ask_quantity(trial, "traded", orders, quantity)
    await ask_quantity(trial, "open", orders, total(orders) - quantity)


async def _last_trade(trial: Trial, orders: list[Ticket]) -> tuple[int, int]:
    [trade] = await trial.look(ops.ShowTrades(orders[0].contract.symbol, 1), steps.unit(trial))
    return trade.id, trade.quantity


@meff_case("ZORD01", "Enter orders", "ZCNX01")
@meff_case("BORD01", "Enter orders", "BCNX01")
async def entry(trial: Trial) -> None:
    contract = await steps.empty_book(trial)
    orders = steps.tickets(contract, 3)
    orders[1].side, orders[1].price = "sell", steps.near(contract, 5)
    await steps.enter(trial, orders)
    await ask_quantity(trial, "open", orders, total(orders))
    for live in await steps.live_orders(trial, contract):
        if steps.is_fix(trial) or live.terms.client_data != ClientData():
            require_complete(trial, live.terms.client_data)


@meff_case("ZORD02", "Cancel orders", "ZORD01")
@meff_case("BORD02", "Cancel orders", "BORD01")
async def cancellation(trial: Trial) -> None:
    orders = await _resting(trial)
    trial.tell("cancel_order", f"Cancel the order {orders[0].id}.", order_id=orders[0].id)
    await trial.expect("a cancellation", steps.command(CancelOrder))
    await steps.expect_report(trial, "cancellation", orders[0])
    await ask_quantity(trial, "open", orders, total(orders[1:]))


@meff_case("ZORD03", "Cancel orders in mass", "ZORD01", mandatory=False)
@meff_case("BORD03", "Cancel orders or quotes in mass", "BORD01")
async def mass_cancellation(trial: Trial) -> None:
    orders = await _resting(trial)
    trial.tell("cancel_all", "Cancel all your orders with one message.", quotes=False)
    await trial.expect("a mass cancel", steps.command(MassCancel))
    answer = any_of(
        [sent("OrderMassCancelReport", MassCancelResponse="7"), sent("mass-cancel-done")]
    )
    await trial.expect("its confirmation to be sent", answer)
    for order in orders:
        await steps.expect_report(trial, "cancellation", order)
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
    orders = await _resting(trial)
    await ask_quantity(trial, "open", orders, total(orders))
    await require_persistence(trial, orders)
    await steps.disconnect(trial)
    quantity = await steps.exchange_sells(trial, orders)
    since = trial.mark
    await steps.connect(trial, "Log on again.")
    await _expect_trades(trial, orders, quantity, since)


@meff_case(
    "ZORD06", "Identify orders entered on one's behalf", "ZCNX01", also=("Z2",), mandatory=False
)
async def entered_on_behalf(trial: Trial) -> None:
    orders = steps.tickets(await steps.empty_book(trial))
    for order in orders:
        await steps.exchange_enters(trial, order, trial.session.name)
        await steps.expect_report(trial, "acknowledgement", order)
    await ask_quantity(trial, "open", orders, total(orders))


@meff_case("ZORD07", "Identify orders that supervision changes", "ZORD01", also=("Z2",))
@meff_case("BORD07", "Identify orders that supervision changes", "BORD01")
async def changed_by_supervision(trial: Trial) -> None:
    modified, cancelled = orders = await _resting(trial, 2)
    quantity = random.randint(100, 999)
    await steps.supervise(trial, ops.AmendOrder(modified.id, None, quantity))
    await steps.expect_report(trial, "modification", modified)
    await steps.supervise(trial, ops.RemoveOrder(cancelled.id))
    await steps.expect_report(trial, "cancellation", cancelled)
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
    orders = steps.tickets(await steps.empty_book(trial))
    for order in orders:
        await steps.exchange_enters(trial, order, colleague.name)
        await steps.expect_report(trial, "acknowledgement", order)
    text, trader = (
        f"Which trader's is the order {orders[0].id}?",
        colleague.user[len(colleague.member) :],
    )
    await steps.ask(trial, "originating_trader", text, trader, order_id=orders[0].id)
    quantity = await steps.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)


@meff_case("ZORD09", "Modify orders", "ZORD01")
@meff_case("BORD09", "Modify orders", "BORD01")
async def modification(trial: Trial) -> None:
    [order] = await _resting(trial, 1)
    quantity, price = random.randint(100, 999), steps.near(order.contract, -7)
    text = f"Modify the order {order.id} to {quantity} at {price}."
    trial.tell("modify_order", text, order_id=order.id, quantity=quantity, price=price)
    await trial.expect("a modification", steps.command(ModifyOrder))
    line = await steps.expect_report(trial, "modification", order)
    live = await steps.live_orders(trial, order.contract)
    if (order.id, quantity, parse_price(price)) not in (
        (o.id, o.open, o.terms.price) for o in live
    ):
        trial.fail(f"the quantity {quantity} at the price {price}", line.words())
    await ask_quantity(trial, "open", [order], quantity)


@meff_case("ZORD10", "Identify trades that supervision cancels", "ZORD04")
async def bust(trial: Trial) -> None:
    orders, quantity = await _traded(trial)
    trade_id, undone = await _last_trade(trial, orders)
    await steps.supervise(trial, ops.BustTrade(trade_id))
    await trial.expect("150=H to be sent", sent("ExecutionReport", ExecType="H", TrdType="24"))
    await ask_quantity(trial, "traded", orders, quantity - undone)


@meff_case("ZORD11", "Identify trades that supervision modifies", "ZORD04")
async def amendment(trial: Trial) -> None:
    orders, quantity = await _traded(trial)
    trade_id, before = await _last_trade(trial, orders)
    await steps.supervise(
        trial, ops.CorrectTrade(trade_id, None, after := random.randint(1, before - 1))
    )
    amended = sent("ExecutionReport", ExecType="F", TrdType="24", TrdSubType="9000")
    await trial.expect("the amendment to be sent", amended)
    await ask_quantity(trial, "traded", orders, quantity - before + after)
