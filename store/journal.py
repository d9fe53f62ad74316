"""The journal: every actor's records in one order, with an index by actor and by recipient."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, takewhile
from pathlib import Path
from typing import Self, TypeVar

import msgspec

from simvenue.codecs.records import Delivery, Record, Snapshot, decode_record, decode_snapshot
from simvenue.codecs.records import encode as encode_value
from simvenue.codecs.value import Value
from simvenue.store import format
from simvenue.store.environment import Environment
from simvenue.store.errors import DamagedError

T = TypeVar("T")

_KEYS_PER_READ = 256
_SNAPSHOTS_KEPT = 2
_CHECKED_RECORDS = 10_000
_CHECKED_BYTES = 32 * 2**20
_LONGEST_PREFIX = 500  # LMDB refuses keys over 511 bytes


class Entry(Value, frozen=True):
    """A record, encoded by its actor's thread so that the writer has only to put it."""

    actor: str
    recipients: tuple[str, ...]
    record: bytes
    snapshot: bytes | None

    @classmethod
    def of(cls, record: Record, snapshot: Snapshot | None = None) -> Self:
        return cls(
            record.actor,
            tuple(record.routes),
            format.seal(encode_value(record)),
            format.seal(encode_value(snapshot)) if snapshot else None,
        )


class Journal:
    """Positions count from 1, without gaps. Readers see what is committed."""

    def __init__(
        self, path: Path, *, readonly: bool = False, sync: bool = True, max_bytes: int | None = None
    ) -> None:
        self._env = Environment(path, readonly=readonly, sync=sync, max_bytes=max_bytes)
        self.path = path
        self.size_bytes = self._env.size_bytes
        self.syncs = self._env.syncs
        self.check_pages = self._env.check_pages
        self.close = self._env.close

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def append(self, first: int, entries: Sequence[Entry]) -> None:
        """Commit entries at `first` and the positions after it."""
        puts: list[tuple[bytes, bytes]] = []
        snapshots: dict[bytes, tuple[bytes, bytes]] = {}
        for position, entry in enumerate(entries, first):
            puts.append((format.key(format.RECORDS, position), entry.record))
            for prefix in _indexes(entry.actor, entry.recipients):
                puts.append((format.key(prefix, position), b""))
            if entry.snapshot is not None:
                prefix = format.snapshot_prefix(entry.actor)
                snapshots[prefix] = (format.key(prefix, position), entry.snapshot)
        outdated = [
            format.key(prefix, position)
            for prefix in snapshots
            for position in list(self._positions(prefix, 0))[: 1 - _SNAPSHOTS_KEPT]
        ]
        self._env.commit([*puts, *snapshots.values()], outdated)

    def head(self) -> int:
        """The position of the last record."""
        with self._env.reading() as cursor:
            cursor.set_range(format.key(format.RECORDS, format.LAST_POSITION))
            if cursor.prev() and cursor.key().startswith(format.RECORDS):
                return format.position_of(cursor.key())
        return 0

    def record(self, position: int) -> Record:
        return self._record(position, decode_record)

    def records(self, after: int = 0) -> Iterator[tuple[int, Record]]:
        """Up to the head as it is when the first is read."""
        for position in range(after + 1, self.head() + 1):
            yield position, self.record(position)

    def stream(self, actor: str, after: int = 0) -> Iterator[tuple[int, Record]]:
        for position in self._positions(format.stream_prefix(actor), after):
            yield position, self.record(position)

    def has_stream(self, actor: str) -> bool:
        prefix = format.stream_prefix(actor)
        return len(prefix) < _LONGEST_PREFIX and any(self._positions(prefix, 0))

    def inbox(self, recipient: str, after: Mapping[str, int]) -> Iterator[Delivery]:
        """What the given senders addressed to the recipient after these positions, in order."""
        by_sender = [
            self._positions(format.inbox_prefix(recipient, sender), position)
            for sender, position in after.items()
        ]
        for position in heapq.merge(*by_sender):
            yield self.record(position).delivery(position, recipient)

    def snapshots(self, actor: str) -> Iterator[tuple[int, Snapshot]]:
        """The newest first."""
        prefix = format.snapshot_prefix(actor)
        for position in reversed(list(self._positions(prefix, 0))):
            value = self._get(prefix, position)
            if value is not None:  # a running venue may have replaced it since
                yield position, self._decode(value, decode_snapshot, "snapshot", position)

    def check_newest(self) -> None:
        """Look for damage in as many of the latest records as can be read in a moment."""
        head, budget = self.head(), _CHECKED_BYTES
        for position in range(head, max(head - _CHECKED_RECORDS, 0), -1):
            budget -= len(self._record(position, bytes))
            if budget < 0:
                return

    def is_indexed(self, position: int, record: Record) -> bool:
        prefixes = _indexes(record.actor, record.routes)
        return all(self._get(prefix, position) is not None for prefix in prefixes)

    def _positions(self, prefix: bytes, after: int) -> Iterator[int]:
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

    def _get(self, prefix: bytes, position: int) -> bytes | None:
        with self._env.reading() as cursor:
            return cursor.get(format.key(prefix, position))

    def _record(self, position: int, decode: Callable[[bytes], T]) -> T:
        value = self._get(format.RECORDS, position)
        if value is None:
            raise DamagedError(self.path, f"the record at position {position} is missing")
        return self._decode(value, decode, "record", position)

    def _decode(self, value: bytes, decode: Callable[[bytes], T], noun: str, position: int) -> T:
        try:
            return decode(format.unseal(value))
        except (ValueError, msgspec.DecodeError) as error:
            cause = f"the {noun} at position {position} is unreadable: {error}"
            raise DamagedError(self.path, cause) from None


def _indexes(actor: str, recipients: Iterable[str]) -> list[bytes]:
    return [format.stream_prefix(actor), *(format.inbox_prefix(each, actor) for each in recipients)]
