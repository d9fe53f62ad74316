"""LMDB's table of readers. While a reader stays on one commit, no page freed since is used again.

Each commit then adds to the file, so one that has died or is suspended must not go unnoticed.
"""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import logging
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import lmdb

from simvenue.store.errors import ReadersFullError

T = TypeVar("T")

log = logging.getLogger(__name__)

MAX_READERS = 1024  # a process takes one slot, however many threads it has
LOOK_EVERY_S = 1.0

_SLOT_WAIT_S = 2 * LOOK_EVERY_S  # a running venue frees the slots of the dead meanwhile
_SLOT_POLL_S = 0.1
_STUCK_S = 10
_BEHIND_COMMITS = 20


def with_a_slot(path: Path, begin: Callable[[], T]) -> T:
    """Calls `begin` until the table has room for it, but not for long."""
    give_up = time.monotonic() + _SLOT_WAIT_S
    while True:
        try:
            return begin()
        except lmdb.ReadersFullError:
            if time.monotonic() > give_up:
                raise ReadersFullError(path) from None
            time.sleep(_SLOT_POLL_S)


def begin_reading(env: lmdb.Environment) -> lmdb.Transaction[bytes]:
    while True:
        try:
            return env.begin()
        except lmdb.MapResizedError:  # by the venue, in another process
            env.set_mapsize(2 * env.info()["map_size"])
        except lmdb.ReadersFullError:
            if not env.reader_check():
                raise


def wait_to_read(env: lmdb.Environment) -> lmdb.Transaction[bytes]:
    return with_a_slot(Path(env.path()), lambda: begin_reading(env))


class Readers:
    """Those in other processes, as the writer sees them."""

    def __init__(self, env: lmdb.Environment) -> None:
        self._env = env
        self._next_look = 0.0
        self._since: dict[tuple[int, int], float] = {}  # by process and commit
        self._reported: set[tuple[int, int]] = set()

    def behind(self) -> list[tuple[int, int]]:
        """Frees the dead. Gives the process and the commit of each other that holds pages back."""
        self._env.reader_check()
        last = self._env.info()["last_txnid"] - _BEHIND_COMMITS
        rows = (line.split() for line in self._env.readers().splitlines()[1:])
        reading = ((int(pid), int(commit)) for pid, _, commit in rows if commit.isdigit())
        return [(pid, commit) for pid, commit in reading if commit <= last and pid != os.getpid()]

    def look(self) -> None:
        """Frees the dead, and warns of the stuck. It may be called at any rate."""
        now = time.monotonic()
        if now < self._next_look:
            return
        self._next_look = now + LOOK_EVERY_S / 2
        self._since = {reader: self._since.get(reader, now) for reader in self.behind()}
        stuck = {reader for reader, since in self._since.items() if now - since >= _STUCK_S}
        for pid, _ in stuck - self._reported:
            log.warning(
                "process %d has been in one read of the journal for %d s. Until that ends, the"
                " journal's file grows with each commit. If the process is suspended, resume it"
                " or end it",
                *(pid, _STUCK_S),
            )
        self._reported = stuck
