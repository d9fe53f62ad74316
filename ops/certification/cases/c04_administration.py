"""C04: heartbeats, and Ping and Pong both ways."""

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import Match, received, sent
from simvenue.ops.certification.trial import Trial


def _service(trial: Trial, direction: Match, name: str) -> Match:
    code = str(trial.venue.catalogs.mmtp.code("service", name)).upper()
    return lambda line: direction(line) and str(line.get("service")).upper() == code


@case("C04.1", "Periodic reception of heartbeats")
async def heartbeats(trial: Trial) -> None:
    await mmtp.connected(trial)
    interval_s = trial.session.heartbeat_ns / SECOND_NS
    trial.tell("wait", "Stay connected, and send no orders.")
    heartbeat = sent("PRSC-MSG", path=Path.OUT)
    *_, one, two = await trial.expect_all("three heartbeats", heartbeat, 3, extra_s=4 * interval_s)
    apart_s = round((two.record.at_ns - one.record.at_ns) / SECOND_NS, 1)
    text = "How many seconds apart do the heartbeats on the OUT path come?"
    await trial.ask("heartbeat_seconds", text, apart_s, within=0.2 + interval_s / 5)


@case("C04.2", "SRVC-MSG sent by the customer")
async def member_pings(trial: Trial) -> None:
    await mmtp.connected(trial)
    since = trial.tell("ping", "Send a Ping on the IN path, with the date and time as its data.")

    def dated(direction: Match, name: str) -> Match:
        """The application may also be sending Pings of its own, to keep the line alive."""
        service = _service(trial, direction, name)
        return lambda line: service(line) and sum(map(str.isdigit, str(line.get("data")))) >= 6

    ping, pong = dated(received("SRVC-MSG", path=Path.IN), "ping"), dated(sent("SRVC-MSG"), "pong")
    await trial.expect("a Ping on IN that carries the date and time", ping)
    await trial.expect("the Pong to be sent", pong)

    def echoed() -> list[str]:
        return [str(line.get("data")).strip() for line in trial.seen(ping, since)]

    text = "What was the service data of the Pong?"
    await trial.ask("pong_data", text, echoed()[0], or_by_then=echoed)


@case("C04.3", "SRVC-MSG sent by the exchange")
async def exchange_pings(trial: Trial) -> None:
    await mmtp.connected(trial)
    await trial.do(ops.Probe(Path.OUT))
    ping = await trial.expect("the Ping to be sent", _service(trial, sent("SRVC-MSG"), "ping"))
    answer = _service(trial, received("SRVC-MSG", path=Path.OUT), "pong")
    pong = await trial.expect("a Pong on OUT", answer)
    trial.require(pong, "data", ping.get("data"), "as the Ping had it")
