"""Steps of the session layer, in FIX, UTP Direct and Optiq."""

import string
from functools import partial

from simvenue.actors.optiq.specs import OPTIQ
from simvenue.actors.specs import Protocol, Reset, SessionSpec, VenueSpec
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, LoggedOn, NumbersReset, Resent
from simvenue.codecs.faults.checks import fault_from, suited
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

FIX = (Protocol.STANDARD_FIX, Protocol.FIX)
UTP = "utp"
NOT_OPTIQ = (*FIX, UTP)  # which has no texts, and whose numbers may jump
PROMPT_S = 10  # for what an engine does with no person's help

LOGON, DISCONNECTION = event(LoggedOn), event(Disconnected)


def _takes_no_orders(venue: VenueSpec, session: SessionSpec) -> str:
    return f"{session.name} is a drop copy session" * bool(session.fix.drop_copy)


def forgets_numbers(venue: VenueSpec, session: SessionSpec) -> str:
    resets = f"{session.name} resets its numbers at every logon" * (session.reset is Reset.LOGON)
    return _takes_no_orders(venue, session) or resets


session_case = partial(case, protocols=(*FIX, UTP, OPTIQ))
order_case = partial(session_case, unfit=_takes_no_orders)


def is_fix(trial: Trial) -> bool:
    return trial.session.protocol in FIX


def drawn_text(trial: Trial, words: str) -> str:
    return f"{words} {''.join(trial.random.choices(string.ascii_uppercase, k=6))}"


async def arm(trial: Trial, kind: str, **given: object) -> None:
    """With the parameters of the action `fault`."""
    frames = trial.venue.protocols[trial.session.protocol].frames(trial.venue.catalogs)
    await trial.do(ops.ArmFault(suited(fault_from(kind, given), frames)))


async def logged_on(trial: Trial) -> None:
    if not await trial.is_logged_on():
        await log_on(trial, "Log on.", trial.mark)


async def log_on(trial: Trial, text: str, since: int) -> Line:
    """A member that has come back by itself, since then, has done it."""
    trial.tell("connect", text)
    return await trial.expect("a logon", LOGON, since=since)


async def drop(trial: Trial) -> int:
    """The venue closes the connection. Gives the place from which a new logon counts."""
    await trial.do(ops.Disconnect())
    since = trial.mark
    await trial.expect("the venue to close the connection", DISCONNECTION)
    return since


async def expect_replay(trial: Trial, since: int) -> None:
    """A later report's totals are not enough: they lack the price of a lost fill."""
    what, reset = "the member to ask for what it has missed", event(NumbersReset)
    await trial.expect(what, event(Resent), since=since, limit_s=PROMPT_S, unless=reset)


async def answers_test_request(trial: Trial) -> Line:
    """A member need not answer one that stands behind a gap, so the venue asks again."""
    since = trial.tell("wait", "Stay logged on, and answer the venue's test request.")

    def answers(line: Line) -> bool:
        if trial.session.protocol == OPTIQ:  # where any message is an answer
            asked_at = [each.position for each in trial.seen(sent("TestRequest"), since)]
            return line.inbound and bool(asked_at) and line.position > asked_at[0]
        if not is_fix(trial):
            return received("heartbeat")(line)
        asked = sent("TestRequest", TestReqID=line.get("TestReqID"))
        return received("Heartbeat")(line) and bool(trial.seen(asked, since))

    def is_over() -> bool:
        return bool(trial.seen(answers, since) or trial.seen(DISCONNECTION, since))

    for patience_s in (0.3, 1):
        if await trial.is_logged_on():
            await trial.do(ops.Probe())
        if await trial.watch_for(is_over, patience_s):
            break
    what = "a heartbeat that answers the test request"
    return await trial.expect(what, answers, since=since, limit_s=PROMPT_S, unless=DISCONNECTION)
