"""Each case starts and ends with a venue that has no faults."""

import asyncio
import contextlib

from simvenue.actors.runtime.runtime import Runtime, UnavailableError
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import Life
from simvenue.codecs import operations as ops
from simvenue.codecs.events.mdg import ClearPacketFaults
from simvenue.codecs.events.supervisor import LinkChanged, LinkState
from simvenue.codecs.market import Phase
from simvenue.ops.certification.results import Run

_POLL_S = 0.01


async def clear_faults(runtime: Runtime, run: Run) -> None:
    with contextlib.suppress(UnavailableError):
        await _restore_links(runtime)
        await _start_actors(runtime)
        await _undo_changes(runtime, run)
        await runtime.ask(run.session, ops.ClearFaults())
        if (await runtime.ask(run.session, ops.ShowSession())).lagging:
            await runtime.ask(run.session, ops.EndLag())


async def _restore_links(runtime: Runtime) -> None:
    for link in await runtime.ask(SUPERVISOR, ops.ShowLinks()):
        if link.state is not LinkState.UP:
            restored = LinkChanged(link.gateway, link.unit, LinkState.UP)
            await runtime.ask(SUPERVISOR, ops.ChangeLink(restored))


async def _start_actors(runtime: Runtime) -> None:
    while unsound := [
        actor
        for actor in await runtime.ask(SUPERVISOR, ops.ShowActors())
        if actor.state in (Life.DOWN, Life.RESTORING)
    ]:
        with contextlib.suppress(ops.RefusedError):
            await runtime.ask(SUPERVISOR, ops.StartActor(unsound[0].name))
        await asyncio.sleep(_POLL_S)


async def _undo_changes(runtime: Runtime, run: Run) -> None:
    """Those that a case has noted: to a standby, the feed, a book, and a MEFF trader's rules."""
    for unit in run.notes.pop("standbys", ()):
        with contextlib.suppress(ops.RefusedError):
            await runtime.ask(unit, ops.CatchUpStandby())
    if feed := run.notes.pop("feed", ""):
        await runtime.ask(feed, ClearPacketFaults(None))
    for symbol, (unit, phase, halted) in run.notes.pop("books", {}).items():
        with contextlib.suppress(ops.RefusedError):
            await runtime.ask(unit, ops.SetPhase(symbol, Phase(phase)))
            await runtime.ask(unit, ops.SetHalted(symbol, halted))
    for unit, owner, rule_id in run.notes.pop("rules", ()):
        with contextlib.suppress(ops.RefusedError):
            await runtime.ask(unit, ops.RemoveRule(owner, rule_id))
