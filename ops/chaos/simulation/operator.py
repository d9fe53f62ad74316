"""The operator's real actions, on a simulated venue."""

import asyncio
import json
from collections.abc import Callable
from typing import Any, cast

from simvenue.actors.effects import Reply
from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.operations import Operation, RefusedError
from simvenue.ops.actions.action import as_json
from simvenue.ops.actions.venue import Venue
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.simulation.process import Process
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.store.journal import Journal

ANSWER_NS = 30 * SECOND_NS


class Operator:
    """It is the actions' runtime. Simulated time passes while one awaits an actor."""

    def __init__(self, journal: Journal, clock: Clock, process: Callable[[], Process]) -> None:
        self._journal, self._clock, self._process = journal, clock, process
        self._loop = asyncio.new_event_loop()

    def act(self, spec: VenueSpec, action: str, values: dict[str, object]) -> Any:
        venue = Venue(spec, cast(Any, self), self._journal)
        try:
            answer = self._loop.run_until_complete(ACTIONS[action].run(venue, values))
        except (RefusedError, UnavailableError):
            return None
        return json.loads(as_json(answer))

    def close(self) -> None:
        self._loop.close()

    def require(self, actors: list[str]) -> None:
        alive = {each.name for each in self._process().post.mailboxes()}
        if down := [each for each in actors if each not in alive]:
            raise UnavailableError(f"{down[0]} is down")

    async def ask(self, actor: str, operation: Operation) -> Any:
        replies: list[Reply | None] = []
        if not self._process().performer.ask(actor, operation, replies.append):
            raise UnavailableError(f"{actor} is down")
        self._clock.run_until(self._clock.now_ns + ANSWER_NS, lambda: replies)
        if not replies:
            raise ViolationError(Invariant.CAUGHT_UP, f"{actor} does not answer the operator")
        if (reply := replies[0]) is None:
            raise UnavailableError(f"{actor} died before it answered")
        if reply.error is not None:
            raise reply.error
        return reply.result
