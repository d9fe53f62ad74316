"""The real group commit, on a disk that can fail. What is not synced is lost with the power."""

from collections.abc import Callable

from simvenue.actors.effects import Effect
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.world import DiskFault
from simvenue.store.changes import Upkeep
from simvenue.store.group_commit import GroupCommit
from simvenue.store.journal import Journal

_RETRY_NS = SECOND_NS // 2  # as the real writer's thread waits


class SimulatedWriter(GroupCommit[Effect]):
    """While the disk has a fault, nothing is committed, and whoever needs a commit waits."""

    def __init__(
        self, journal: Journal, clock: Clock, release: Callable[[list[Effect]], None]
    ) -> None:
        super().__init__(journal, release)
        self._clock = clock
        self._due: set[bool] = set()  # whether each commit on the clock is an awaited one
        self._fault, self._sound_from_ns = DiskFault.SLOW_SYNC, 0
        self.powered = True

    @property
    def is_stalled(self) -> bool:
        return self._clock.now_ns < self._sound_from_ns

    def break_disk(self, fault: DiskFault, duration_ns: int) -> None:
        """A write that was refused is only tried again after a while."""
        if fault is not DiskFault.SLOW_SYNC:
            duration_ns += -duration_ns % _RETRY_NS
        self._fault, self._sound_from_ns = fault, self._clock.now_ns + duration_ns

    def cut_power(self) -> int:
        """Gives how many records are lost. A slow sync may have got its own onto the disk."""
        is_syncing = self.is_stalled and self._fault is DiskFault.SLOW_SYNC
        if is_syncing and (kept := self._clock.random.randint(0, len(self._entries))):
            self._append(self._entries[:kept])
        self.powered = False
        return self.submitted - self.committed

    def flush(self) -> None:
        """The rest of the venue goes on, as it would beside a thread that is blocked."""
        while self.powered and self.is_stalled and self.committed < self.submitted:
            self._clock.run_until(self._sound_from_ns)
        if self.powered:
            super().flush()

    def keep_up(self, upkeep: Upkeep, then: Callable[[], None]) -> None:
        """A full volume still lets a pruning make room, but no draft be stored."""
        makes_room = self._fault is DiskFault.FULL_VOLUME and upkeep.deletes
        if self.is_stalled and not makes_room:
            self._clock.at(self._sound_from_ns, lambda: self.keep_up(upkeep, then))
        elif self.powered:
            self._journal.keep_up(upkeep)
            self._clock.at(self._clock.now_ns + 20 * self._clock.delay_ns(), then)

    def _on_submit(self, awaited: bool) -> None:
        def commit() -> None:
            if self.is_stalled:
                self._clock.at(self._sound_from_ns, commit)
            else:
                self._due.remove(awaited)
                self.flush()

        if awaited not in self._due:
            self._due.add(awaited)
            delay_ns = (5 if awaited else 20) * self._clock.delay_ns()
            self._clock.at(self._clock.now_ns + delay_ns, commit)
