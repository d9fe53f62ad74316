"""What the journal's writer is given to commit."""

from collections.abc import Sequence
from typing import Self

from simvenue.codecs.records import Record, Snapshot, encode
from simvenue.codecs.value import Value
from simvenue.store import format


class Entry(Value, frozen=True):
    """A record, encoded by its actor so that the writer has only to put it."""

    actor: str
    recipients: tuple[str, ...]
    record: bytes
    snapshot: bytes | None

    @classmethod
    def of(cls, record: Record, snapshot: Snapshot | None = None) -> Self:
        return cls(
            record.actor,
            tuple(record.routes),
            format.seal(encode(record)),
            format.seal(encode(snapshot)) if snapshot else None,
        )


class Upkeep(Value, frozen=True):
    """One short transaction that adds no record. An empty one only lets its driver pause."""

    puts: Sequence[tuple[bytes, bytes]] = ()
    deletes: Sequence[bytes] = ()
    by_piece: bool = False  # each key stands for one piece, and not for a whole value
