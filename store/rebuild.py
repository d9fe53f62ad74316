"""Writes a new journal from another's bases and records. The indexes and snapshots are its own."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from simvenue.codecs.records import Base, Horizon, Snapshot, encode
from simvenue.store import format
from simvenue.store.changes import Entry
from simvenue.store.environment import Environment

_BYTES_PER_COMMIT = 2 * 2**20
_BYTES_PER_KEY = 100  # in memory


class Rebuild:
    """Call `begin`, `add` for each record in order, and `finish`. Nothing is synced."""

    def __init__(self, path: Path) -> None:
        self._env = Environment(path, readonly=False, sync=False, max_bytes=None)
        self._horizon = Horizon()
        self._puts: list[tuple[bytes, bytes]] = []
        self._size = 0
        self._last: dict[str, int] = {}  # the position of each actor's last record
        self.close = self._env.close

    def begin(self, horizon: Horizon, bases: Mapping[str, Base]) -> None:
        self._horizon = horizon
        if horizon != Horizon():
            self._put_value(format.HORIZON_KEY, horizon)
            self._put_value(format.BASED_KEY, sorted(bases))
        for actor, base in bases.items():
            self._put_value(format.base_key(actor), base)

    def add(self, position: int, entry: Entry) -> None:
        stream, *prefixes = format.index_prefixes(entry.actor, entry.recipients)
        if position > self._horizon.position:
            self._last[entry.actor] = position
        # A sweep that was cut short finds by the streams what it has yet to look at.
        if position > self._horizon.position or not self._horizon.swept:
            prefixes.append(stream)
        for prefix in prefixes:
            self._put(format.key(prefix, position), b"")
        self._put(format.key(format.RECORDS, position), entry.record)

    def finish(self, snapshots: Iterable[tuple[str, Snapshot]]) -> None:
        """Each is of an actor as of its last record."""
        for actor, snapshot in snapshots:
            if position := self._last.get(actor):
                self._put_value(format.key(format.snapshot_prefix(actor), position), snapshot)
        self._commit()

    def _put_value(self, key: bytes, value: object) -> None:
        self._put(key, format.seal(encode(value)))

    def _put(self, key: bytes, value: bytes) -> None:
        self._puts.append((key, value))
        self._size += _BYTES_PER_KEY + len(value)
        if self._size >= _BYTES_PER_COMMIT:
            self._commit()

    def _commit(self) -> None:
        self._env.commit(self._puts, ())
        self._puts, self._size = [], 0
