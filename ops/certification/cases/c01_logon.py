"""C01: a refused logon is understood, and not tried again and again."""

from collections import Counter

from simvenue.actors.session.mmtp.path import message_id
from simvenue.actors.specs import Protocol
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path, PathEnded
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, sent
from simvenue.ops.certification.trial import NotRunError, Trial


async def _refused_once(
    trial: Trial, primitive: str, table: str, reason: str, named_id: str = ""
) -> None:
    """One attempt on each path is one attempt."""
    code = trial.venue.catalogs.mmtp.code(table, reason)
    refusal, since = sent(primitive, reason=code), trial.mark
    trial.allow_rejects(refusal)
    accepted = sent(primitive.replace("NACK", "ACK"), path=Path.OUT if named_id else None)
    what = f"an attempt that is refused for: {reason.replace('_', ' ')}"
    line = await trial.expect(what, refusal, unless=accepted)
    if named_id:
        trial.require(line, "message_id", named_id, "as the step says")

    def retried() -> bool:
        return max(Counter(line.path for line in trial.seen(refusal, since)).values()) > 1

    text = f"Leave your application as it is for {trial.run.watch_s:g} s. It must not try again."
    trial.tell("wait", text)
    if await trial.watch_for(retried):
        trial.observe("the application tried again", trial.seen(refusal, since))
        trial.fail("no new attempt until the fault is corrected", "the same attempt again")
    trial.observe(f"no new attempt in {trial.run.watch_s:g} s", [])
    await trial.ask("refusal_reason", f"Which reason code did the {primitive} have?", int(code))


async def _recovers(trial: Trial) -> None:
    """The reason follows from the step, so only what comes next shows that the member reads."""
    await mmtp.logged_off(trial)
    await mmtp.check_data_flow(trial)


@case("C01.1", "Logon failure: invalid message id")
async def invalid_message_id(trial: Trial) -> None:
    await mmtp.logged_off(trial)
    unissued = message_id((await trial.look(ops.ShowSession())).next_out + 999_998)
    text = f"Start the OUT path from the message id {unissued}, which was never issued."
    trial.tell("restart_out", text, message_id=unissued)
    await _refused_once(trial, "START-NACK", "start_refusal", "unknown_id", unissued)
    await _recovers(trial)


@case("C01.2", "Logon failure: invalid SLE id")
async def invalid_subscriber(trial: Trial) -> None:
    await mmtp.logged_off(trial)
    trial.tell("try_logon", "Log on with the subscriber id NO-SUCH-SLE.", subscriber="NO-SUCH-SLE")
    await _refused_once(trial, "CONX-NACK", "logon_refusal", "unknown_subscriber")
    await _recovers(trial)


@case("C01.3", "Logon failure: invalid password")
async def invalid_password(trial: Trial) -> None:
    if not trial.session.password:
        raise NotRunError(f"{trial.session.name} has no password")
    await mmtp.logged_off(trial)
    trial.tell("try_logon", "Log on with the password -wrong-.", password="-wrong-")
    await _refused_once(trial, "CONX-NACK", "logon_refusal", "wrong_password")
    await _recovers(trial)


@case("C01.4", "Logon failure: port mismatch", mandatory=False)
async def port_mismatch(trial: Trial) -> None:
    sessions = trial.venue.sessions.values()
    others = [s for s in sessions if s.protocol == Protocol.MMTP and s is not trial.session]
    if not others:
        raise NotRunError("it needs a second MMTP subscriber")
    trial.watch((each.name for each in others), judged=False)
    await mmtp.logged_off(trial)
    ports = trial.endpoints[others[0].endpoint]
    text = f"Log on as yourself at the ports of {others[0].name}: IN {ports[0]}, OUT {ports[1]}."
    trial.tell("try_logon", text, ports=ports)
    await _refused_once(trial, "CONX-NACK", "logon_refusal", "wrong_port")
    await _recovers(trial)


@case("C01.5", "Logon failure: already connected")
async def already_connected(trial: Trial) -> None:
    await mmtp.connected(trial)
    since = trial.tell("try_logon", "Stay connected, and log on a second time with the same id.")
    await _refused_once(trial, "CONX-NACK", "logon_refusal", "already_connected")
    for path in Path:
        if lost := trial.seen(event(PathEnded, path=path), since):
            trial.fail("the first connection to live on", lost[0].words())
    trial.observe("the first connection lived on", [])
    await mmtp.check_data_flow(trial)
