"""SUNS: reports that answer no request."""

from simvenue.codecs import operations as ops
from simvenue.ops.certification.cases.sim.session_steps import FIX, order_case
from simvenue.ops.certification.cases.sim.trading_steps import CANCELLED, Desk
from simvenue.ops.certification.matches import sent
from simvenue.ops.certification.trial import Trial

_REPORT = sent("ExecutionReport", "bust-or-correct", "TradeBustNotification")


@order_case("SUNS1", "The venue cancels an order")
async def cancellation(trial: Trial) -> None:
    desk = await Desk.open(trial)
    first, second = live = await desk.buys(2)
    traded = (await desk.fill()).quantity
    await trial.supervise(ops.RemoveOrder(first.id), desk.symbol)
    await trial.expect("the cancellation to be sent", CANCELLED)
    await desk.ask("cancelled", live, first.quantity - traded)
    await desk.ask("open", live, second.quantity)


@order_case("SUNS2", "The venue busts a fill")
async def bust(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    busted, standing = await desk.fill(), await desk.fill()
    await trial.supervise(ops.BustTrade(busted.id), desk.symbol)
    await trial.expect("the bust to be sent", _REPORT)
    await desk.ask("traded", live, standing.quantity)


@order_case("SUNS3", "The venue corrects a fill")
async def correction(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    wrong, standing = await desk.fill(), await desk.fill()
    right = wrong.quantity - trial.random.randint(1, 5) * desk.instrument.lot
    await trial.supervise(ops.CorrectTrade(wrong.id, None, right), desk.symbol)
    await trial.expect("the correction to be sent", _REPORT)
    await desk.ask("traded", live, right + standing.quantity)


@order_case("SUNS4", "The venue restates an order with a lower quantity", protocols=FIX)
async def restatement(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [order] = await desk.buys(1)
    lower = order.quantity - desk.some()
    await trial.supervise(ops.AmendOrder(order.id, None, lower), desk.symbol)
    await trial.expect("the restatement to be sent", sent("ExecutionReport", ExecType="D"))
    await desk.ask("open", [order], lower)
