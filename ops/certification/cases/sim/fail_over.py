"""SFOV: the gateway, the line and a trading unit fail."""

from simvenue.actors.specs import Reset
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.market import Reason
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim import trading_steps as trading
from simvenue.ops.certification.cases.sim.session_steps import (
    DISCONNECTION,
    forgets_numbers,
    order_case,
)
from simvenue.ops.certification.cases.sim.trading_steps import Desk
from simvenue.ops.certification.matches import event
from simvenue.ops.certification.trial import Trial


@order_case("SFOV1", "The gateway fails over while an order trades", protocols=session.NOT_OPTIQ)
async def gateway(trial: Trial) -> None:
    """One fill goes down with the gateway, and one happens while the member is away.

    A session that resets its numbers could not recover the first, and one with cancel on
    disconnect may have no order left for the second.
    """
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    if loses := trial.session.reset is not Reset.LOGON:
        await session.arm(trial, "lose-outbound", type="fill")
    lost_at, traded = trial.mark, (await desk.fill()).quantity
    await trial.fail_over()
    since = trial.mark
    await trial.expect("the connection to end", DISCONNECTION)
    if not trial.venue.swept_units(trial.session):
        traded += (await desk.sell()).quantity
    await session.log_on(trial, "The gateway has failed over. Log on again.", since)
    if loses:
        await session.expect_replay(trial, lost_at)
    await session.answers_test_request(trial)
    await desk.ask("traded", live, traded)


@order_case("SFOV2", "The line fails before an order's acknowledgement", unfit=forgets_numbers)
async def order_in_doubt(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [ticket] = await desk.tickets(1)
    await session.arm(trial, "cut", type="order", where="after", how="rst")
    since = trial.mark
    await orders.enter(trial, [ticket], acknowledged=False)
    trial.forbid("the order to be entered once: the venue has it", ticket.entered)
    await trial.expect("the connection to end", DISCONNECTION, since=since)
    await session.log_on(trial, "Log on again, and find out what became of the order.", since)
    await orders.expect_acknowledged(trial, [ticket], since)
    await session.answers_test_request(trial)
    text = f"What quantity has the venue acknowledged, of {ticket.reference!a}?"
    await trial.ask("acknowledged_quantity", text, ticket.quantity, references=[ticket.reference])
    await desk.reads_a_fill([desk.live(ticket), *await desk.buys(1)])


@order_case("SFOV3", "A trading unit fails over")
async def trading_unit(trial: Trial) -> None:
    desk = await Desk.open(trial)
    refused, later = await desk.tickets(2)
    unit, unavailable = trial.unit_of(desk.symbol), event(MessageRefused, reason=Reason.UNAVAILABLE)
    trial.allow_rejects(unavailable)
    await trial.kill(unit)
    await trial.do(ops.ShowSession())
    await trading.send_to_be_refused(trial, refused)
    await trial.expect("the order to be rejected, since its unit is down", unavailable)
    await trading.ask_rejected(trial, [refused], [refused])
    await trial.start_again(unit)
    await orders.drain(trial, (unit,))
    live = await desk.enter([later])
    trading.require_own_ids(trial, [refused, later])
    await desk.reads_a_fill(live)
