"""ANNEX1: the guide's fail-over, message for message, from general faults alone."""

from collections import Counter

from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Path
from simvenue.codecs.events.supervisor import Direction, LinkState
from simvenue.ops.certification.cases import mmtp_order_steps as mmtp_orders
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import any_of, event, received
from simvenue.ops.certification.trial import NotRunError, Trial
from simvenue.ops.protocols.mmtp import persist_file

_ACKNOWLEDGED_IN_TURN = [1, 4, 2, 4, 7, 2, 5, 3]
_FLOW = ("START-REQ", "START-ACK", "DATA-MSG")


@case("ANNEX1", "The fail-over recovery data flow", mandatory=False)
async def annex(trial: Trial) -> None:
    units = tuple(orders.instruments(trial))[:3]
    if len(units) < 3:
        raise NotRunError("it needs three trading units")
    tickets = await orders.tickets(trial, 11, units)
    for number, ticket in enumerate(tickets, 1):
        ticket.reference = f"IR-{number:02}"
    await mmtp.begin_day(trial)
    await orders.drain(trial, units)
    start = trial.mark

    async def enter(*numbers: int) -> None:
        await orders.enter(trial, [tickets[number - 1] for number in numbers], acknowledged=False)
        await orders.drain(trial, units)

    async def let_through(number: int) -> None:
        passing = ops.PassOnLink(trial.session.gateway, units[(number - 1) % 3], 1)
        await trial.do(passing, SUPERVISOR)
        await orders.expect_acknowledged(trial, [tickets[number - 1]], trial.mark)

    for unit in units:
        await trial.set_link(unit, LinkState.HELD, Direction.FROM_UNIT)
    await enter(1, 2, 3)
    await trial.do(ops.Lag(Path.IN))
    await trial.set_link(units[2], LinkState.HELD)
    await enter(4, 5, 6)
    await trial.set_link(units[1], LinkState.HELD)
    await enter(7, 8, 9)
    await trial.set_link(units[0], LinkState.HELD)
    await let_through(1)
    await trial.do(ops.Lag(Path.OUT))
    await let_through(4)
    await let_through(2)

    last_id = await mmtp.confirm_reception(trial, sync=False)
    await trial.fail_over()
    crash = trial.mark
    await trial.expect("the kill of the gateway", event(Disconnected))
    await _exhibit_persist_file(trial, "CCG persist file after the crash")
    text = "The gateway has failed over. Reconnect both paths, and do not resend the gap."
    trial.forbid("eleven orders, each sent once", any_of(*(e.on_the_wire for e in tickets[:9])))
    trial.tell("connect", text, resend_gap=False)
    await mmtp.expect_restart(trial, Path.IN, crash)
    await mmtp.expect_restart(trial, Path.OUT, crash, last_id)
    await enter(10, 11)
    for unit, numbers in zip(units, ((4, 7), (2, 5), (3,)), strict=True):
        await trial.set_link(unit, LinkState.HELD, Direction.TO_UNIT)
        await orders.expect_acknowledged(trial, [tickets[each - 1] for each in numbers], crash)
    await _exhibit_persist_file(trial, "CCG persist file after the recovery")
    _exhibit_flow(trial)
    await _judge(trial, tickets, start)
    await _go_on(trial, tickets, units)


async def _go_on(trial: Trial, tickets: list[Ticket], units: tuple[str, ...]) -> None:
    """The annex's own answers are in the guide, so more orders follow whose fate is drawn."""
    since = trial.mark
    for unit in units:
        await trial.set_link(unit, LinkState.UP)
    await orders.expect_acknowledged(trial, tickets[-2:], since)
    more, _ = await mmtp_orders.enter_with_rejects(trial)
    await mmtp_orders.ask_acknowledged_quantity(trial, more)
    await mmtp.confirm_reception(trial)


async def _judge(trial: Trial, tickets: list[Ticket], start: int) -> None:
    references = orders.references_of(tickets)
    came = [str(line.get("reference")) for line in trial.seen(received("DATA-MSG"), start)]
    if came != references:
        trial.fail("eleven orders, each sent once", ", ".join(map(ascii, came)))
    acks = trial.seen(any_of(*(ticket.acknowledged for ticket in tickets)), start)
    acked = [str(line.get("reference")) for line in acks]
    if acked != [references[number - 1] for number in _ACKNOWLEDGED_IN_TURN]:
        raise NotRunError(f"other traffic disturbed the flow: {', '.join(map(ascii, acked))}")
    trial.observe("the acknowledgements came in the annex's order", acks)

    counts = Counter(acked)
    states = {
        each: ("Gap-Filled" if each in references[:9] else "pending", "Acked", "Dup-Acked")[
            counts[each]
        ]
        for each in references
    }
    trial.result.exhibits["Final state"] = [["InternalRef", "Comment"], *map(list, states.items())]
    for state in ("Dup-Acked", "Gap-Filled", "pending"):
        expected = [each for each in references if states[each] == state]
        text = f"Which of the eleven references do you hold as {state}?"
        await trial.ask("in_state", text, expected, state=state, references=references)


async def _exhibit_persist_file(trial: Trial, title: str) -> None:
    await trial.look(ops.ShowSession())  # so that the session has told its file of the crash
    held = await trial.look(ops.ShowFile(100), trial.session.persist_file)
    filed = persist_file(trial.venue.catalogs, held)
    rows = ([each.path, each.message_id, each.reference] for each in filed)
    trial.result.exhibits[title] = [["Path", "MsgId", "InternalRef"], *rows]


def _exhibit_flow(trial: Trial) -> None:
    rows = [["Path", "From", "Message", "MsgId", "Detail"]]
    for line in trial.lines:
        if line.wire is not None and line.wire.name in _FLOW:
            kind = {"new-order": "Order", "outcome": "Ack"}.get(str(line.get("business")), "")
            detail = f"{kind or line.get('function')} {line.get('reference')}".strip()
            sender, message_id = "firm" if line.inbound else "CCG", str(line.get("message_id"))
            rows.append([str(line.path), sender, line.wire.name, message_id, detail])
    trial.result.exhibits["Flow"] = rows
