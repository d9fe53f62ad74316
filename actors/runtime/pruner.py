"""The thread that works out what may go. The journal's writer is the one that removes it."""

import logging
import threading
import time
from datetime import date

from simvenue.actors.effects import Effect
from simvenue.actors.retention import prunings, size_to_keep
from simvenue.actors.specs import Retention
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.records import Record
from simvenue.store.changes import Upkeep
from simvenue.store.errors import StoreError
from simvenue.store.group_commit import FencedError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer

log = logging.getLogger(__name__)

_POLL_S = 0.1
_ALERT_POLL_S, _ALERT_S = 0.005, 1  # for so long after a look
_RETRY_S = 60  # after a failure, unless the venue is stalled
_STALLED_RETRY_S = 2
_GROWTH = 0.05  # of the size to keep, between two looks at a journal that is over it


class Pruner:
    """It looks at the start, at each new business day, and as the journal outgrows its size."""

    def __init__(
        self, journal: Journal, writer: Writer[Effect], retention: Retention, day: date | None
    ) -> None:
        self._journal, self._writer, self._retention = journal, writer, retention
        self._keep_bytes = self._next_bytes = size_to_keep(journal, retention)
        self._day = day
        self._rolled_by = 1  # the newest day is in the journal by this position
        self._seen = 0  # the head at the last look
        self._warned: set[str] = set()  # today
        self._failure = ""
        self._failed_at = 0.0
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="journal-pruner", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def supervised(self, record: Record) -> None:
        """A roll passes the size limit, since it frees what was kept for the day's resends."""
        for event in record.events:
            if isinstance(event, ClockSet) and event.day != self._day:
                self._day, self._rolled_by = event.day, self._writer.submitted
                self._warned = set()
                self._writer.exempt_through = self._rolled_by

    def make_room(self) -> bool:
        """Before the thread has started. False if the writer is stalled for good."""
        self._look()
        for _ in range(2):  # a stalled writer tries its commit again between two turns
            self._writer.keep_up(Upkeep())
        return not self._writer.stalled or self._writer.committed != self._seen

    def close(self) -> None:
        """After the writer has stopped."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        alert_until = 0.0  # a member that floods a small journal soon fills it again
        while not self._closing.wait(_ALERT_POLL_S if time.monotonic() < alert_until else _POLL_S):
            if self._is_due():
                self._look()
                alert_until = time.monotonic() + _ALERT_S

    def _is_due(self) -> bool:
        writer = self._writer
        if self._failure:
            wait_s = _STALLED_RETRY_S if writer.stalled else _RETRY_S
            return time.monotonic() > self._failed_at + wait_s
        if writer.blocked:
            return writer.committed != self._seen
        rolled = self._seen < self._rolled_by <= writer.committed
        return rolled or self._journal.used_bytes() > self._next_bytes

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            log.warning("%s", text)

    def _look(self) -> None:
        journal, self._seen = self._journal, self._writer.committed
        try:
            for pruning in prunings(journal, self._retention, self._warn):
                if self._closing.is_set():
                    return
                if pruning.puts:
                    self._writer.keep_up(pruning)
        except FencedError:
            return
        except Exception as error:  # the venue can trade on, as far as its size limit
            failure = str(error) if isinstance(error, StoreError) else type(error).__name__
            if failure != self._failure:
                log.error("the journal is not being pruned: %s", failure)
            self._failure, self._failed_at = failure, time.monotonic()
        else:
            self._failure = ""
            grown = journal.used_bytes() + round(_GROWTH * self._keep_bytes)
            self._next_bytes = max(self._keep_bytes, grown)
