"""The LMDB environment: safe opening, short reads, and commits into a map that grows."""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import lmdb
import lmdb.verify

from simvenue.store import format, pieces
from simvenue.store.errors import DamagedError, StoreError, WriteError

Puts = Sequence[tuple[bytes, bytes]]

_FIRST_MAP_BYTES = 16 * 2**20
_ALWAYS_CHECKED_BYTES = 8 * 2**20
_UNMAP_EVERY_BYTES = 2**20
_FULL_DISK_BYTES = 64 * 1024


class Environment:
    def __init__(self, path: Path, *, readonly: bool, sync: bool, max_bytes: int | None) -> None:
        self.path = path
        self.max_bytes = max_bytes
        self._touched_bytes = 0  # read or written since the pages were last unmapped
        self._data_file = path / "data.mdb"
        # Resizing the map pulls it from under any reader in this process.
        self._map_lock = threading.Lock()
        if not path.exists():
            if readonly:
                raise StoreError(f"there is no journal in {path}: no venue has run on that folder")
            _create(path)
        # LMDB would take an empty or missing file for a new store.
        if not self._data_file.is_file() or not self.size_bytes():
            raise DamagedError(path, "data.mdb is missing or empty")
        try:
            self._env = lmdb.open(
                str(path), readonly=readonly, sync=sync, map_size=_FIRST_MAP_BYTES, create=False
            )
        except (lmdb.InvalidError, lmdb.CorruptedError, lmdb.VersionMismatchError) as error:
            raise DamagedError(path, str(error).removeprefix(f"{path}: ")) from None
        except lmdb.Error as error:
            raise StoreError(f"cannot open the journal: {error}") from None
        try:
            self._check_cheaply()
            self._check_version()
        except StoreError:
            self._env.close()
            raise
        self._env.reader_check()  # frees the slots of killed processes

    @contextmanager
    def reading(self) -> Iterator[lmdb.Cursor[bytes]]:
        """Keep it short: while a reader is open, the writer cannot reuse pages."""
        with self._map_lock:
            try:
                with self._begin_reading() as transaction:
                    yield transaction.cursor()
            except lmdb.Error as error:
                raise DamagedError(self.path, error) from None

    def get(self, cursor: lmdb.Cursor[bytes], key: bytes) -> bytes | None:
        """The whole value, with a cursor from `reading`."""
        value = pieces.get(cursor, key)
        self._touched_bytes += len(value or b"")
        return value

    def commit(
        self, puts: Puts, deletes: Sequence[bytes], *, limited: bool = True, by_piece: bool = False
    ) -> None:
        """All or nothing, and the deletes first. Only one thread may call this."""
        if limited and self.max_bytes is not None and self._used_bytes() >= self.max_bytes:
            raise WriteError(
                f"the journal has reached its limit of {self.max_bytes >> 20} MB"
                " (store.max_size_mb)"
            )
        puts = pieces.split(puts)
        try:
            while not self._try_commit(puts, deletes, by_piece):
                with self._map_lock:
                    self._env.set_mapsize(2 * self._env.info()["map_size"])
        except lmdb.Error as error:
            raise WriteError(f"the journal cannot be written: {self._cause(error)}") from None
        self._touched_bytes += sum(len(value) for _, value in puts)
        if self._touched_bytes >= _UNMAP_EVERY_BYTES:
            self.unmap_pages()

    def unmap_pages(self) -> None:
        """Each page that is read would otherwise stay resident. Only by the thread that commits."""
        self._touched_bytes = 0
        with self._map_lock:
            self._env.set_mapsize(self._env.info()["map_size"])

    def copy_to(self, file: BinaryIO) -> None:
        """As of one commit, without the free pages. Meanwhile the writer cannot reuse pages."""
        with self._map_lock:
            try:
                with self._begin_reading() as transaction:
                    self._env.copyfd(file.fileno(), compact=True, txn=transaction)
            except lmdb.Error as error:
                raise StoreError(f"the journal cannot be copied: {error}") from None

    def used_bytes(self) -> int:
        """The file never shrinks, but the pages that pruning frees are used again."""
        with self._map_lock:
            return self._used_bytes()

    def size_bytes(self) -> int:
        return self._data_file.stat().st_size

    def syncs(self) -> bool:
        with self._map_lock:
            return self._env.flags()["sync"]

    def close(self) -> None:
        with self._map_lock:
            self._env.close()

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
        except lmdb.MapFullError:
            return False
        return True

    def _begin_reading(self) -> lmdb.Transaction[bytes]:
        while True:
            try:
                return self._env.begin()
            except lmdb.MapResizedError:  # by the venue, in another process
                self._env.set_mapsize(2 * self._env.info()["map_size"])

    def _check_cheaply(self) -> None:
        pages = self._env.info()["last_pgno"] + 1
        # A sound file is short too when its last pages are free and were never written.
        if self.size_bytes() < pages * self._env.stat()["psize"]:
            self.check_pages("data.mdb is cut short")
        elif self.size_bytes() <= _ALWAYS_CHECKED_BYTES:
            self.check_pages()

    def check_pages(self, cause: str = "") -> None:
        """LMDB trusts its pages, and a bad one can kill the process. This reads them safely."""
        before = self._env.info()["last_txnid"]
        try:
            problems = lmdb.verify.verify(str(self.path))  # type: ignore[no-untyped-call]
        except lmdb.verify.VerifyError as error:
            problems = [str(error)]
        # If a running venue has committed meanwhile, the pages were moving under the check.
        if problems and self._env.info()["last_txnid"] == before:
            raise DamagedError(self.path, cause or problems[0])

    def _check_version(self) -> None:
        with self.reading() as cursor:
            version = cursor.get(format.VERSION_KEY)
        if version is None or not version.isdigit():
            raise DamagedError(self.path, "it has no format version")
        if int(version) != format.VERSION:
            raise StoreError(
                f"the journal in {self.path} has format version {int(version)}, and this release"
                f" reads version {format.VERSION}: use a newer simvenue"
            )


def _create(path: Path) -> None:
    """Under another name first, so that a kill leaves a whole journal or none."""
    draft = path.with_name(path.name + ".new")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        with lmdb.open(str(draft)) as env, env.begin(write=True) as transaction:
            transaction.put(format.VERSION_KEY, b"%d" % format.VERSION)
    except lmdb.Error as error:
        raise StoreError(f"cannot create the journal: {error}") from None
    draft.rename(path)
