"""C05: one fail-over, with a lost tail, judged in three parts."""

from dataclasses import asdict

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Path
from simvenue.codecs.events.supervisor import Direction, LinkState
from simvenue.codecs.market import Instrument
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_order_steps as mmtp_orders
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import Trial

_ORDERS = 8


def _recall(trial: Trial) -> tuple[list[Ticket], list[Ticket], list[Ticket]]:
    """All the orders, and of the gap those that reached their units and those that died."""
    note = trial.run.notes["fail-over"]
    trial.look_back(note["position"])
    made = [Ticket(**each) for each in note["orders"]]
    return made, [made[each] for each in note["reached"]], [made[each] for each in note["died"]]


def _leave_resends_to_their_case(trial: Trial) -> None:
    if "C05.3" in trial.run.to_do:
        trial.excuse("order-sent-again")


async def _trade(trial: Trial, order: Ticket, instrument: Instrument) -> int:
    """Some fills, of which one is cancelled. Gives the number of messages."""
    fills = trial.random.randint(1, 9)
    for _ in range(fills):
        await orders.sell(trial, instrument, instrument.lot, order.price)
    trade = await books.last_trade(trial, order.symbol)
    await trial.supervise(ops.BustTrade(trade.id), order.symbol)
    await trial.expect("a 0100 to be sent", sent("DATA-MSG", business="trade-cancelled"))
    return fills + 1


@case("C05.1", "Fail-over: logon handshake recovery")
async def handshake(trial: Trial) -> None:
    """Each order has a step of its own, so the steps do not show where the gap begins or ends."""
    await mmtp.connected(trial)
    by_unit = orders.instruments(trial)
    for instrument in by_unit.values():
        await books.clear(trial, instrument)
    position, made = trial.position, await orders.tickets(trial, _ORDERS)
    lag_at = trial.random.randint(1, 3)
    held_from = {unit: trial.random.randint(lag_at + 1, _ORDERS) for unit in by_unit}
    last_unit = trial.unit_of(made[-1].symbol)
    held_from[last_unit] = min(held_from[last_unit], _ORDERS - 1)
    reached, died = list[int](), list[int]()
    for place, order in enumerate(made):
        unit = trial.unit_of(order.symbol)
        if place == lag_at:
            await trial.do(ops.Lag())
        if dies := place >= held_from[unit]:
            await trial.set_link(unit, LinkState.HELD, Direction.TO_UNIT)
        await orders.enter(trial, [order], acknowledged=False)
        if not dies:
            await orders.expect_acknowledged(trial, [order], trial.mark)
        if place >= lag_at:
            (died if dies else reached).append(place)
        if place == lag_at:
            traded = next(each for each in made if each.symbol == order.symbol)
            repeats = await _trade(trial, traded, by_unit[unit])
    last_id = await mmtp.confirm_reception(trial)
    _leave_resends_to_their_case(trial)
    await trial.fail_over()
    since = trial.mark
    trial.tell("connect", "The gateway has failed over. Reconnect both paths.", resend_gap=False)
    await mmtp.expect_restart(trial, Path.OUT, since, last_id)
    await mmtp.expect_restart(trial, Path.IN, since)
    gap = {"reached": reached, "died": died, "repeats": repeats + len(reached)}
    trial.run.notes["fail-over"] = {"position": position, "orders": list(map(asdict, made)), **gap}


@case("C05.2", "Fail-over: reception recovery", needs=("C05.1",))
async def reception(trial: Trial) -> None:
    _leave_resends_to_their_case(trial)
    made, reached, _ = _recall(trial)
    trial.observe("the kill of the gateway", trial.seen(event(Disconnected))[:1])
    for order in reached:
        what = f"the acknowledgement of {order.reference!a} to be sent twice"
        await trial.expect_all(what, order.acknowledged, 2, since=0)
    await orders.drain(trial, tuple(orders.instruments(trial)))
    repeats = trial.run.notes["fail-over"]["repeats"]
    text = (
        "How many acknowledgements, fills and trade cancellations, in all,"
        " did you set aside as duplicates after the fail-over?"
    )
    await trial.ask("duplicates", text, repeats, references=orders.references_of(made))
    await mmtp_orders.ask_acknowledged_quantity(trial, made)


@case("C05.3", "Fail-over: emission recovery", needs=("C05.2",))
async def emission(trial: Trial) -> None:
    """To send again what died is the member's choice. To send again what arrived is a fault."""
    made, reached, died = _recall(trial)
    trial.tell("wait", f"Let your application deal with the gap, for {trial.run.watch_s:g} s.")
    await trial.watch_for(lambda: any(len(trial.seen(each.entered)) > 1 for each in reached))
    # Each unit acknowledges these only after anything that was sent again.
    await orders.enter_some(trial, len(orders.instruments(trial)))
    mmtp_orders.require_entered_once(trial, made)

    def missing() -> list[list[str]]:
        return [[each.reference for each in died if not trial.seen(each.acknowledged)]]

    references = orders.references_of(made)
    text = f"Which of {', '.join(map(ascii, references))} were never acknowledged?"
    now = missing()[0]
    await trial.ask("unacknowledged", text, now, or_by_then=missing, references=references)
    mmtp_orders.require_entered_once(trial, made)
