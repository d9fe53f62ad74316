"""The journal's single writer."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from simvenue.store.changes import Entry, Upkeep
from simvenue.store.errors import StoreError, WriteError
from simvenue.store.group_commit import FencedError, GroupCommit, T
from simvenue.store.journal import Journal
from simvenue.store.readers import LOOK_EVERY_S

log = logging.getLogger(__name__)

_LINGER_S = 0.005
_RETRY_S = 0.5
_PRUNING_S = 2  # for so long, a journal at its limit is only waiting for pruning to make room
_STOPPED = "the writer has stopped"


class Writer(GroupCommit[T]):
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
        self._upkeep: deque[tuple[Upkeep, Future[None]]] = deque()
        self._awaited = False
        self._asleep = False  # until there is work, or it is time to look at the readers
        self._stopped = False
        self.blocked = False  # the commit in hand has failed; it may not yet count as a stall
        self.exempt_through = 0  # up to this position, the size limit holds nothing back
        self._thread = threading.Thread(target=self._run, name="journal-writer", daemon=True)
        self._thread.start()

    def keep_up(self, upkeep: Upkeep) -> None:
        """Waits for its turn between two commits, stalled or not."""
        done = Future[None]()
        with self._lock:
            if self._stopped:
                raise FencedError(_STOPPED)
            self._upkeep.append((upkeep, done))
            self._work.notify()
        done.result()

    def flush(self) -> None:
        with self._lock:
            target = self.submitted
            if self.committed < target:
                self._on_submit(awaited=True)
            self._progress.wait_for(lambda: self.committed >= target or self._stopped)
            if self.committed < target:
                raise FencedError(_STOPPED)

    def close(self) -> None:
        with self._lock:
            self._closing = True
            self._work.notify()
        self._thread.join()

    def _on_submit(self, awaited: bool) -> None:
        self._awaited |= awaited
        if awaited or self._asleep:
            self._work.notify()

    def _run(self) -> None:
        try:
            while self._await_work():
                self._commit()
                self._do_upkeep()
                self._journal.watch_readers()
        except FencedError:
            pass  # closed while it was stalled
        except StoreError as error:
            self._on_failed(error)
        except Exception as error:
            self._on_failed(StoreError(f"the journal's writer failed: {error!r}"))
        finally:
            with self._lock:
                self._stopped = True
                for _, done in self._upkeep:
                    done.set_exception(FencedError(_STOPPED))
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
        try:
            self._journal.keep_up(upkeep)
        except Exception as error:  # nothing has changed, and orders need not suffer for it
            done.set_exception(error)
        else:
            done.set_result(None)

    def _append(self, entries: list[Entry]) -> None:
        """Tries until there is room."""
        patient_until = time.monotonic() + _PRUNING_S
        while True:
            started = time.perf_counter()
            try:
                limited = self.committed >= self.exempt_through
                self._journal.append(self.committed + 1, entries, limited=limited)
                break
            except WriteError as error:
                self.blocked = True
                if self.stalled or time.monotonic() > patient_until or not self._is_full():
                    self._stall(str(error))
                self._wait_for_room()
        if self.stalled:
            log.info("the journal can be written again")
        with self._lock:
            self.stalled, self.blocked = "", False
            self.committed += len(entries)
            self._progress.notify_all()
        self._on_committed(time.perf_counter() - started)

    def _is_full(self) -> bool:
        journal = self._journal
        return journal.max_bytes is not None and journal.used_bytes() >= journal.max_bytes

    def _stall(self, cause: str) -> None:
        if not self.stalled:
            log.error("nothing is acknowledged from now on, because %s", cause)
        self.stalled = cause

    def _wait_for_room(self) -> None:
        self._journal.watch_readers()
        with self._lock:
            self._work.wait_for(lambda: self._closing or self._upkeep, _RETRY_S)
            if self._closing:
                raise FencedError(_STOPPED)
        self._do_upkeep()
