"""OPTQ1-6: the session's refusals, cancel on disconnect, and the requests that FIX lacks."""

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.events.session import LogonRefused, MessageRefused
from simvenue.codecs.market import Reason
from simvenue.codecs.optiq.values import AckType, KillReason
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import wire_optiq
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.optiq.steps import optiq_case, persistent_buys
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim import trading_steps as trading
from simvenue.ops.certification.cases.sim.session_steps import DISCONNECTION, LOGON
from simvenue.ops.certification.cases.sim.trading_steps import ACKNOWLEDGEMENT, Desk
from simvenue.ops.certification.matches import any_of, event, received, sent
from simvenue.ops.certification.trial import Trial

_UNTIL_CLEARED_S = 86_400
_DRAWN_CODES = range(2700, 2900)  # of the class "forbidden"


def _keeps_its_orders(venue: VenueSpec, spec: SessionSpec) -> str:
    return f"{spec.name} has no cancel on disconnect" * (not spec.cancel_on_disconnect)


@optiq_case("OPTQ1", "Market operations log the member out, and refuse its next logon")
async def refusal(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await persistent_buys(desk, 1)
    trial.allow_rejects(event(LogonRefused))
    await session.arm(trial, "refuse-logon")
    await trial.do(ops.LogOut("market operations"))
    since = trial.mark
    await trial.expect("the connection to end", DISCONNECTION)
    traded = (await desk.sell()).quantity
    trial.tell("connect", "You have been logged out. Log on: the venue will refuse you once.")
    await trial.expect("a logon, to be refused", event(LogonRefused), since=since, unless=LOGON)
    await session.log_on(trial, "Log on again.", since)
    await session.answers_test_request(trial)
    await desk.ask("traded", live, traded)


@optiq_case("OPTQ2", "A disconnection spares only the persistent order", unfit=_keeps_its_orders)
async def cancel_on_disconnect(trial: Trial) -> None:
    desk = await Desk.open(trial)
    [ticket] = await desk.tickets(1)
    ticket.persistent = False
    [swept], [kept] = await desk.enter([ticket]), await persistent_buys(desk, 1)
    before = (await desk.fill()).quantity
    since = await session.drop(trial)
    meanwhile = (await desk.sell()).quantity
    await session.log_on(trial, "Log on again, and find out what became of your orders.", since)
    kill = sent("Kill", killReason=KillReason.DISCONNECTION)
    await trial.expect("the Kill to be sent", kill, since=since)
    await session.answers_test_request(trial)
    await desk.ask("cancelled", [swept, kept], swept.quantity - before)
    await desk.ask("open", [swept, kept], kept.quantity - meanwhile)


@optiq_case("OPTQ3", "An order is rejected, and so is a cancel")
async def rejects(trial: Trial) -> None:
    desk = await Desk.open(trial)
    accepted, refused = tickets = await desk.tickets(2)
    [order] = await desk.enter([accepted])
    for request, code in zip(
        ("order", "cancel"), trial.random.sample(_DRAWN_CODES, 2), strict=True
    ):
        trial.allow_rejects(reject := sent("Reject", errorCode=code))
        await session.arm(trial, "reject", type=request, code=str(code))
        if request == "order":
            await trading.send_to_be_refused(trial, refused)
            await trial.expect("the Reject", reject)
        else:
            await desk.cancel(order, reject)
        await trial.ask("error_code", "What was the errorCode of the last Reject?", code)
    await trading.ask_rejected(trial, tickets, [refused])
    await desk.ask("open", [order], order.quantity - (await desk.fill()).quantity)


@optiq_case("OPTQ4", "A mass cancel takes two orders", mandatory=False)
async def mass_cancel(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(2)
    traded = (await desk.fill()).quantity
    text = f"Send a MassCancel for {desk.symbol}."
    since = trial.tell("global_cancel", text, symbol=desk.symbol)
    await trial.expect("a MassCancel", event(MassCancel), unless=wire.CANCEL)
    acknowledged = sent("MassCancelAck")
    _, done = await trial.expect_all("its two acknowledgements", acknowledged, 2, since=since)
    trial.require(done, "totalAffectedOrders", len(live), f"for your orders in {desk.symbol}")
    await desk.ask("cancelled", live, total(live) - traded)


@optiq_case("OPTQ5", "The answer to an OpenOrderRequest is no new order", mandatory=False)
async def open_order_request(trial: Trial) -> None:
    desk = await Desk.open(trial)
    order, _ = live = await desk.buys(2)
    traded = (await desk.fill()).quantity
    what = f"an OpenOrderRequest for the order {order.reference!a}"
    trial.tell("ask_status", f"Send {what}.", reference=order.reference)
    line = await trial.expect(what, received("OpenOrderRequest"))
    if not wire_optiq.names(line, order.id, order.reference):
        trial.fail(what, line.words())
    await trial.expect("its answer", sent("Ack", ackType=AckType.STATUS))
    await desk.ask("open", live, total(live) - traded)


@optiq_case("OPTQ6", "The throttle queues or rejects orders", mandatory=False)
async def throttle(trial: Trial) -> None:
    """The member's Logon has chosen which."""
    desk = await Desk.open(trial)
    tickets = await desk.tickets(3)
    trial.excuse("throttle-ignored")
    trial.allow_rejects(event(MessageRefused, reason=Reason.LIMIT))
    await session.arm(trial, "throttle", now=True, per_s=2, for_s=_UNTIL_CLEARED_S)
    orders.forbid_repeats(trial, tickets)
    orders.ask_for(trial, tickets, " in this order, all within a second")
    lines = await trial.expect_all("three orders", wire.NEW_ORDER, len(tickets))
    for line, ticket in zip(lines, tickets, strict=True):
        wire.require_order(trial, line, ticket)
    answer = any_of(ACKNOWLEDGEMENT, sent("TechnicalReject"))
    await trial.expect_all("an answer to each", answer, len(tickets))
    rejected = [each for each in tickets if not trial.seen(each.acknowledged)]
    await trading.ask_rejected(trial, tickets, rejected)
    await trial.do(ops.ClearFaults())
    await desk.reads_a_fill([desk.live(each) for each in tickets if each not in rejected])
