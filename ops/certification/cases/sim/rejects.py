"""SREJ: the venue rejects an order, a cancel and a replace."""

from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim import trading_steps as trading
from simvenue.ops.certification.cases.sim.session_steps import order_case
from simvenue.ops.certification.cases.sim.trading_steps import CHANGE_REJECTED, Desk
from simvenue.ops.certification.matches import Match
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


async def _reject_next(trial: Trial, request: str) -> tuple[str, Match]:
    text = session.drawn_text(trial, "Risk check")

    def has_text(line: Line) -> bool:
        return text in (line.get("Text"), line.get("text"))

    trial.allow_rejects(has_text)
    await session.arm(trial, "reject", type=request, text=text)
    return text, has_text


@order_case("SREJ1", "An order is rejected", protocols=session.NOT_OPTIQ)
async def order_rejected(trial: Trial) -> None:
    desk = await Desk.open(trial)
    accepted, refused = tickets = await desk.tickets(2)
    live = await desk.enter([accepted])
    text, rejection = await _reject_next(trial, "order")
    await trading.send_to_be_refused(trial, refused)
    await trial.expect("the reject", rejection)
    await trading.ask_reject_text(trial, text)
    await trading.ask_rejected(trial, tickets, [refused])
    await desk.reads_a_fill(live)


@order_case("SREJ2", "A cancel is rejected, and the order lives on", protocols=session.NOT_OPTIQ)
async def cancel_rejected(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [order] = await desk.buys(1)
    text, _ = await _reject_next(trial, "cancel")
    await desk.cancel(order, CHANGE_REJECTED)
    await trading.ask_reject_text(trial, text)
    await desk.ask("open", [order], order.quantity - (await desk.fill()).quantity)
    await desk.cancel(order)


@order_case(
    "SREJ3",
    "A replace is rejected, and the order keeps its terms and its id",
    protocols=session.NOT_OPTIQ,
)
async def replace_rejected(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [order] = await desk.buys(1)
    text, _ = await _reject_next(trial, "replace")
    await desk.modify(order, outcome=CHANGE_REJECTED)
    await trading.ask_reject_text(trial, text)
    await desk.ask("open", [order], order.quantity - (await desk.fill()).quantity)
    await desk.cancel(order)
