"""The real writer without its thread. What it has not committed is lost with the process."""

from collections.abc import Callable, Sequence

from simvenue.actors.effects import Effect
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.store.errors import StoreError
from simvenue.store.journal import Entry, Journal
from simvenue.store.writer import Writer


class SimulatedWriter(Writer[Effect]):
    def __init__(
        self, journal: Journal, clock: Clock, release: Callable[[list[Effect]], None]
    ) -> None:
        super().__init__(journal, release=release, committed=lambda _: None, failed=_raise)
        self._clock = clock
        self._due = False
        self.powered = True

    def submit(self, actor: str, epoch: int, entry: Entry | None, held: Sequence[Effect]) -> int:
        position = super().submit(actor, epoch, entry, held)
        if not self._due:
            self._due = True
            self._clock.at(self._clock.now_ns + 5 * self._clock.delay_ns(), self._commit_due)
        return position

    def flush(self) -> None:
        if self.powered and (self._entries or self._held):
            self._commit_next()

    def _commit_due(self) -> None:
        self._due = False
        self.flush()

    def _run(self) -> None:
        """The clock calls it instead."""


def _raise(error: StoreError) -> None:
    raise error
