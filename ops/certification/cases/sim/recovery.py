"""SSEQ: sequence numbers, and recovery in both directions."""

from dataclasses import replace

from simvenue.codecs import operations as ops
from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.events.session import Received
from simvenue.ops.certification.cases import order_steps as orders
from simvenue.ops.certification.cases import wire_orders as wire
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.order_steps import Ticket
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim.session_steps import (
    DISCONNECTION,
    FIX,
    PROMPT_S,
    forgets_numbers,
    order_case,
    session_case,
)
from simvenue.ops.certification.cases.sim.trading_steps import Desk, require_own_ids
from simvenue.ops.certification.matches import event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

_RESEND_REQUEST = received("ResendRequest")


async def _recovers_a_fill(trial: Trial, fault: str) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    await session.arm(trial, fault, type="fill")
    since = trial.mark
    traded = await desk.two_fills()
    if session.is_fix(trial):
        trial.tell("wait", "A fill has not reached you. Your engine must ask for it.")
        await trial.expect("a ResendRequest", _RESEND_REQUEST, since=since, limit_s=PROMPT_S)
    else:
        await session.log_on(trial, "A fill has not reached you. Log on again for it.", since)
    await session.answers_test_request(trial)
    await desk.ask("traded", live, traded)


@order_case("SSEQ1", "A fill is lost on its way to the member", protocols=session.NOT_OPTIQ)
async def lost_fill(trial: Trial) -> None:
    await _recovers_a_fill(trial, "lose-outbound")


@order_case("SSEQ2", "A logon shows a gap", unfit=forgets_numbers)
async def gap_at_logon(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    await session.arm(trial, "lose-outbound", type="fill", times=2)
    lost_at = trial.mark
    traded = await desk.two_fills()
    since = await session.drop(trial)
    await session.log_on(trial, "Log on again, and recover what you have missed.", since)
    await session.expect_replay(trial, lost_at)
    await session.answers_test_request(trial)
    await desk.ask("traded", live, traded)


async def _lose_order(trial: Trial, ticket: Ticket) -> None:
    await session.arm(trial, "lose-inbound", type="order")
    orders.ask_for(trial, [ticket])
    line = await trial.expect(f"an order to {ticket.words()}", event(FaultStruck))
    struck = line.event
    assert isinstance(struck, FaultStruck)
    message = trial.wire.decode(struck.protocol, struck.frame)
    heard = Received(struck.protocol, (struck.frame,), struck.connection or 0)
    wire.require_order(trial, replace(line, event=heard, wire=message, fault=""), ticket)


@order_case("SSEQ3", "An order is lost on its way to the venue")
async def lost_order(trial: Trial) -> None:
    """The member may send the order again or give it up, and must know which it has done."""
    desk = await Desk.open(trial)
    lost, next_one = await desk.tickets(2)
    since = trial.mark
    await _lose_order(trial, lost)
    if session.is_fix(trial):
        await trial.do(ops.Probe())  # whose answer shows the venue the gap
        await trial.expect("the venue to ask", sent("ResendRequest"), since=since, limit_s=PROMPT_S)
    else:
        since_drop = await session.drop(trial)
        text = "Log on again. The venue's answer has the last number that it received."
        await session.log_on(trial, text, since_drop)
    await session.answers_test_request(trial)
    live = await desk.enter([next_one])
    entered = trial.seen(lost.entered, since)
    if len(entered) > 1:
        trial.fail("the lost order to be entered once at most", entered[1].words())
    require_own_ids(trial, [lost, next_one])
    live += [desk.live(lost)] if entered else []
    references = orders.references_of([lost, next_one])
    text = f"What quantity has the venue acknowledged, over {', '.join(map(ascii, references))}?"
    await trial.ask("acknowledged_quantity", text, total(live), references=references)
    await desk.reads_a_fill(live)


@order_case("SSEQ4", "The venue asks again for orders and session messages", protocols=FIX)
async def resend(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(2)
    first = int(trial.seen(wire.NEW_ORDER)[-2].get("MsgSeqNum"))
    last = int((await session.answers_test_request(trial)).get("MsgSeqNum"))
    owed = set(range(first, last + 1))

    def completes(line: Line) -> bool:
        is_fill = received("SequenceReset")(line)
        number, after = str(line.get("MsgSeqNum")), str(line.get("NewSeqNo"))
        if line.inbound and number.isdecimal() and (is_fill or line.get("PossDupFlag") == "Y"):
            end = int(after) if is_fill and after.isdecimal() else int(number) + 1
            owed.difference_update(range(max(int(number), first), min(end, last + 1)))
        return not owed

    await session.arm(trial, "resend-request", now=True, first=first, last=last)
    what = f"each of the messages {first} to {last} again, or a gap fill for it"
    await trial.expect(what, completes, limit_s=PROMPT_S, unless=DISCONNECTION)
    await desk.reads_a_fill(live)


async def _counts_once(trial: Trial, fault: str) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    traded = (await desk.fill()).quantity
    await session.arm(trial, fault, type="fill")
    traded += (await desk.fill()).quantity
    await session.answers_test_request(trial)
    await desk.ask("traded", live, traded)


@order_case("SSEQ5", "A fill comes again with PossDupFlag", protocols=FIX)
async def duplicate(trial: Trial) -> None:
    await _counts_once(trial, "duplicate")


@order_case("SSEQ6", "A fill comes again with PossResend, under a new number", protocols=FIX)
async def possible_resend(trial: Trial) -> None:
    await _counts_once(trial, "poss-resend")


@order_case("SSEQ7", "A fill has a wrong checksum", protocols=FIX)
async def garbled_fill(trial: Trial) -> None:
    await _recovers_a_fill(trial, "bad-checksum")


@order_case("SSEQ8", "The venue skips numbers, by a gap fill and by a reset", protocols=FIX)
async def sequence_reset(trial: Trial) -> None:
    desk = await Desk.open(trial)
    live = await desk.buys(1)
    await session.answers_test_request(trial)
    trial.forbid("no ResendRequest for numbers that a SequenceReset has skipped", _RESEND_REQUEST)
    for kind in ("gap-fill", "hard-reset"):
        await session.arm(trial, kind, now=True, by=trial.random.randint(2, 9))
        await session.answers_test_request(trial)
    await desk.reads_a_fill(live)


@session_case("SSEQ9", "A message has too low a number", protocols=FIX)
async def low_number(trial: Trial) -> None:
    """Only the frame is changed, so the venue's own numbers stay right."""
    await session.logged_on(trial)
    await session.answers_test_request(trial)
    since = trial.tell("wait", "A message will come with too low a number. End the session.")
    await session.arm(trial, "set-tag", type="TestRequest", tag="MsgSeqNum", value=1)
    await trial.do(ops.Probe())
    probe = await trial.expect("the venue's test request", sent("TestRequest"), since=since)
    await trial.expect(
        "the member to end the session",
        DISCONNECTION,
        since=since,
        limit_s=PROMPT_S,
        unless=received("Heartbeat", TestReqID=probe.get("TestReqID")),
    )
    await session.log_on(trial, "Log on again.", since)
    await session.answers_test_request(trial)
