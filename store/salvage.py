"""Reads of a journal only what a new one is made from: the bases, the remnants and the records.

It needs no index and no snapshot, and reads no record beyond those asked for. So damage elsewhere
does not matter. A venue may be running on the journal.
"""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

import lmdb

from simvenue.codecs import records as values
from simvenue.codecs.records import Base, Horizon, Record
from simvenue.store import format, pieces
from simvenue.store.changes import Entry
from simvenue.store.errors import DamagedError, PrunedError
from simvenue.store.files import DATA_FILE, check_version, open_lmdb
from simvenue.store.format import decoded
from simvenue.store.pages import PageError, Tree
from simvenue.store.readers import wait_to_read
from simvenue.store.strays import Strays

T = TypeVar("T")

_RECORDS_PER_READ = 1024
_BYTES_PER_READ = 2**20
_BEYOND_RECORDS = format.key(format.RECORDS, format.LAST_POSITION)


class Salvage:
    """Whatever reads raises PrunedError if a running venue has pruned under it: begin again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._strays = Strays()
        self._env: lmdb.Environment | None = None
        with ExitStack() as stack:
            with suppress(DamagedError):  # then no venue is running either
                self._env = stack.enter_context(open_lmdb(path, readonly=True))
            try:
                self._descriptor = os.open(path / DATA_FILE, os.O_RDONLY)
            except OSError as error:
                raise DamagedError(path, f"{DATA_FILE}: {error.strerror}") from None
            stack.callback(os.close, self._descriptor)
            with self._tree() as tree, suppress(PageError, DamagedError):
                check_version(path, tree.get(format.VERSION_KEY))
            self.close = stack.pop_all().close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def head(self) -> int:
        with self._tree() as tree:
            try:
                key = tree.last_key(format.RECORDS, _BEYOND_RECORDS)
            except PageError as error:
                raise DamagedError(self.path, f"its end is unreadable: {error}") from None
            return max(format.position_of(key or b""), self._horizon(tree).position)

    def bases(self) -> tuple[Horizon, dict[str, Base]]:
        with self._tree() as tree:
            horizon = self._horizon(tree)
            if not horizon.position:
                return horizon, {}
            names = self._load(tree, format.BASED_KEY, values.decode_names, "the list of bases")
            return horizon, {
                each: self._load(
                    tree, format.base_key(each), values.decode_base, f"the base of {each}"
                )
                for each in names
            }

    def record(self, position: int) -> Record:
        return next(self.entries(position - 1, position))[1]

    def entries(self, after: int, last: int) -> Iterator[tuple[int, Record, Entry]]:
        """Raises DamagedError only once all the records before the damage have been taken."""
        while after < last:
            with self._tree() as tree:
                if (horizon := self._horizon(tree).position) > after:
                    raise PrunedError(after + 1, horizon)
                batch = self._batch(tree, iter(range(after + 1, last + 1)))
            for after, value in batch:
                record = self._decode(after, value, values.decode_record)
                yield after, record, Entry(record.actor, tuple(record.routes), value, None)

    def remnants(self, horizon: Horizon) -> Iterator[tuple[int, Entry]]:
        """What pruning has left up to this horizon."""
        after = count = 0
        while True:
            with self._tree() as tree:
                if (now := self._horizon(tree)) != horizon:
                    raise PrunedError(after + 1, now.position)
                batch = self._batch(tree, self._kept(tree, after, horizon.position))
            if not batch:
                break
            for after, value in batch:
                outline = self._decode(after, value, values.decode_outline)
                yield after, Entry(outline.actor, tuple(outline.routes), value, None)
            count += len(batch)
        if count != horizon.position - horizon.removed:
            lost = f"a record that was kept from before {horizon.position + 1} is missing"
            raise DamagedError(self.path, lost)

    @contextmanager
    def _tree(self) -> Iterator[Tree]:
        """Keep it short. LMDB's reader is there only to keep a venue from reusing the pages."""
        with wait_to_read(self._env) if self._env else nullcontext():
            yield Tree(self._descriptor)

    def _batch(self, tree: Tree, positions: Iterator[int]) -> list[tuple[int, bytes]]:
        """It ends before a record that cannot be had, unless that is the first."""
        batch: list[tuple[int, bytes]] = []
        size = 0
        for position in positions:
            try:
                value = self._get(tree, format.key(format.RECORDS, position), _named(position))
            except DamagedError:
                if batch:
                    break
                raise
            batch.append((position, value))
            size += len(value)
            if len(batch) == _RECORDS_PER_READ or size >= _BYTES_PER_READ:
                break
        return batch

    def _kept(self, tree: Tree, after: int, last: int) -> Iterator[int]:
        low, high = (format.key(format.RECORDS, each + 1) for each in (after, last))
        with suppress(PageError):  # their count shows whether any is lost
            for position in map(format.position_of, tree.keys(low, high)):
                if position > after:
                    yield position
                    after = position

    def _horizon(self, tree: Tree) -> Horizon:
        """If its page is lost, the journal may still be whole from its first record."""
        try:
            value = tree.get(format.HORIZON_KEY)
        except PageError:
            value = None
        if value is None:
            return Horizon()
        return decoded(self.path, value, values.decode_horizon, "the horizon")

    def _load(self, tree: Tree, key: bytes, decode: Callable[[memoryview], T], what: str) -> T:
        return decoded(self.path, self._get(tree, key, what), decode, what)

    def _decode(self, position: int, value: bytes, decode: Callable[[memoryview], T]) -> T:
        return decoded(self.path, value, decode, _named(position))

    def _get(self, tree: Tree, key: bytes, what: str) -> bytes:
        try:
            value = pieces.gather(partial(self._strays.get, tree), key)
        except PageError as error:
            raise DamagedError(self.path, f"{what} is unreadable: {error}") from None
        if value is None:
            raise DamagedError(self.path, f"{what} is missing")
        return value


def _named(position: int) -> str:
    return f"the record at position {position}"
