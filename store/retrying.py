"""What the writer does about a write that fails. It has no thread or clock of its own."""

import logging
from collections.abc import Callable

from simvenue.store.changes import Entry, Upkeep
from simvenue.store.errors import WriteError
from simvenue.store.group_commit import GroupCommit, T
from simvenue.store.journal import Journal

log = logging.getLogger(__name__)

RETRY_S = 0.5
_PRUNING_S = 2  # for so long, a journal at its limit is only waiting for pruning to make room


class RetryingCommit(GroupCommit[T]):
    """A commit that fails stays in hand, with all that it holds back, until a try succeeds."""

    def __init__(self, journal: Journal, release: Callable[[list[T]], None]) -> None:
        super().__init__(journal, release)
        self.blocked = False  # the commit in hand has failed; it may not yet count as a stall
        self.exempt_through = 0  # up to this position, the size limit holds nothing back
        self._in_hand: tuple[list[Entry], list[T]] = [], []
        self._first_tried_s = 0.0

    def try_commit(self, now_s: float) -> bool:
        """False if it is to be tried again, after `RETRY_S` or after an upkeep."""
        if not self.blocked:
            self._in_hand, self._first_tried_s = self._take(), now_s
        entries, held = self._in_hand
        if entries:
            try:
                self._append(entries)
            except WriteError as error:
                self.blocked = True
                if self.stalled or now_s > self._first_tried_s + _PRUNING_S or not self._is_full():
                    self._stall(str(error))
                return False
        self._in_hand = [], []
        if held:
            self._release(held)
        return True

    def try_upkeep(self, upkeep: Upkeep) -> Exception | None:
        """If it fails, nothing has changed, and orders need not suffer for it."""
        try:
            self._journal.keep_up(upkeep)
        except Exception as error:
            return error
        return None

    def _append(self, entries: list[Entry]) -> None:
        limited = self.committed >= self.exempt_through
        self._journal.append(self.committed + 1, entries, limited=limited)
        if self.stalled:
            log.info("the journal can be written again")
        with self._lock:
            self.stalled, self.blocked = "", False
            self.committed += len(entries)
            self._on_progress()

    def _on_progress(self) -> None:
        """Under the lock."""

    def _is_full(self) -> bool:
        journal = self._journal
        return journal.max_bytes is not None and journal.used_bytes() >= journal.max_bytes

    def _stall(self, cause: str) -> None:
        if not self.stalled:
            log.error("nothing is acknowledged from now on, because %s", cause)
        self.stalled = cause
