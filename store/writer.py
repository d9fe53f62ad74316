"""The journal's single writer."""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from simvenue.store.changes import Entry, Upkeep
from simvenue.store.errors import StoreError
from simvenue.store.group_commit import FencedError, T
from simvenue.store.journal import Journal
from simvenue.store.readers import LOOK_EVERY_S
from simvenue.store.retrying import RETRY_S, RetryingCommit

_LINGER_S = 0.02
_STOPPED = "the writer has stopped"


class Writer(RetryingCommit[T]):
    """The thread that commits: at once if anything is awaited, and else after a short while."""

    def __init__(
        self,
        journal: Journal,
        *,
        release: Callable[[list[T]], None],
        committed: Callable[[float], None],
        failed: Callable[[StoreError], None],
    ) -> None:
        super().__init__(journal, release)
        self._on_committed = committed
        self._on_failed = failed
        self._work = threading.Condition(self._lock)
        self._progress = threading.Condition(self._lock)
        self._turn = threading.Lock()  # held by the thread that commits
        self._upkeep: deque[tuple[Upkeep, Future[None]]] = deque()
        self._awaited = False
        self._asleep = False  # until there is work, or it is time to look at the readers
        self._stopped = False
        self._thread = threading.Thread(target=self._run, name="journal-writer", daemon=True)
        self._thread.start()

    def keep_up(self, upkeep: Upkeep) -> None:
        """Waits for its turn between two commits, stalled or not."""
        done = Future[None]()
        with self._lock:
            if self._stopped:
                raise FencedError(_STOPPED)
            self._upkeep.append((upkeep, done))
            self._work.notify_all()
        done.result()

    def flush(self) -> None:
        with self._lock:
            target = self.submitted
            if self.committed < target:
                self._on_submit(awaited=True)
                self._before_waiting()
            self._progress.wait_for(lambda: self.committed >= target or self._stopped)
            if self.committed < target:
                raise FencedError(_STOPPED)

    def close(self) -> None:
        with self._lock:
            self._closing = True
            self._work.notify_all()
        self._thread.join()

    def _on_submit(self, awaited: bool) -> None:
        self._awaited |= awaited
        if awaited or self._asleep:
            self._work.notify_all()

    def _before_waiting(self) -> None:
        """The calling thread is about to wait for the disk."""

    def _run(self) -> None:
        while not self._stopped and self._await_work():
            self._have_turn()
        self._stop()

    def _have_turn(self) -> None:
        """Returns after a turn, whichever thread took it."""
        self._take_turn()

    def _take_turn(self) -> None:
        try:
            with self._turn:
                if not self._stopped:
                    self._write()
                    self._journal.watch_readers()
            return
        except FencedError:
            pass  # closed while it was stalled
        except StoreError as error:
            self._on_failed(error)
        except Exception as error:
            self._on_failed(StoreError(f"the journal's writer failed: {error!r}"))
        self._stop()

    def _write(self) -> None:
        self._commit()
        self._do_upkeep()

    def _stop(self) -> None:
        with self._turn, self._lock:
            self._stopped = True
            while self._upkeep:
                self._upkeep.popleft()[1].set_exception(FencedError(_STOPPED))
            self._progress.notify_all()

    def _await_work(self) -> bool:
        """False once it is closed, and has nothing left."""
        with self._lock:
            while not (self._awaited or self._upkeep or self._closing):
                if not self._work.wait(_LINGER_S):
                    if self._entries or self._held:
                        break
                    self._asleep = True
                    woken = self._work.wait_for(
                        lambda: self._entries or self._held or self._upkeep or self._closing,
                        LOOK_EVERY_S,
                    )
                    self._asleep = False
                    if not woken:
                        break
            self._awaited = False
            return bool(self._entries or self._held or self._upkeep) or not self._closing

    def _do_upkeep(self) -> None:
        if not self._upkeep:
            return
        upkeep, done = self._upkeep.popleft()
        if error := self.try_upkeep(upkeep):
            done.set_exception(error)
        else:
            done.set_result(None)

    def _commit(self) -> None:
        """Tries until there is room."""
        while not self.try_commit(time.monotonic()):
            self._wait_for_room()

    def _append(self, entries: list[Entry]) -> None:
        started = time.perf_counter()
        super()._append(entries)
        self._on_committed(time.perf_counter() - started)

    def _on_progress(self) -> None:
        self._progress.notify_all()

    def _wait_for_room(self) -> None:
        self._before_waiting()
        self._journal.watch_readers()
        with self._lock:
            self._work.wait_for(lambda: self._closing or self._upkeep, RETRY_S)
            if self._closing:
                raise FencedError(_STOPPED)
        self._do_upkeep()
