"""Steps that only a member who reads its connection can get through."""

from collections.abc import Sequence
from typing import TypeVar

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import ApplicationNamed, Disconnected
from simvenue.codecs.events.supervisor import LinkState
from simvenue.ops.certification.cases.meff import steps
from simvenue.ops.certification.matches import any_of, event, received, sent
from simvenue.ops.certification.trial import Trial

T = TypeVar("T")

_CONNECTED, _NOT_CONNECTED = 1, 2  # the network's status
_HEARTBEAT_LIMIT_S = 30


def drawn_order(trial: Trial, values: Sequence[T], count: int) -> list[T]:
    """Each value at least once. A status has few values, so only a series is hard to guess."""
    drawn = [*values, *trial.random.choices(values, k=count - len(values))]
    trial.random.shuffle(drawn)
    return drawn


async def shows_that_it_reads(trial: Trial) -> None:
    """For a case that asks nothing else. The binary API has no message that needs an answer."""
    if not steps.is_fix(trial):
        await follows_outages(trial, 4)
        return
    await trial.do(ops.Probe())
    request = await trial.expect("a TestRequest to be sent", sent("TestRequest"))
    await trial.expect(
        "a Heartbeat with its TestReqID",
        received("Heartbeat", TestReqID=request.get("TestReqID")),
        limit_s=_HEARTBEAT_LIMIT_S,
        unless=event(Disconnected),
    )


async def follows_outages(trial: Trial, count: int) -> None:
    """Some are over by the time of the question, and some are not."""
    for status in drawn_order(trial, (_CONNECTED, _NOT_CONNECTED), count):
        await _outage(trial, status)


async def _outage(trial: Trial, status: int) -> None:
    """The guide tells a member to move to the other gateway if one lasts, and there all is well."""
    await steps.connected(trial)
    gateway, since = (await trial.look(ops.ShowSession())).gateway, trial.mark
    moved = event(ApplicationNamed)

    async def set_link(state: LinkState, value: int) -> None:
        await trial.set_link(steps.unit(trial), state, gateway=gateway)
        fix = sent("NetworkCounterpartySystemStatusResponse", StatusValue=str(value))
        notice = any_of(fix, sent("network-status", network_status_value=value))
        await trial.expect(
            f"the network status {value} to be sent", any_of(notice, moved), since=since
        )

    await set_link(LinkState.CUT, _NOT_CONNECTED)
    if status == _CONNECTED:
        await set_link(LinkState.UP, _CONNECTED)
    await steps.ask(
        trial,
        "network_status",
        "What is the network's status value now?",
        status,
        or_by_then=lambda: [_CONNECTED] if trial.seen(moved, since) else [],
    )
    if status == _NOT_CONNECTED:
        await set_link(LinkState.UP, _CONNECTED)
