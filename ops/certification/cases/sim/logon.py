"""SLOG: logon, heartbeats and logout."""

from simvenue.actors.optiq.specs import OPTIQ
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import LogonRefused
from simvenue.ops.certification.cases.sim import session_steps as session
from simvenue.ops.certification.cases.sim.session_steps import (
    DISCONNECTION,
    FIX,
    LOGON,
    PROMPT_S,
    session_case,
)
from simvenue.ops.certification.matches import any_of, event, received
from simvenue.ops.certification.trial import NotRunError, Trial


async def _comes_back(trial: Trial, since: int) -> None:
    await session.log_on(trial, "Log on again.", since)
    await session.answers_test_request(trial)


@session_case("SLOG1", "Log on, and answer a test request")
async def logon(trial: Trial) -> None:
    since = await session.drop(trial) if await trial.is_logged_on() else trial.mark
    await session.log_on(trial, "Log on.", since)
    await session.answers_test_request(trial)


@session_case("SLOG2", "A logon is refused", protocols=session.NOT_OPTIQ)
async def refusal(trial: Trial) -> None:
    text = session.drawn_text(trial, "Not open yet")
    await session.logged_on(trial)
    trial.allow_rejects(event(LogonRefused))
    await session.arm(trial, "refuse-logon", text=text)
    since = await session.drop(trial)
    trial.tell("connect", "Log on. The venue will refuse you once.")
    await trial.expect("a logon, to be refused", event(LogonRefused), since=since, unless=LOGON)
    await trial.ask("logout_text", "What was the text of the refusal?", text)
    await _comes_back(trial, since)


@session_case("SLOG3", "The member logs out", protocols=(*FIX, OPTIQ))
async def members_logout(trial: Trial) -> None:
    await session.logged_on(trial)
    since = trial.tell("log_out", "Log out, and wait for the venue's Logout.")
    await trial.expect("a Logout", received("Logout"), unless=DISCONNECTION)
    await trial.expect("the connection to end", DISCONNECTION, limit_s=PROMPT_S)
    await _comes_back(trial, since)


@session_case("SLOG4", "The venue logs the member out", protocols=FIX)
async def venues_logout(trial: Trial) -> None:
    text = session.drawn_text(trial, "Maintenance")
    await session.logged_on(trial)
    await session.answers_test_request(trial)
    await trial.do(ops.LogOut(text))
    since = trial.mark
    await trial.expect("a Logout in reply", received("Logout"), unless=DISCONNECTION)
    await trial.expect("the connection to end", DISCONNECTION)
    await trial.ask("logout_text", "What was the text of the venue's Logout?", text)
    await _comes_back(trial, since)


@session_case("SLOG5", "Heartbeats on an idle line", protocols=FIX, mandatory=False)
async def heartbeats(trial: Trial) -> None:
    await session.logged_on(trial)
    if not (interval_s := (await trial.look(ops.ShowSession())).heartbeat_s):
        raise NotRunError("the member logged on without heartbeats")
    trial.tell("wait", f"Stay logged on, and send no request for {interval_s:g} s.")
    await trial.expect(
        "a Heartbeat or a TestRequest that nobody asked for",
        any_of(received("Heartbeat", TestReqID=""), received("TestRequest")),
        limit_s=PROMPT_S,
        extra_s=2 * interval_s,
        unless=DISCONNECTION,
    )
    await session.answers_test_request(trial)
