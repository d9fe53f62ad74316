"""The journal's single writer."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, TypeVar

from simvenue.store.errors import StoreError, WriteError
from simvenue.store.journal import Entry, Journal, Pruning

T = TypeVar("T")

log = logging.getLogger(__name__)

_RETRY_S = 0.5


class FencedError(Exception):
    """The submit came from an incarnation that has been killed."""


class Writer(Generic[T]):
    """Commits all that is waiting at once, and only then releases what was held back with it."""

    def __init__(
        self,
        journal: Journal,
        *,
        release: Callable[[list[T]], None],
        committed: Callable[[float], None],
        failed: Callable[[StoreError], None],
    ) -> None:
        self._journal = journal
        self._release = release
        self._on_committed = committed
        self._on_failed = failed
        lock = threading.Lock()
        self._work = threading.Condition(lock)
        self._progress = threading.Condition(lock)
        self._entries: list[Entry] = []
        self._held: list[T] = []
        self._pruning: tuple[Pruning, Future[None]] | None = None
        self._fenced: dict[str, int] = {}
        self._closing = False
        self._stopped = False
        self.submitted = self.committed = journal.head()
        self.exempt_through = 0  # up to this position, the size limit holds nothing back
        self.stalled = ""  # why nothing is being committed
        self._thread = threading.Thread(target=self._run, name="journal-writer", daemon=True)
        self._thread.start()

    def submit(self, actor: str, epoch: int, entry: Entry | None, held: Sequence[T]) -> int:
        """Gives the entry's position. Without an entry, `held` waits for all earlier ones."""
        with self._work:
            if self._closing or epoch <= self._fenced.get(actor, 0):
                raise FencedError(actor)
            if entry is not None:
                self._entries.append(entry)
                self.submitted += 1
            self._held += held
            self._work.notify()
            return self.submitted

    def prune(self, pruning: Pruning) -> None:
        """Waits for its turn between two commits, stalled or not. One thread at a time."""
        done = Future[None]()
        with self._work:
            if self._stopped:
                raise FencedError("the writer has stopped")
            self._pruning = pruning, done
            self._work.notify()
        done.result()

    def fence(self, actor: str, epoch: int) -> None:
        """Refuse, from now on, this epoch of the actor and all before it."""
        with self._work:
            self._fenced[actor] = max(epoch, self._fenced.get(actor, 0))

    def flush(self) -> None:
        """Wait until all that has been submitted so far is committed."""
        with self._progress:
            target = self.submitted
            self._progress.wait_for(lambda: self.committed >= target or self._stopped)
            if self.committed < target:
                raise FencedError("the writer has stopped")

    def close(self) -> None:
        with self._work:
            self._closing = True
            self._work.notify()
        self._thread.join()

    def _run(self) -> None:
        try:
            while self._commit_next():
                pass
        except StoreError as error:
            self._on_failed(error)
        except Exception as error:
            self._on_failed(StoreError(f"the journal's writer failed: {error!r}"))
        finally:
            with self._progress:
                self._stopped = True
                if self._pruning is not None:
                    self._pruning[1].set_exception(FencedError("the writer has stopped"))
                self._progress.notify_all()

    def _commit_next(self) -> bool:
        with self._work:
            self._work.wait_for(
                lambda: self._entries or self._held or self._pruning or self._closing
            )
            entries, self._entries = self._entries, []
            held, self._held = self._held, []
        if entries:
            if not self._append(entries):
                return False
            with self._progress:
                self.committed += len(entries)
                self._progress.notify_all()
        if held:
            self._release(held)
        return self._prune() or bool(entries or held)

    def _prune(self) -> bool:
        """False if none was waiting."""
        if self._pruning is None:
            return False
        (pruning, done), self._pruning = self._pruning, None
        try:
            self._journal.prune(pruning)
        except Exception as error:  # nothing has changed, and orders need not suffer for it
            done.set_exception(error)
        else:
            done.set_result(None)
        return True

    def _append(self, entries: list[Entry]) -> bool:
        """Tries until there is room. False if the writer was closed first."""
        while True:
            started = time.perf_counter()
            try:
                limited = self.committed >= self.exempt_through
                self._journal.append(self.committed + 1, entries, limited=limited)
            except WriteError as error:
                if not self.stalled:
                    log.error("nothing is acknowledged from now on, because %s", error)
                self.stalled = str(error)
                with self._work:
                    self._work.wait_for(lambda: self._closing or self._pruning, _RETRY_S)
                    if self._closing:
                        return False
                self._prune()
            else:
                if self.stalled:
                    log.info("the journal can be written again")
                self.stalled = ""
                self._on_committed(time.perf_counter() - started)
                return True
