"""The LMDB environment: safe opening, short reads, and commits into a map that grows."""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

import lmdb
import lmdb.verify

from simvenue.store import format, pieces
from simvenue.store.errors import DamagedError, StoreError, WriteError
from simvenue.store.files import DATA_FILE, check_version, open_lmdb
from simvenue.store.margin import Margin
from simvenue.store.readers import Readers, begin_reading, wait_to_read
from simvenue.store.resident import copy_compactly

Puts = Sequence[tuple[bytes, bytes]]

_CHECKED_BY_READERS_BYTES = 8 * 2**20
_CHECKED_AT_START_BYTES = 128 * 2**20  # about a quarter of a second
_UNMAP_EVERY_BYTES = 2**20
_BYTES_PER_READ = 4096  # that it touches besides its values
_FULL_DISK_BYTES = 64 * 1024
_PAGE_CHECKS = 3


class Environment:
    def __init__(self, path: Path, *, readonly: bool, sync: bool, max_bytes: int | None) -> None:
        self.path = path
        self.max_bytes = max_bytes
        self.before_sync: Callable[[], object] = object
        self._readonly = readonly
        self._touched_bytes = 0  # read or written since the pages were last unmapped
        # Making the map again pulls it from under any transaction in this process, and so takes
        # both locks. Whoever waits for both takes the write lock first.
        self._write_lock, self._map_lock = threading.RLock(), threading.Lock()
        self._env = open_lmdb(path, readonly=readonly, sync=sync)
        self._readers = Readers(self._env)
        self._margin = Margin(path / DATA_FILE, self._spanned_bytes, max_bytes if sync else 0)
        try:
            if not readonly:
                self._take_over()
            self._page_bytes = self._env.stat()["psize"]
            self._allowed_bytes = max(max_bytes or 0, self._spanned_bytes())
            self._check_cheaply()
            with self.reading() as cursor:
                check_version(path, cursor.get(format.VERSION_KEY))
        except StoreError:
            self._env.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[lmdb.Cursor[bytes]]:
        """Keep it short: while a reader is open, the writer cannot reuse pages."""
        try:
            with self._map_lock:
                transaction = self._begin_reading()
                if transaction is not None:
                    with transaction:
                        yield transaction.cursor()
            if transaction is None:  # a write takes no slot in the table of readers
                with self._write_lock, self._env.begin(write=True) as transaction:
                    yield transaction.cursor()
        except lmdb.Error as error:
            raise DamagedError(self.path, error) from None
        self._touched_bytes += _BYTES_PER_READ
        if self._touched_bytes >= _UNMAP_EVERY_BYTES and self._write_lock.acquire(blocking=False):
            try:
                self.unmap_pages()
            finally:
                self._write_lock.release()

    def get(self, cursor: lmdb.Cursor[bytes], key: bytes) -> bytes | None:
        """The whole value, with a cursor from `reading`."""
        value = pieces.get(cursor, key)
        self._touched_bytes += len(value or b"")
        return value

    def commit(
        self, puts: Puts, deletes: Sequence[bytes], *, limited: bool = True, by_piece: bool = False
    ) -> None:
        """All or nothing, and the deletes first. Only one thread may call this."""
        with self._write_lock:
            if limited and self.max_bytes is not None:
                self._check_limit(self.max_bytes)
            puts = pieces.split(puts)
            try:
                while not self._try_commit(puts, deletes, by_piece):
                    with self._map_lock:
                        self._env.set_mapsize(2 * self._env.info()["map_size"])
            except lmdb.Error as error:
                raise WriteError(f"the journal cannot be written: {self._cause(error)}") from None
            written_bytes = sum(map(len, map(itemgetter(1), puts)))
            self._margin.keep(written_bytes)
            self._touched_bytes += written_bytes
            if self._touched_bytes >= _UNMAP_EVERY_BYTES:
                self.unmap_pages()

    def unmap_pages(self) -> None:
        """Each page that is read would otherwise stay resident."""
        self._touched_bytes = 0
        with self._write_lock, self._map_lock:
            self._env.set_mapsize(self._env.info()["map_size"])

    def watch_readers(self) -> None:
        """Only by the thread that commits, at least every `LOOK_EVERY_S`."""
        with self._write_lock:
            self._readers.look()

    def copy_to(self, file: BinaryIO) -> None:
        """As of one commit, without the free pages. Meanwhile the writer cannot reuse pages."""
        try:
            with self._map_lock, wait_to_read(self._env) as transaction:
                copy_compactly(self._env, transaction, file)
        except OSError as error:
            raise StoreError(f"the journal cannot be copied: {error.strerror}") from None
        except lmdb.Error as error:
            self.check_pages()
            raise StoreError(f"the journal cannot be copied: {error}") from None

    def used_bytes(self) -> int:
        """The file never shrinks, but the pages that pruning frees are used again."""
        with self._map_lock:
            return self._used_bytes()

    def size_bytes(self) -> int:
        return (self.path / DATA_FILE).stat().st_size

    def syncs(self) -> bool:
        with self._map_lock:
            return self._env.flags()["sync"]

    def close(self) -> None:
        with self._write_lock, self._map_lock:
            self._margin.give_back()
            self._env.close()

    def _check_limit(self, max_bytes: int) -> None:
        limit = f"its limit of {max_bytes >> 20} MB (store.max_size_mb)"
        if self._used_bytes() >= max_bytes:
            raise WriteError(f"the journal has reached {limit}")
        if (spanned := self._spanned_bytes()) > self._allowed_bytes:
            for pid, _ in self._readers.behind():
                raise WriteError(
                    f"the journal's file has reached {limit} while process {pid} stays in one"
                    " read of it: let that process go on, or end it"
                )
            self._allowed_bytes = spanned  # by free pages that were too scattered to use

    def _spanned_bytes(self) -> int:
        """Up to the last page, free or not."""
        return (self._env.info()["last_pgno"] + 1) * self._page_bytes

    def _used_bytes(self) -> int:
        stat = self._env.stat()
        return (stat["branch_pages"] + stat["leaf_pages"] + stat["overflow_pages"]) * stat["psize"]

    def _cause(self, error: lmdb.Error) -> str:
        """LMDB reports a write that the disk took only in part as an I/O error."""
        with suppress(OSError):
            if shutil.disk_usage(self.path).free < _FULL_DISK_BYTES:
                return f"the disk that holds {self.path} is full"
        return str(error)

    def _try_commit(self, puts: Puts, deletes: Sequence[bytes], by_piece: bool) -> bool:
        try:
            with self._env.begin(write=True) as transaction:
                for key in deletes:
                    if by_piece:
                        transaction.delete(key)
                    else:
                        pieces.delete(transaction, key)
                _, added = transaction.cursor().putmulti(puts, overwrite=False)
                if added != len(puts):
                    raise DamagedError(self.path, "a new record's position is already taken")
                self.before_sync()
        except lmdb.MapFullError:
            return False
        return True

    def _begin_reading(self) -> lmdb.Transaction[bytes] | None:
        """None if the table of readers is full, and this is the venue, which must not wait."""
        try:
            return begin_reading(self._env)
        except lmdb.ReadersFullError:
            return wait_to_read(self._env) if self._readonly else None

    def _take_over(self) -> None:
        """A writer can be killed after its commit is on disk, and before readers are told of it.

        While any process has the journal open, reads then lack that commit, until somebody takes
        the dead writer's lock.
        """
        try:
            self._env.begin(write=True).abort()
        except lmdb.Error as error:
            raise DamagedError(self.path, error) from None

    def _check_cheaply(self) -> None:
        most = _CHECKED_BY_READERS_BYTES if self._readonly else _CHECKED_AT_START_BYTES
        # A sound file is short too when its last pages are free and were never written.
        if self._spanned_bytes() > self.size_bytes():
            self.check_pages(f"{DATA_FILE} is cut short")
        elif self.size_bytes() <= most:
            self.check_pages()

    def check_pages(self, cause: str = "") -> int:
        """LMDB trusts its pages, and a bad one can kill the process. This reads them safely.

        Gives their number. Meanwhile the writer cannot reuse pages, so none moves under the check.
        """
        for _ in range(_PAGE_CHECKS):
            with self.reading():
                before = self._env.info()
                try:
                    problems = lmdb.verify.verify(str(self.path))  # type: ignore[no-untyped-call]
                except lmdb.verify.VerifyError as error:
                    problems = [str(error)]
                if not problems:
                    return before["last_pgno"] + 1
                # A commit can fall between the check's looks at the file's size and its header.
                if self._env.info()["last_txnid"] == before["last_txnid"]:
                    break
        raise DamagedError(self.path, cause or problems[0])
