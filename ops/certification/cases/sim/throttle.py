"""STHR: the venue limits the member's rate."""

from dataclasses import asdict, replace

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.market import Reason
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim import trading_steps as trading
from simvenue.ops.certification.cases.sim.session_steps import order_case
from simvenue.ops.certification.cases.sim.trading_steps import ACKNOWLEDGEMENT, Desk
from simvenue.ops.certification.matches import any_of, event, sent
from simvenue.ops.certification.trial import NotRunError, Trial

_THROTTLED = sent("BusinessMessageReject", "reject")
_UNTIL_CLEARED_S = 86_400
_RATE, _BEYOND = 5, 3


@order_case("STHR1", "The throttle rejects orders", protocols=session.NOT_OPTIQ, mandatory=False)
async def over_the_limit(trial: Trial) -> None:
    desk = await Desk.open(trial)
    tickets = await desk.tickets(4)
    trial.excuse("throttle-ignored")
    trial.allow_rejects(event(MessageRefused, reason=Reason.LIMIT))
    rate = trial.random.randint(1, 2)
    await session.arm(trial, "throttle", now=True, per_s=rate, for_s=_UNTIL_CLEARED_S)
    orders.ask_for(trial, tickets, " in this order, all within a second")
    lines = await trial.expect_all("four orders", wire.NEW_ORDER, len(tickets))
    for line, ticket in zip(lines, tickets, strict=True):
        wire.require_order(trial, line, ticket)
    trading.require_own_ids(trial, tickets)
    await trial.expect_all("an answer to each", any_of(ACKNOWLEDGEMENT, _THROTTLED), len(tickets))
    rejected = [each for each in tickets if not trial.seen(each.acknowledged)]
    if not rejected:
        raise NotRunError("the orders came too slowly to meet the throttle")
    await trading.ask_rejected(trial, tickets, rejected)
    await trial.do(ops.ClearFaults())
    live = [desk.live(each) for each in tickets if each not in rejected]
    await desk.reads_a_fill(live or await desk.buys(1))


@order_case(
    "STHR2",
    "The member keeps to a rate that it is given",
    protocols=session.NOT_OPTIQ,
    mandatory=False,
)
async def within_the_limit(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [ticket], rate = await desk.tickets(1), min(trial.session.max_rate or _RATE, _RATE)
    copies = [replace(ticket) for _ in range(rate + _BEYOND)]
    await session.arm(trial, "throttle", now=True, per_s=rate, for_s=_UNTIL_CLEARED_S)
    order = {name: each for name, each in asdict(ticket).items() if each and name != "reference"}
    text = f"Enter {len(copies)} times, and no more than {rate} in any second: {ticket.words()}."
    trial.tell("burst", text, order=order, count=len(copies), max_rate=rate)
    lines = await trial.expect_all(f"{len(copies)} orders", wire.NEW_ORDER, len(copies))
    for line, copy in zip(lines, copies, strict=True):
        wire.require_order(trial, line, copy)
    await trial.expect_all("an acknowledgement of each", ACKNOWLEDGEMENT, len(copies))
    trial.forbid("no further order", wire.NEW_ORDER)
    await desk.reads_a_fill([desk.live(each) for each in copies])
