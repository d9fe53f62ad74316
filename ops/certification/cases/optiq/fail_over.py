"""OPTQ7-10: a partition fails over, and market operations clear a book."""

from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs import operations as ops
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.optiq.steps import optiq_case, persistent_buys
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim.session_steps import DISCONNECTION
from simvenue.ops.certification.cases.sim.trading_steps import Desk
from simvenue.ops.certification.matches import sent
from simvenue.ops.certification.trial import Trial


async def _lag(trial: Trial, desk: Desk) -> None:
    trial.run.notes.setdefault("standbys", []).append(trial.unit_of(desk.symbol))
    await trial.supervise(ops.LagStandby(), desk.symbol)


async def _fail_over(trial: Trial, desk: Desk) -> None:
    """The member has had all that was sent before, since it has answered a test request."""
    await session.answers_test_request(trial)
    await trial.do(ops.KillActors((trial.session.gateway, trial.unit_of(desk.symbol))), SUPERVISOR)
    since = trial.mark
    await trial.expect("the connection to end", DISCONNECTION)
    await session.log_on(trial, "The partition has failed over. Log on again.", since)
    await trial.expect("SynchronizationTime to be sent", sent("SynchronizationTime"), since=since)
    await session.answers_test_request(trial)


@optiq_case("OPTQ7", "A partition fails over, and nothing is lost")
async def nothing_lost(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await persistent_buys(desk, 1)
    traded = (await desk.fill()).quantity
    await _fail_over(trial, desk)
    await desk.ask("open", live, total(live) - traded)
    await desk.reads_a_fill(live, traded)


@optiq_case("OPTQ8", "A fail-over undoes one of two fills")
async def fill_undone(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await persistent_buys(desk, 1)
    standing = (await desk.fill()).quantity
    await _lag(trial, desk)
    await desk.fill()
    await _fail_over(trial, desk)
    await desk.ask("traded", live, standing)
    await desk.ask("open", live, total(live) - standing)
    await desk.reads_a_fill(live, standing)


@optiq_case("OPTQ9", "A fail-over undoes an acknowledged order and a cancel")
async def orders_undone(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [returning] = await persistent_buys(desk, 1)
    traded = (await desk.fill()).quantity
    await _lag(trial, desk)
    await desk.cancel(returning)
    [vanishing] = await persistent_buys(desk, 1)
    await _fail_over(trial, desk)
    await desk.ask("open", [returning, vanishing], returning.quantity - traded)
    await desk.cancel(returning)


@optiq_case("OPTQ10", "Market operations clear a book")
async def book_cleared(trial: Trial) -> None:
    desk = await Desk.open(trial)
    cleared = await desk.buys(2)
    await trial.supervise(ops.ClearBook(desk.symbol), desk.symbol)
    await trial.expect("ClearBook to be sent", sent("ClearBook"))
    later = await desk.buys(1)
    await desk.ask("open", [*cleared, *later], total(later) - (await desk.fill()).quantity)
