"""C04: heartbeats, and Ping and Pong both ways."""

import time

from simvenue.codecs import operations as ops
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.events.session import Path, PathEnded
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import Match, event, received, sent
from simvenue.ops.certification.trial import Trial

_OUT_ENDS = event(PathEnded, path=Path.OUT)
_PONG_S = 60
_DIGITS = 6  # of a time of day
_AT_ONCE_S = 2


def _service(trial: Trial, direction: Match, name: str) -> Match:
    code = str(trial.venue.catalogs.mmtp.code("service", name)).upper()
    return lambda line: direction(line) and str(line.get("service")).upper() == code


@case("C04.1", "Periodic reception of heartbeats")
async def heartbeats(trial: Trial) -> None:
    await mmtp.connected(trial)
    interval_s = trial.session.heartbeat_ns / SECOND_NS
    trial.forbid("no orders", event(NewOrder))
    trial.tell("wait", "Stay connected, and send no orders.")
    heartbeat = sent("PRSC-MSG", path=Path.OUT)
    *_, one, two = await trial.expect_all(
        "three heartbeats", heartbeat, 3, extra_s=4 * interval_s, unless=_OUT_ENDS
    )
    apart_s = round((two.record.at_ns - one.record.at_ns) / SECOND_NS, 1)
    text = "How many seconds apart do the heartbeats on the OUT path come?"
    await trial.ask("heartbeat_seconds", text, apart_s, within=0.2 + interval_s / 5)
    await mmtp.check_data_flow(trial)


async def _ask_for_ping(trial: Trial, dated: Match) -> None:
    """A Ping without the time may only be keeping the line alive.

    It is taken for the member's attempt if it comes at once, twice over, and at no other time.
    """
    what = f"a Ping on IN that carries the date and time, with at least {_DIGITS} digits"
    any_ping, start, note = _service(trial, received("SRVC-MSG"), "ping"), trial.mark, ""
    at_once = True
    for patience_s in (min(trial.run.watch_s, _AT_ONCE_S), trial.run.watch_s):
        told_ns = time.time_ns()
        trial.tell("ping", f"{note}Send {what}.")
        line = await trial.expect("a Ping", any_ping)
        at_once &= line.record.at_ns - told_ns < _AT_ONCE_S * SECOND_NS
        if await trial.watch_for(lambda: bool(trial.seen(dated, start)), patience_s):
            break
        if note and at_once and len(trial.seen(any_ping, start)) == 2:
            trial.fail(what, line.words())
        note = f"That Ping was on {str(line.path).upper()}, with the data {line.get('data')!a}. "
    await trial.expect(what, dated, since=start)


@case("C04.2", "SRVC-MSG sent by the customer")
async def member_pings(trial: Trial) -> None:
    await mmtp.connected(trial)
    since = trial.mark

    def dated(direction: Match, name: str) -> Match:
        """The application may also be sending Pings of its own, to keep the line alive."""
        service = _service(trial, direction, name)
        return lambda line: (
            service(line) and sum(map(str.isdigit, str(line.get("data")))) >= _DIGITS
        )

    ping, pong = dated(received("SRVC-MSG", path=Path.IN), "ping"), dated(sent("SRVC-MSG"), "pong")
    await _ask_for_ping(trial, ping)
    await trial.expect("the Pong to be sent", pong, since=since)

    def echoed() -> list[str]:
        return [str(line.get("data")).strip() for line in trial.seen(ping, since)]

    text = "What was the service data of the Pong?"
    await trial.ask("pong_data", text, echoed()[0], or_by_then=echoed)
    await mmtp.check_data_flow(trial)


@case("C04.3", "SRVC-MSG sent by the exchange")
async def exchange_pings(trial: Trial) -> None:
    await mmtp.connected(trial)
    await trial.do(ops.Probe(Path.OUT))
    ping = await trial.expect("the Ping to be sent", _service(trial, sent("SRVC-MSG"), "ping"))
    answer = _service(trial, received("SRVC-MSG", path=Path.OUT), "pong")
    pong = await trial.expect("a Pong on OUT", answer, unless=_OUT_ENDS, limit_s=_PONG_S)
    trial.require(pong, "data", ping.get("data"), "as the Ping had it")
    await mmtp.check_data_flow(trial)
