"""SORD: an order's life, after the order state matrices of FIX."""

from simvenue.codecs.market import Side
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim.session_steps import FIX, order_case
from simvenue.ops.certification.cases.sim.trading_steps import CANCELLED, CHANGE_REJECTED, Desk
from simvenue.ops.certification.matches import received, sent
from simvenue.ops.certification.trial import Trial


@order_case("SORD1", "A buy and a sell are acknowledged")
async def new_orders(trial: Trial) -> None:
    desk = await Desk.open(trial)
    buy, sell = await desk.tickets(2)
    sell.side, sell.price = "sell", desk.price(ticks=1)
    live = await desk.enter([buy, sell])
    await desk.ask("open", live, total(live) - (await desk.fill()).quantity)


@order_case("SORD2", "An order is filled in parts")
async def fills(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [order] = await desk.buys(1)
    traded = await desk.two_fills()
    await desk.ask("traded", [order], traded)
    await desk.fill(order.quantity - traded)
    await desk.ask("traded", [order], order.quantity)
    await desk.ask("open", [order], 0)


@order_case("SORD3", "A partly filled order is cancelled")
async def cancel(trial: Trial) -> None:
    desk = await Desk.open(trial)
    first, second = live = await desk.buys(2)
    traded = (await desk.fill()).quantity
    await desk.cancel(first)
    await desk.ask("cancelled", live, first.quantity - traded)
    await desk.ask("open", live, second.quantity)


@order_case("SORD4", "A partly filled order is replaced twice, trades and is cancelled")
async def replace(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [ticket] = await desk.tickets(1)
    ticket.price = desk.price(ticks=-1)
    [order] = await desk.enter([ticket])
    traded = (await desk.fill(ticks=-1)).quantity
    await desk.modify(order, ticks=-1)
    await desk.modify(order)
    traded += (await desk.fill()).quantity
    await desk.ask("open", [order], order.quantity - traded)
    await desk.cancel(order)
    await desk.ask("cancelled", [order], order.quantity - traded)


@order_case("SORD5", "Fills overtake a cancel")
async def overtaken(trial: Trial) -> None:
    desk = await Desk.open(trial)
    partly, wholly = live = await desk.buys(2)
    await session.arm(trial, "overtake", percent=trial.random.randint(11, 89))
    await desk.cancel(partly)
    traded = (await books.last_trade(trial, desk.symbol)).quantity
    trial.allow_rejects(CHANGE_REJECTED)
    await session.arm(trial, "overtake")
    await desk.cancel(wholly, CHANGE_REJECTED)
    await desk.ask("traded", live, traded + wholly.quantity)
    await desk.ask("cancelled", live, partly.quantity - traded)


@order_case("SORD6", "An immediate-or-cancel order trades in part", mandatory=False)
async def immediate_or_cancel(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [ticket], offered = await desk.tickets(1), desk.some()
    ticket.validity = "ioc"
    await books.exchange_enters(trial, desk.symbol, Side.SELL, offered, desk.price())
    since = trial.mark
    live = await desk.enter([ticket])
    await trial.expect("the rest to be cancelled", CANCELLED, since=since)
    await desk.ask("traded", live, offered)
    await desk.ask("open", live, 0)


@order_case("SORD7", "A status report is no fill", protocols=FIX, mandatory=False)
async def status(trial: Trial) -> None:
    desk = await Desk.open(trial)
    order, _ = await desk.buys(2)
    traded = (await desk.fill()).quantity
    text = f"Send an OrderStatusRequest for the order {order.reference!a}."
    trial.tell("ask_status", text, reference=order.reference)
    what = f"an OrderStatusRequest for {order.reference!a}"
    line = await trial.expect(what, received("OrderStatusRequest"))
    if wire.field(line, "ClOrdID") != order.reference and line.get("OrderID") != str(order.id):
        trial.fail(what, line.words())
    await trial.expect("the status report", sent("ExecutionReport", OrderID=str(order.id)))
    await desk.ask("traded", [order], traded)
