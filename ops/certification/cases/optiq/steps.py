"""What the cases on Optiq share."""

from functools import partial

from simvenue.actors.optiq.specs import OPTIQ
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.cases.sim.trading_steps import Desk, Live

optiq_case = partial(case, protocols=(OPTIQ,))


async def persistent_buys(desk: Desk, count: int) -> list[Live]:
    """They outlive a disconnection, whatever the config says."""
    tickets = await desk.tickets(count)
    for ticket in tickets:
        ticket.persistent = True
    return await desk.enter(tickets)
