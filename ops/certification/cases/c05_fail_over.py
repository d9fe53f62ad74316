"""C05: one fail-over, with a lost tail, judged in three parts."""

from dataclasses import asdict

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Path
from simvenue.codecs.events.supervisor import Direction, LinkState
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event
from simvenue.ops.certification.trial import Trial


def _recall(trial: Trial) -> tuple[list[Ticket], list[Ticket]]:
    """The gap: the orders that reached their units, and those that died on the way."""
    note = trial.run.notes["fail-over"]
    trial.look_back(note["position"])
    return [Ticket(**each) for each in note["reached"]], [Ticket(**each) for each in note["died"]]


@case("C05.1", "Fail-over: logon handshake recovery")
async def handshake(trial: Trial) -> None:
    await mmtp.connected(trial)
    position = trial.position
    await orders.enter_some(trial, 3)
    await trial.do(ops.Lag())
    reached = await orders.enter_some(trial, trial.random.randint(2, 5))
    died = await orders.tickets(trial, trial.random.randint(1, 3))
    for unit in orders.instruments(trial):
        await trial.set_link(unit, LinkState.HELD, Direction.TO_UNIT)
    await orders.enter(trial, died, acknowledged=False)
    last_id = await mmtp.confirm_reception(trial)
    await trial.fail_over()
    since = trial.mark
    trial.tell("connect", "The gateway has failed over. Reconnect both paths.", resend_gap=False)
    await mmtp.expect_restart(trial, Path.OUT, since, last_id)
    await mmtp.expect_restart(trial, Path.IN, since)
    gap = {"reached": list(map(asdict, reached)), "died": list(map(asdict, died))}
    trial.run.notes["fail-over"] = {"position": position, **gap}


@case("C05.2", "Fail-over: reception recovery", needs=("C05.1",))
async def reception(trial: Trial) -> None:
    reached, _ = _recall(trial)
    trial.observe("the kill of the gateway", trial.seen(event(Disconnected))[:1])
    for order in reached:
        what = f"the acknowledgement of {order.reference!a} to be sent twice"
        await trial.expect_all(what, order.acknowledged, 2, since=0)
    references = orders.references_of(reached)
    text = "How many acknowledgements did you set aside as duplicates after the fail-over?"
    await trial.ask("duplicates", text, len(reached), references=references)
    await mmtp.ask_acknowledged_quantity(trial, reached)


@case("C05.3", "Fail-over: emission recovery", needs=("C05.2",))
async def emission(trial: Trial) -> None:
    """To send again what died is the member's choice. To send again what arrived is a fault."""
    reached, died = _recall(trial)
    trial.tell("wait", f"Let your application deal with the gap, for {trial.run.watch_s:g} s.")
    await trial.watch_for(lambda: any(len(trial.seen(each.entered)) > 1 for each in reached))
    # Each unit acknowledges these only after anything that was sent again.
    await orders.enter_some(trial, len(orders.instruments(trial)))
    mmtp.require_entered_once(trial, reached + died)

    def missing() -> list[list[str]]:
        return [[each.reference for each in died if not trial.seen(each.acknowledged)]]

    references = orders.references_of(reached + died)
    text = f"Which of {', '.join(map(ascii, references))} were never acknowledged?"
    now = missing()[0]
    await trial.ask("unacknowledged", text, now, or_by_then=missing, references=references)
    mmtp.require_entered_once(trial, reached + died)
