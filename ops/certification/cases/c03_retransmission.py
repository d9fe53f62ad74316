"""C03: replays on OUT, and on IN a resend of what the exchange asks for."""

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path, Resent
from simvenue.ops.certification.cases import mmtp_order_steps as mmtp_orders
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import any_of, sent
from simvenue.ops.certification.trial import Trial


async def _some_history(trial: Trial) -> list[str]:
    """Gives the message ids."""
    await mmtp.connected(trial)
    await mmtp.notify(trial, trial.random.randint(4, 9))
    return [str(line.get("message_id")) for line in trial.seen(sent("DATA-MSG"))]


async def _replays_from(trial: Trial, message_id: str) -> None:
    newest = (await trial.look(ops.ShowSession())).next_out - 1
    text = f"End the OUT path, and start it again from {message_id or 'a blank message id'}."
    since = trial.tell("restart_out", text, message_id=message_id)
    await mmtp.expect_start_of_out(trial, since, message_id, "as the step says")
    await trial.expect(
        "the replay to reach its end",
        lambda line: isinstance(line.event, Resent) and line.event.last >= newest,
    )
    await mmtp.ask_message_count(trial, since)
    await mmtp.check_data_flow(trial)


@case("C03.1", "SLE-OUT replay from the beginning of the day")
async def replay_the_day(trial: Trial) -> None:
    await _some_history(trial)
    await _replays_from(trial, "")


@case("C03.2", "SLE-OUT replay from a message id")
async def replay_from_an_id(trial: Trial) -> None:
    ids = await _some_history(trial)
    await _replays_from(trial, trial.random.choice(ids[:-1]))


@case("C03.3", "SLE-IN resynchronization from the exchange's message id")
async def resynchronize(trial: Trial) -> None:
    await mmtp.connected(trial)
    before, accepted = await mmtp_orders.enter_with_rejects(trial)
    meanwhile = await orders.tickets(trial, 3)
    last_id = await mmtp.confirm_reception(trial)
    await trial.do(ops.Deafen())
    deaf = orders.ask_for(trial, meanwhile)
    await mmtp_orders.expect_on_the_wire(trial, meanwhile, deaf)
    meanwhile.sort(key=lambda each: trial.lines.index(trial.seen(each.on_the_wire, deaf)[0]))
    await trial.do(ops.Disconnect())
    since = trial.mark
    text = "The exchange has dropped both paths. Reconnect, and resend what it asks for, in order."
    trial.tell("connect", text, resend_gap=True)
    await mmtp.expect_restart(trial, Path.IN, since)
    await mmtp.expect_restart(trial, Path.OUT, since, last_id)
    for place, order in enumerate(meanwhile):
        what = f"an order for {order.quantity} {order.symbol}, resent in its first place"
        overtaking = any_of(*(each.entered for each in meanwhile[place + 1 :]))
        await trial.expect(what, order.entered, since=since, unless=overtaking)
    await orders.expect_entered(trial, meanwhile, since)
    await orders.expect_acknowledged(trial, meanwhile, since)
    mmtp_orders.require_entered_once(trial, accepted + meanwhile)
    await mmtp_orders.ask_acknowledged_quantity(trial, before + meanwhile)
    await mmtp.confirm_reception(trial)
