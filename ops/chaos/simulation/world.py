"""A simulated venue, as members and faults see it."""

from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from simvenue.actors.effects import Reply
from simvenue.actors.history import History
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.instants import MILLISECOND_NS, SECOND_NS
from simvenue.codecs.operations import Operation, RollDay, ShowActors
from simvenue.ops.chaos.checks.restores import Replay
from simvenue.ops.chaos.run import Outcome, play
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.simulation.network import Connection
from simvenue.ops.chaos.simulation.process import Process
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.plain import plain
from simvenue.store.journal import Journal

_ANSWER_NS = 30 * SECOND_NS


def simulate(venue: VenueSpec, folder: Path, seed: int, fault_count: int) -> Outcome:
    """The journal is a real one. A commit to it stands for a sync."""
    with Journal(DataFolder(folder).journal, sync=False) as journal:
        world = SimulatedWorld(venue, journal, seed)
        outcome = play(venue, world, seed, fault_count)
        outcome.journal = world.digest()
    return outcome


class SimulatedWorld:
    start_ns = 30 * MILLISECOND_NS

    def __init__(self, venue: VenueSpec, journal: Journal, seed: int) -> None:
        self._venue, self._journal = venue, journal
        self._clock, self._replay = Clock(Random(f"world {seed}")), Replay(venue)
        self._process = Process(venue, journal, self._clock, self._replay)

    @property
    def now_ns(self) -> int:
        return self._clock.now_ns

    def connect(
        self,
        endpoint: str,
        place: int,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> Connection:
        names = [name for name, each in self._venue.listeners.items() if each.endpoint == endpoint]
        connection = Connection(self._process.performer, names[place], self._clock, on_data, on_end)
        connection.open("member", welcome=self._process.listening)
        return connection

    def run_for(self, duration_ns: int) -> None:
        self._clock.run_until(self.now_ns + duration_ns)

    def ask(self, actor: str, operation: Operation) -> Any:
        process = self._process
        replies: list[Reply | None] = []
        if not process.performer.ask(actor, operation, replies.append):
            return None
        self._clock.run_until(self.now_ns + _ANSWER_NS, lambda: replies)
        if not replies:
            raise ViolationError(Invariant.CAUGHT_UP, f"{actor} does not answer the operator")
        answer = plain(replies[0].result) if replies[0] else None
        starting = isinstance(operation, ShowActors) and not process.listening
        if starting and all(each["state"] in ("running", "standby") for each in answer or ()):
            process.listening = True
            process.prune()
        elif isinstance(operation, RollDay):
            process.prune()
        return answer

    def busy_actors(self) -> list[str]:
        actors = self._process.actors.items()
        return [name for name, actor in actors if actor.busy and not actor.mailbox.killed]

    def crash(self) -> None:
        self._process.end()
        self._process = Process(self._venue, self._journal, self._clock, self._replay)

    def audit(self) -> None:
        self._replay.follow(self._journal)

    def conclude(self) -> None:
        self._clock.run_until(self.now_ns + _ANSWER_NS, lambda: not self.busy_actors())
        self._process.writer.flush()
        self.audit()
        for name, actor in self._process.actors.items():
            self._replay.check(name, History(actor.driver.core.state))

    def digest(self) -> str:
        return self._replay.digest.hexdigest()
