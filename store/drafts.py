"""Stores snapshots a little at a time, so that no order waits for a whole one.

A snapshot exists once its first piece does, so that one is written last and removed first. Pieces
without it are loose: no reader looks at them, and the next work clears them away.
"""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

from simvenue.codecs.records import Draft, Snapshot, encode
from simvenue.store import format
from simvenue.store.changes import Upkeep
from simvenue.store.journal import SNAPSHOTS_KEPT, Journal

T = TypeVar("T")

_PIECES_PER_COMMIT = 128
_EMPTY_STATE = encode(b"")
_LONG_STATE, _LENGTH_BYTES = b"\xc6", 4  # MessagePack's bin 32


class Drafts:
    """Any thread may add. Only one may work, and it gives each upkeep to the journal in turn."""

    def __init__(self, journal: Journal, flush: Callable[[], None]) -> None:
        self._journal, self._flush = journal, flush
        self._waiting: dict[str, tuple[int, Draft]] = {}
        self._cut_short = True  # the last snapshot may have been, even in an earlier process

    def add(self, actor: str, position: int, draft: Draft) -> None:
        """It takes the place of an earlier one that has not been begun."""
        self._waiting[actor] = position, draft

    def work(self) -> Iterator[Upkeep]:
        """Until none is waiting. An empty upkeep is a moment to let others run."""
        if self._cut_short:
            self._cut_short = False
            yield from loose_pieces(self._journal)
        while actors := list(self._waiting):
            for actor in actors:
                self._cut_short = True
                yield from self._store(actor, *self._waiting.pop(actor))
                self._cut_short = False

    def _store(self, actor: str, position: int, draft: Draft) -> Iterator[Upkeep]:
        head = encode(Snapshot(draft.epoch, draft.index, draft.consumed, b""))
        value = bytearray(format.CRC_BYTES) + head.removesuffix(_EMPTY_STATE) + _LONG_STATE
        length_at = len(value)
        value += bytes(_LENGTH_BYTES)
        for part in draft.state:
            value += part
            if len(part) > format.PIECE_BYTES // 4:
                yield Upkeep()
        length = len(value) - length_at - _LENGTH_BYTES
        value[length_at : length_at + _LENGTH_BYTES] = length.to_bytes(_LENGTH_BYTES)
        value[: format.CRC_BYTES] = format.crc_of(memoryview(value)[format.CRC_BYTES :])

        self._flush()  # its record comes first
        prefix, size = format.snapshot_prefix(actor), format.PIECE_BYTES
        key = format.key(prefix, position)
        further = (
            (format.piece_key(key, start // size), bytes(value[start : start + size]))
            for start in range(size, len(value), size)
        )
        for batch in _batches(further):
            yield Upkeep(puts=batch, by_piece=True)
        outdated = sorted([*self._journal.positions(prefix, 0), position])[:-SNAPSHOTS_KEPT]
        # The horizon may have overtaken it, or the snapshots that are stored with their records.
        if position not in outdated and position > self._journal.horizon().position:
            heads = [format.key(prefix, each) for each in outdated]
            yield Upkeep([(key, bytes(value[:size]))], heads, by_piece=True)
        yield from loose_pieces(self._journal)


def loose_pieces(journal: Journal) -> Iterator[Upkeep]:
    """Removes them. Not while a snapshot is being stored."""
    for prefix in journal.prefixes(format.PIECES + format.SNAPSHOTS):
        if not journal.has(prefix.removeprefix(format.PIECES)):
            keys = (format.key(prefix, number) for number in journal.positions(prefix, 0))
            for batch in _batches(keys):
                yield Upkeep(deletes=batch, by_piece=True)


def _batches(items: Iterator[T]) -> Iterator[list[T]]:
    while batch := list(islice(items, _PIECES_PER_COMMIT)):
        yield batch
