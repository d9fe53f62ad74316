"""The journal: every actor's records in one order, with an index by actor and by recipient."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice, repeat, takewhile
from pathlib import Path
from typing import Self, TypeVar

from simvenue.codecs import records as values
from simvenue.codecs.records import Base, Delivery, Horizon, Record, Snapshot
from simvenue.store import format
from simvenue.store.changes import Entry, Upkeep
from simvenue.store.environment import Environment
from simvenue.store.errors import DamagedError, PrunedError
from simvenue.store.format import decoded

T = TypeVar("T")

SNAPSHOTS_KEPT = 2

_KEYS_PER_READ = 256
_CHECKED_RECORDS = 10_000
_CHECKED_BYTES = 32 * 2**20
_LONGEST_PREFIX = 500  # LMDB refuses keys over 511 bytes

_index_prefixes = lru_cache(maxsize=4096)(format.index_prefixes)


class Journal:
    """Positions count from 1, without gaps after the horizon. Readers see what is committed.

    The horizon may move at any time. Whatever iterates passes over the records that it takes.
    """

    environment_type = Environment  # chaos has one that fails on demand

    def __init__(
        self, path: Path, *, readonly: bool = False, sync: bool = True, max_bytes: int | None = None
    ) -> None:
        self._env = self.environment_type(path, readonly=readonly, sync=sync, max_bytes=max_bytes)
        self.path = path
        self.size_bytes = self._env.size_bytes
        self.max_bytes = max_bytes
        self.used_bytes = self._env.used_bytes
        self.copy_to = self._env.copy_to
        self.syncs = self._env.syncs
        self.check_pages = self._env.check_pages
        self.watch_readers = self._env.watch_readers
        self.close = self._env.close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def before_each_sync(self, call: Callable[[], object]) -> None:
        """It is called on the thread that commits, once that has only the disk to wait for."""
        self._env.before_sync = call

    def append(self, first: int, entries: Sequence[Entry], *, limited: bool = True) -> None:
        """Commit entries at `first` and the positions after it."""
        puts: list[tuple[bytes, bytes]] = []
        snapshots: dict[bytes, tuple[bytes, bytes]] = {}
        for position, entry in enumerate(entries, first):
            ending = format.key(b"", position)
            puts.append((format.RECORDS + ending, entry.record))
            for prefix in _index_prefixes(entry.actor, entry.recipients):
                puts.append((prefix + ending, b""))
            if entry.snapshot is not None:
                prefix = format.snapshot_prefix(entry.actor)
                snapshots[prefix] = (format.key(prefix, position), entry.snapshot)
        outdated = [
            format.key(prefix, position)
            for prefix in snapshots
            for position in list(self.positions(prefix, 0))[: 1 - SNAPSHOTS_KEPT]
        ]
        self._env.commit([*puts, *snapshots.values()], outdated, limited=limited)

    def keep_up(self, upkeep: Upkeep) -> None:
        """Only by the thread that appends. It is allowed at the size limit."""
        if upkeep.by_piece:
            self._env.commit(upkeep.puts, upkeep.deletes, limited=False, by_piece=True)
        elif upkeep.puts or upkeep.deletes:
            replaced = [key for key, _ in upkeep.puts]
            self._env.commit(upkeep.puts, [*upkeep.deletes, *replaced], limited=False)
            self._env.unmap_pages()

    def head(self) -> int:
        """The position of the last record."""
        with self._env.reading() as cursor:
            horizon = self._horizon(cursor.get(format.HORIZON_KEY)).position
            cursor.set_range(format.key(format.RECORDS, format.LAST_POSITION))
            if cursor.prev() and cursor.key().startswith(format.RECORDS):
                return max(format.position_of(cursor.key()), horizon)
        return horizon

    def horizon(self) -> Horizon:
        return self._horizon(self._get(format.HORIZON_KEY))

    def bases(self) -> tuple[Horizon, dict[str, Base]]:
        """The horizon, and every actor that has a record before it, as they were together."""
        with self._env.reading() as cursor:
            horizon = self._horizon(cursor.get(format.HORIZON_KEY))
            names = self._based(self._env.get(cursor, format.BASED_KEY)) if horizon.position else []
            found = {name: self._env.get(cursor, format.base_key(name)) for name in names}
        return horizon, {name: self._base(name, value) for name, value in found.items()}

    def record(self, position: int) -> Record:
        """Raises PrunedError for one that is not after the horizon."""
        return self._record(position, values.decode_record)

    def records(self, after: int = 0) -> Iterator[tuple[int, Record]]:
        """Up to the head as it is when the first is read."""
        yield from self._kept(range(max(after, self.horizon().position) + 1, self.head() + 1))

    def stream(self, actor: str, after: int = 0) -> Iterator[tuple[int, Record]]:
        after = max(after, self.horizon().position)
        yield from self._kept(self.positions(format.stream_prefix(actor), after))

    def stream_backwards(self, actor: str, start: int, after: int) -> Iterator[tuple[int, Record]]:
        """From `start` down. Raises PrunedError at a record that is pruned and still indexed."""
        prefix = format.stream_prefix(actor)
        while True:
            with self._env.reading() as cursor:
                beyond = cursor.set_range(format.key(prefix, start + 1))
                key = cursor.key() if (cursor.prev() if beyond else cursor.last()) else b""
            if not key.startswith(prefix) or (position := format.position_of(key)) <= after:
                return
            yield position, self.record(position)
            start = position - 1

    def has(self, key: bytes) -> bool:
        with self._env.reading() as cursor:
            return cursor.set_key(key)

    def has_stream(self, actor: str) -> bool:
        prefix = format.stream_prefix(actor)
        return len(prefix) < _LONGEST_PREFIX and (
            any(self.positions(prefix, 0)) or self._get(format.base_key(actor)) is not None
        )

    def inbox(self, recipient: str, after: Mapping[str, int]) -> Iterator[Delivery]:
        """What the given senders addressed to the recipient after these positions, in order."""
        by_sender = [
            zip(self.positions(format.inbox_prefix(recipient, sender), position), repeat(sender))
            for sender, position in after.items()
        ]
        for position, sender in heapq.merge(*by_sender):
            record = self.remains(position, values.decode_record)
            if record is not None and recipient in record.routes:
                yield record.delivery(position, recipient)
            elif self.is_addressed(recipient, sender, position):  # or else pruned meanwhile
                raise self.missing(f"the record at position {position}")

    def snapshots(self, actor: str, after: int = 0) -> Iterator[tuple[int, Snapshot]]:
        """The newest first, and the actor's base last. One stored too late for it is left out."""
        prefix = format.snapshot_prefix(actor)
        for position in reversed(list(self.positions(prefix, max(after, self.horizon().position)))):
            value = self._get(format.key(prefix, position))
            if value is not None:  # a running venue may have replaced it since
                what = f"the snapshot at position {position}"
                yield position, self._decode(value, values.decode_snapshot, what)
        if self.horizon().position > after and actor in self._based(self._get(format.BASED_KEY)):
            base = self._base(actor, self._get(format.base_key(actor)))
            if base.position > after:
                yield base.position, base.snapshot

    def check_newest(self) -> None:
        """Look for damage in as many of the latest records as can be read in a moment."""
        head, budget = self.head(), _CHECKED_BYTES
        with suppress(PrunedError):
            for position in range(head, max(head - _CHECKED_RECORDS, 0), -1):
                budget -= self.size_of(position)
                if budget < 0:
                    return

    def is_indexed(self, position: int, record: Record) -> bool:
        prefixes = format.index_prefixes(record.actor, record.routes)
        keys = (format.key(prefix, position) for prefix in prefixes)
        return None not in map(self._get, keys) or position <= self.horizon().position

    def first_addressed(self, recipient: str, sender: str) -> int:
        """The position of the oldest such record that is kept, or 0."""
        return next(self.positions(format.inbox_prefix(recipient, sender), 0), 0)

    def is_addressed(self, recipient: str, sender: str, position: int) -> bool:
        return self._get(format.key(format.inbox_prefix(recipient, sender), position)) is not None

    def size_of(self, position: int) -> int:
        return self._record(position, len)

    def remains(self, position: int, decode: Callable[[memoryview], T]) -> T | None:
        """The record, its remnant, or nothing."""
        value = self._get(format.key(format.RECORDS, position))
        what = f"the record at position {position}"
        return None if value is None else self._decode(value, decode, what)

    def missing(self, what: str) -> DamagedError:
        return DamagedError(self.path, f"{what} is missing")

    def prefixes(self, index: bytes) -> Iterator[bytes]:
        """Of each stream, each inbox, or each value's further pieces."""
        start = index
        while True:
            with self._env.reading() as cursor:
                if not (cursor.set_range(start) and cursor.key().startswith(index)):
                    return
                prefix = format.prefix_of(cursor.key())
            yield prefix
            start = format.key(prefix, format.LAST_POSITION)

    def positions(self, prefix: bytes, after: int) -> Iterator[int]:
        while True:
            with self._env.reading() as cursor:
                if not cursor.set_range(format.key(prefix, after + 1)):
                    return
                keys = takewhile(lambda key: key.startswith(prefix), cursor.iternext(values=False))
                positions = [format.position_of(key) for key in islice(keys, _KEYS_PER_READ)]
            yield from positions
            if len(positions) < _KEYS_PER_READ:
                return
            after = positions[-1]

    def _kept(self, positions: Iterable[int]) -> Iterator[tuple[int, Record]]:
        horizon = 0
        for position in positions:
            try:
                if position > horizon:
                    yield position, self.record(position)
            except PrunedError:
                horizon = self.horizon().position

    def _get(self, key: bytes) -> bytes | None:
        with self._env.reading() as cursor:
            return self._env.get(cursor, key)

    def _record(self, position: int, decode: Callable[[memoryview], T]) -> T:
        with self._env.reading() as cursor:
            horizon = self._horizon(cursor.get(format.HORIZON_KEY)).position
            value = self._env.get(cursor, format.key(format.RECORDS, position))
        if position <= horizon:
            raise PrunedError(position, horizon)
        return self._decode(value, decode, f"the record at position {position}")

    def _horizon(self, value: bytes | None) -> Horizon:
        if value is None:
            return Horizon()
        return self._decode(value, values.decode_horizon, "the horizon")

    def _based(self, value: bytes | None) -> list[str]:
        return self._decode(value, values.decode_names, "the list of bases")

    def _base(self, actor: str, value: bytes | None) -> Base:
        return self._decode(value, values.decode_base, f"the base of {actor}")

    def _decode(self, value: bytes | None, decode: Callable[[memoryview], T], what: str) -> T:
        if value is None:
            raise self.missing(what)
        return decoded(self.path, value, decode, what)
