"""The real journal and its real commits, on a disk that can fail."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import Any

from simvenue.actors.effects import Effect
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.chaos import paths
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.world import DiskFault
from simvenue.store import retrying
from simvenue.store.changes import Upkeep
from simvenue.store.environment import Environment, Puts
from simvenue.store.errors import WriteError
from simvenue.store.journal import Journal

RETRY_NS = round(retrying.RETRY_S * SECOND_NS)


class Disk(Environment):
    """LMDB for one thread, where all reads between two commits can share a transaction."""

    fault: Callable[[], DiskFault | None] = staticmethod(lambda: None)
    _transaction: Any = None

    def reading(self) -> AbstractContextManager[Any]:  # type: ignore[override]
        if self._transaction is None:
            self._transaction = self._env.begin()
            self._reading = nullcontext(self._transaction.cursor())
        return self._reading

    def commit(
        self, puts: Puts, deletes: Sequence[bytes], *, limited: bool = True, by_piece: bool = False
    ) -> None:
        """A full volume still lets a pruning make room."""
        fault, makes_room = self.fault(), deletes and not limited
        if fault is DiskFault.FAILED_WRITE or (fault is DiskFault.FULL_VOLUME and not makes_room):
            raise WriteError(f"the journal cannot be written: {fault}")
        if self._transaction is not None:
            self._transaction.abort()
            self._transaction = None
        super().commit(puts, deletes, limited=limited, by_piece=by_piece)

    def unmap_pages(self) -> None:
        """A run's journal is small enough to stay in memory."""


class SimulatedJournal(Journal):
    """A commit to it stands for a sync."""

    environment_type = Disk
    _env: Disk

    def __init__(self, path: Path) -> None:
        super().__init__(path, sync=False)
        self.disk = self._env
        self._horizon = lru_cache(1)(self._horizon)  # type: ignore[method-assign]


@contextmanager
def quiet_stalls() -> Iterator[None]:
    """A stall is no news when the disk was broken on purpose."""
    level = retrying.log.level
    retrying.log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        retrying.log.setLevel(level)


class SimulatedWriter(retrying.RetryingCommit[Effect]):
    """In place of the writer's thread. What it has not committed is lost with the power."""

    def __init__(
        self,
        journal: SimulatedJournal,
        clock: Clock,
        release: Callable[[list[Effect]], None],
        counts: Counter[str],
    ) -> None:
        super().__init__(journal, release)
        self._clock, self._counts = clock, counts
        self._due: set[bool] = set()  # whether each commit on the clock is an awaited one
        self._fault, self._sound_from_ns = DiskFault.SLOW_SYNC, 0
        self._next_try_ns = 0
        self.powered = True
        journal.disk.fault = self._present_fault

    def break_disk(self, fault: DiskFault, duration_ns: int) -> None:
        self._fault, self._sound_from_ns = fault, self._clock.now_ns + duration_ns
        if fault is DiskFault.SLOW_SYNC:
            self._next_try_ns = max(self._next_try_ns, self._sound_from_ns)

    def cut_power(self) -> int:
        """Gives how many records are lost. A slow sync may have got its own onto the disk."""
        is_syncing = self._present_fault() is DiskFault.SLOW_SYNC and not self.blocked
        if is_syncing and (kept := self._clock.random.randint(0, len(self._entries))):
            self._append(self._entries[:kept])
        self.powered, self._sound_from_ns = False, 0
        return self.submitted - self.committed

    def flush(self) -> None:
        """The rest of the venue goes on, as it would beside a thread that is blocked."""
        while self.powered and not self._try():
            self._clock.run_until(self._next_try_ns)

    def keep_up(
        self, upkeep: Upkeep, then: Callable[[], None], or_else: Callable[[], None]
    ) -> None:
        clock = self._clock
        if not self.powered:
            return
        if self._present_fault() is DiskFault.SLOW_SYNC:
            clock.at(self._sound_from_ns, lambda: self.keep_up(upkeep, then, or_else))
        elif (error := self.try_upkeep(upkeep)) is None:
            clock.at(clock.now_ns + 20 * clock.delay_ns(), then)
        elif isinstance(error, WriteError):
            clock.at(clock.now_ns + RETRY_NS, or_else)
        else:
            raise error

    def _present_fault(self) -> DiskFault | None:
        return self._fault if self._clock.now_ns < self._sound_from_ns else None

    def _try(self) -> bool:
        """Whether all is committed. If not, `_next_try_ns` is when to try again."""
        now_ns = self._clock.now_ns
        if now_ns < self._next_try_ns and self.committed < self.submitted:
            return False
        is_retry = self.blocked
        if not self.try_commit(now_ns / SECOND_NS):
            self._counts[paths.COMMIT_RETRIED] += 1
            self._next_try_ns = now_ns + RETRY_NS
            return False
        return self._try() if is_retry else True  # more has come in the meantime

    def _on_submit(self, awaited: bool) -> None:
        def commit() -> None:
            if self.powered and not self._try():
                self._clock.at(self._next_try_ns, commit)
            else:
                self._due.remove(awaited)

        if awaited not in self._due:
            self._due.add(awaited)
            delay_ns = (5 if awaited else 20) * self._clock.delay_ns()
            self._clock.at(self._clock.now_ns + delay_ns, commit)
