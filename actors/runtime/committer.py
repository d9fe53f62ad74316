"""The journal's writer, with its commits as a task among the actors' steps."""

import threading
from collections.abc import Callable

from simvenue.actors.effects import Effect
from simvenue.actors.runtime.scheduler import Scheduler, Task
from simvenue.store.errors import StoreError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer


class Committer(Writer[Effect]):
    """A commit stands in line behind the steps that are ready, and so covers them all.

    LMDB gives up the interpreter at each key, so beside a busy thread a commit would crawl. Here
    nothing else runs until the keys are put, and everything else may run during the sync.
    """

    def __init__(
        self,
        journal: Journal,
        scheduler: Scheduler,
        *,
        release: Callable[[list[Effect]], None],
        committed: Callable[[float], None],
        failed: Callable[[StoreError], None],
    ) -> None:
        self._scheduler = scheduler
        self._task = Task(self._take_turn_in_line)
        self._turn_taken = threading.Event()
        self._upkeep_may_go = True  # the last turn was a commit
        journal.before_each_sync(scheduler.step_aside)
        super().__init__(journal, release=release, committed=committed, failed=failed)

    def _on_submit(self, awaited: bool) -> None:
        if awaited:
            self._scheduler.wake(self._task)
        else:
            super()._on_submit(awaited)

    def _before_waiting(self) -> None:
        self._scheduler.step_aside()

    def _have_turn(self) -> None:
        if not (self._entries or self._held or self._upkeep):
            self._take_turn()  # only to look at the readers, for which no worker need wake
            return
        self._turn_taken.clear()
        self._scheduler.wake_last(self._task)  # the steps in line may yet give it more to commit
        self._turn_taken.wait()

    def _write(self) -> None:
        """A commit or an upkeep, by turns: the first sync gives the lead away."""
        if self._upkeep and self._upkeep_may_go:
            self._upkeep_may_go = False
            self._do_upkeep()
            self._scheduler.wake(self._task)
        else:
            self._upkeep_may_go = True
            self._commit()
            if self._upkeep:
                self._scheduler.wake(self._task)

    def _take_turn_in_line(self) -> None:
        self._take_turn()
        if not self._turn_taken.is_set():
            self._turn_taken.set()
