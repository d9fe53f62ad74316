"""Gathers what actors submit, and commits it all at once. It has no thread of its own."""

import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from simvenue.store.changes import Entry
from simvenue.store.journal import Journal

T = TypeVar("T")


class FencedError(Exception):
    """The submit came from an incarnation that has been killed."""


class GroupCommit(Generic[T]):
    """What is held back with an entry is released only once that entry is committed."""

    def __init__(self, journal: Journal, release: Callable[[list[T]], None]) -> None:
        self._journal = journal
        self._release = release
        self._lock = threading.Lock()
        self._entries: list[Entry] = []
        self._held: list[T] = []
        self._fenced: dict[str, int] = {}
        self._closing = False
        self.submitted = self.committed = journal.head()
        self.stalled = ""  # why nothing is being committed

    def submit(
        self, actor: str, epoch: int, entry: Entry | None, held: Sequence[T], awaited: bool = True
    ) -> int:
        """Gives the entry's position. Without an entry, `held` waits for all earlier ones.

        What nobody awaits may linger, and so share the commit of what follows from it.
        """
        with self._lock:
            if self._closing or epoch <= self._fenced.get(actor, 0):
                raise FencedError(actor)
            if entry is not None:
                self._entries.append(entry)
                self.submitted += 1
            self._held += held
            self._on_submit(awaited)
            return self.submitted

    def fence(self, actor: str, epoch: int) -> None:
        """Refuse, from now on, this epoch of the actor and all before it."""
        with self._lock:
            self._fenced[actor] = max(epoch, self._fenced.get(actor, 0))

    def flush(self) -> None:
        """Returns once all that has been submitted so far is committed."""
        self._commit()

    def _on_submit(self, awaited: bool) -> None:
        """Under the lock."""

    def _take(self) -> tuple[list[Entry], list[T]]:
        with self._lock:
            entries, self._entries = self._entries, []
            held, self._held = self._held, []
        return entries, held

    def _commit(self) -> None:
        entries, held = self._take()
        if entries:
            self._append(entries)
        if held:
            self._release(held)

    def _append(self, entries: list[Entry]) -> None:
        self._journal.append(self.committed + 1, entries)
        self.committed += len(entries)
