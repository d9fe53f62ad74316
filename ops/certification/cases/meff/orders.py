"""ZO and BO: orders and their trades, and what supervision does to them."""

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import CancelOrder, MassCancel, ModifyOrder
from simvenue.codecs.contracts import ClientData
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Trade
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.meff import quote_steps, quotes, requests, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.record_keeping import require_complete
from simvenue.ops.certification.cases.meff.registry import colleagues, meff_case
from simvenue.ops.certification.cases.meff.trading_steps import Ticket, ask_quantity
from simvenue.ops.certification.matches import any_of, event, sent
from simvenue.ops.certification.trial import Trial

_ANY_CHANGE = any_of(event(ModifyOrder), event(CancelOrder), event(MassCancel))


def _not_privileged(venue: VenueSpec, session: SessionSpec) -> str:
    fits = session.trader and session.trader.privileged and colleagues(venue, session)
    return "" if fits else f"{session.name} is not a privileged trader with a colleague"


async def _entered_for(trial: Trial, session: SessionSpec) -> list[Ticket]:
    orders = trading.tickets(trial, await trading.empty_book(trial))
    for order in orders:
        await trading.exchange_enters(trial, order, session.name)
        await trading.expect_report(trial, "acknowledgement", order)
    return orders


async def _one_of_three_trades(trial: Trial, order: Ticket) -> tuple[Trade, int]:
    """Gives a trade of the order, and what it has traded in all."""
    trades = []
    for quantity in trial.random.sample(range(2, order.quantity // 3), 3):
        await trading.hit(trial, order, quantity)
        trades.append(await books.last_trade(trial, order.contract.symbol))
    await ask_quantity(trial, "traded", [order], traded := sum(each.quantity for each in trades))
    return trial.random.choice(trades), traded


async def _bust_a_trade(trial: Trial, order: Ticket) -> None:
    trade, traded = await _one_of_three_trades(trial, order)
    await steps.supervise(trial, ops.BustTrade(trade.id))
    bust = sent("ExecutionReport", ExecType="H", TrdType="24")
    await trial.expect(f"{Tag.ExecType}=H to be sent", bust)
    await ask_quantity(trial, "traded", [order], traded - trade.quantity)


async def _expect_trades(trial: Trial, orders: list[Ticket], quantity: int, since: int) -> None:
    for order in orders[:2]:
        await trading.expect_report(trial, "trade", order, since=since)
    await ask_quantity(trial, "traded", orders, quantity)
    await ask_quantity(trial, "open", orders, total(orders) - quantity)


@meff_case("ZORD01", "Enter orders", "ZCNX01")
@meff_case("BORD01", "Enter orders", "BCNX01")
async def entry(trial: Trial) -> None:
    contract = await trading.empty_book(trial)
    orders = trading.tickets(trial, contract, 3)
    orders[1].side, orders[1].price = "sell", trading.near(contract, trial.random.randint(1, 9))
    await trading.enter(trial, orders)
    for live in await trading.live_orders(trial, contract):
        if steps.is_fix(trial) or live.terms.client_data != ClientData():
            require_complete(trial, live.terms.client_data)
    await trading.trade_and_ask(trial, [*trial.random.sample(orders[:2], 2), orders[2]])


@meff_case("ZORD02", "Cancel orders", "ZORD01")
@meff_case("BORD02", "Cancel orders", "BORD01")
async def cancellation(trial: Trial) -> None:
    orders = await trading.resting(trial)
    left = [each.quantity for each in orders]
    left[0] -= await trading.trade_and_ask(trial, orders)
    order = orders[place := trial.random.randrange(len(orders))]
    trial.tell("cancel_order", f"Cancel the order {order.id}.", order_id=order.id)
    await requests.expect(trial, "a cancellation", CancelOrder, unless=_ANY_CHANGE)
    await trading.expect_report(trial, "cancellation")
    live = {each.id for each in await trading.live_orders(trial, order.contract)}
    if (gone := [each.id for each in orders if each.id not in live]) != [order.id]:
        came = f"that of {', '.join(map(str, gone)) or 'none of these orders'}"
        trial.fail(f"the cancellation of the order {order.id} alone", came)
    await ask_quantity(trial, "cancelled", orders, left[place])
    await ask_quantity(trial, "open", orders, sum(left) - left[place])


@meff_case("ZORD03", "Cancel orders in mass", "ZORD01", mandatory=False)
@meff_case("BORD03", "Cancel orders or quotes in mass", "BORD01")
async def mass_cancellation(trial: Trial) -> None:
    contracts = await trading.with_another(trial, await trading.empty_book(trial))
    *_, last = orders = trading.tickets(trial, contracts[0], 3)
    last.contract, last.side, last.price = contracts[-1], "sell", trading.near(contracts[-1], 5)
    part = await trading.trade_and_ask(trial, await trading.enter(trial, orders))
    trial.tell("cancel_all", "Cancel all your orders with one message.", quotes=False)
    await requests.expect(trial, "a mass cancel", MassCancel, unless=_ANY_CHANGE)
    answer = any_of(sent("OrderMassCancelReport", MassCancelResponse="7"), sent("mass-cancel-done"))
    await trial.expect(
        "the confirmation that it takes all", answer, unless=sent("OrderMassCancelReport")
    )
    await trading.require_none_left(trial, "a mass cancel of all orders", contracts)
    for order in orders:
        await trading.expect_report(trial, "cancellation", order)
    await ask_quantity(trial, "cancelled", orders, total(orders) - part)
    if not steps.is_fix(trial) and quotes.are_presented(trial):
        await quotes.mass_cancellation(trial)


@meff_case("ZORD04", "Identify trades", "ZORD01")
@meff_case("BORD04", "Identify trades", "BORD01")
async def trades(trial: Trial) -> None:
    orders = await trading.resting(trial)
    quantity = await trading.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)
    if not steps.is_fix(trial) and quotes.are_presented(trial):
        await quotes.trades(trial)


@meff_case("ZORD05", "Know the orders' state after a disconnection", "ZORD01", mandatory=False)
@meff_case("BORD05", "Know the orders' state after a disconnection", "BORD01")
async def trades_while_away(trial: Trial) -> None:
    orders = await trading.resting(trial)
    await ask_quantity(trial, "open", orders, total(orders))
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
    await ask_quantity(trial, "open", orders, total(orders))


@meff_case("ZORD07", "Identify orders that supervision changes", "ZORD01", also=("Z2",))
@meff_case("BORD07", "Identify orders that supervision changes", "BORD01")
async def changed_by_supervision(trial: Trial) -> None:
    orders = await trading.resting(trial, 3)
    modified, cancelled, kept = trial.random.sample(orders, 3)
    quantity = trading.another_quantity(trial, modified)
    await steps.supervise(trial, ops.AmendOrder(modified.id, None, quantity))
    await trading.expect_report(trial, "modification", modified)
    await steps.supervise(trial, ops.RemoveOrder(cancelled.id))
    await trading.expect_report(trial, "cancellation", cancelled)
    await ask_quantity(trial, "open", orders, quantity + kept.quantity)
    await ask_quantity(trial, "cancelled", [cancelled, kept], cancelled.quantity)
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
    colleague = trial.random.choice(colleagues(trial.venue, trial.session))
    orders = await _entered_for(trial, colleague)
    text, trader = f"Which trader's is the order {orders[0].id}?", steps.trader_of(colleague)
    await steps.ask(trial, "originating_trader", text, trader, order_id=orders[0].id)
    quantity = await trading.exchange_sells(trial, orders)
    await _expect_trades(trial, orders, quantity, trial.mark)


@meff_case("ZORD09", "Modify orders", "ZORD01")
@meff_case("BORD09", "Modify orders", "BORD01")
async def modification(trial: Trial) -> None:
    [order] = await trading.resting(trial, 1)
    await ask_quantity(trial, "open", [order], order.quantity)
    order.quantity = trading.another_quantity(trial, order)
    order.price = trading.near(order.contract, -trial.random.randint(2, 9))
    text = f"Modify the order {order.id} to {order.quantity} at {order.price}."
    trial.tell("modify_order", text, order_id=order.id, quantity=order.quantity, price=order.price)
    await requests.expect(trial, "a modification", ModifyOrder, unless=_ANY_CHANGE)
    line = await trading.expect_report(trial, "modification")
    live = await trading.live_orders(trial, order.contract)
    if not any(each.id == order.id and order.is_asked_by(each.terms) for each in live):
        trial.fail(f"the order {order.id} to be: {order.terms()}, {order.validity}", line.words())
    await trading.trade_and_ask(trial, [order])


@meff_case("ZORD10", "Identify trades that supervision cancels", "ZORD04")
async def bust(trial: Trial) -> None:
    [order] = await trading.resting(trial, 1)
    await _bust_a_trade(trial, order)
    if quotes.are_presented(trial):
        sides = await quote_steps.quote(trial, await quote_steps.ready(trial))
        await _bust_a_trade(trial, trial.random.choice(sides))


@meff_case("ZORD11", "Identify trades that supervision modifies", "ZORD04")
async def amendment(trial: Trial) -> None:
    [order] = await trading.resting(trial, 1)
    trade, traded = await _one_of_three_trades(trial, order)
    after = trial.random.randint(1, trade.quantity - 1)
    await steps.supervise(trial, ops.CorrectTrade(trade.id, None, after))
    amended = sent("ExecutionReport", ExecType="F", TrdType="24", TrdSubType="9000")
    await trial.expect("the amendment to be sent", amended)
    await ask_quantity(trial, "traded", [order], traded - trade.quantity + after)
