"""The real group commit on the simulated clock. What is uncommitted is lost with the process."""

from collections.abc import Callable

from simvenue.actors.effects import Effect
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.store.group_commit import GroupCommit
from simvenue.store.journal import Journal


class SimulatedWriter(GroupCommit[Effect]):
    def __init__(
        self, journal: Journal, clock: Clock, release: Callable[[list[Effect]], None]
    ) -> None:
        super().__init__(journal, release)
        self._clock = clock
        self._due: set[bool] = set()  # whether each commit on the clock is an awaited one
        self.powered = True

    def flush(self) -> None:
        if self.powered:
            super().flush()

    def _on_submit(self, awaited: bool) -> None:
        def commit() -> None:
            self._due.remove(awaited)
            self.flush()

        if awaited not in self._due:
            self._due.add(awaited)
            delay_ns = (5 if awaited else 20) * self._clock.delay_ns()
            self._clock.at(self._clock.now_ns + delay_ns, commit)
