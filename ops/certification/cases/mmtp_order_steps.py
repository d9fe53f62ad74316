"""Steps about the orders of MMTP's connectivity cycles."""

from simvenue.codecs import operations as ops
from simvenue.codecs.faults.checks import fault_from, suited
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.order_steps import Ticket, references_of
from simvenue.ops.certification.matches import any_of, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_DRAWN = "Rejected by the exchange, as part of the case"


async def enter_with_rejects(trial: Trial) -> tuple[list[Ticket], list[Ticket]]:
    """Gives the orders, and those that were accepted. Only the wire says which those are."""
    made = await orders.tickets(trial, 6)
    one = {"nth": trial.random.randint(2, len(made) - 1)}
    some = {"rate": 0.3, "times": 0, "seed": trial.random.randrange(1, 2**31)}
    frames = trial.venue.protocols[trial.session.protocol].frames(trial.venue.catalogs)
    for when in (one, some):
        await trial.do(ops.ArmFault(suited(fault_from("reject", when | {"text": _DRAWN}), frames)))
    rejected = sent("DATA-MSG", business="error", text=_DRAWN)
    trial.allow_rejects(rejected)
    since = orders.ask_for(trial, made)
    await expect_on_the_wire(trial, made, since)
    answers = any_of(rejected, *(each.acknowledged for each in made))
    await trial.expect_all("an answer to each order to be sent", answers, len(made), since=since)
    await trial.do(ops.ClearFaults())
    return made, [each for each in made if trial.seen(each.acknowledged, since)]


async def expect_on_the_wire(trial: Trial, made: list[Ticket], since: int) -> None:
    """For orders that may never reach a unit."""
    code = trial.venue.catalogs.sle.code

    def is_another(line: Line) -> bool:
        is_order = line.inbound and line.get("business") == "new-order"
        return is_order and not any(each.on_the_wire(line) for each in made)

    for order in made:
        what = f"an order for {order.quantity} {order.symbol}"
        line = await trial.expect(what, order.on_the_wire, since=since, unless=is_another)
        order.reference = str(line.get("reference"))
        trial.require(line, "price", order.price, "as the step says")
        for name, value in (("side", order.side), ("validity", order.validity)):
            trial.require(line, name, str(code(name, value)), "as the step says")


async def ask_acknowledged_quantity(trial: Trial, about: list[Ticket]) -> None:
    """An order that the member sends again while it thinks may add to the answer."""
    references = references_of(about)

    def totals() -> list[int]:
        places = range(min(trial.mark, len(trial.lines)), len(trial.lines) + 1)
        firsts = [(next(iter(trial.seen(each.acknowledged)), None), each) for each in about]
        known = [(trial.lines.index(line), each) for line, each in firsts if line is not None]
        return [total(each for first, each in known if first < place) for place in places]

    await trial.do(ops.ShowSession())
    text = f"What quantity do you hold as acknowledged, over {', '.join(map(ascii, references))}?"
    await trial.ask(
        "acknowledged_quantity", text, totals()[0], or_by_then=totals, references=references
    )


def require_entered_once(trial: Trial, tickets: list[Ticket]) -> None:
    """A repeated acknowledgement has the same order number, and a second order another."""
    for order in tickets:
        acks = trial.seen(order.acknowledged)
        if len({line.get("order_number") for line in acks}) > 1:
            trial.observe(
                f"{order.reference!a} was entered twice", trial.seen(order.entered) + acks
            )
            trial.fail("each order to reach the book once", f"{order.reference!a} was sent twice")
    trial.observe("no order reached the book twice", [])
