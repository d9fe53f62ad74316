"""An actor's past: the fold of its records, and how it is rebuilt from the journal."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Generic, Protocol, Self

from simvenue.actors.core import S, State
from simvenue.codecs.records import Delivery, Draft, Record, Snapshot, encode


class Log(Protocol):
    """The journal as actors read it. Each call sees every record submitted before it."""

    def snapshots(self, actor: str, after: int = 0) -> Iterator[tuple[int, Snapshot]]: ...

    def stream(self, actor: str, after: int = 0) -> Iterator[tuple[int, Record]]: ...

    def inbox(self, recipient: str, after: Mapping[str, int]) -> Iterator[Delivery]: ...

    def first_addressed(self, recipient: str, sender: str) -> int: ...


class BrokenStreamError(Exception):
    """An actor's records do not follow on from each other."""


@dataclass
class History(Generic[S]):
    state: S
    epoch: int = 0
    index: int = 0
    consumed: dict[str, int] = field(default_factory=dict)
    events_since_snapshot: int = 0

    @classmethod
    def of(cls, state_type: type[S], snapshot: Snapshot) -> Self:
        state = state_type.load(snapshot.state)
        return cls(state, snapshot.epoch, snapshot.index, dict(snapshot.consumed))

    def fold(self, record: Record) -> None:
        if record.index != self.index + 1 or record.epoch < self.epoch:
            raise BrokenStreamError(
                f"record {record.index} of {record.actor}, epoch {record.epoch}, comes after"
                f" record {self.index}, epoch {self.epoch}"
            )
        for event in record.events:
            self.state.apply(event)
        self.advance(record)

    def advance(self, record: Record) -> None:
        """Note a record whose events are already applied."""
        self.epoch, self.index = record.epoch, record.index
        self.consumed.update(record.consumed)
        self.events_since_snapshot += len(record.events)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.epoch, self.index, dict(self.consumed), self.state.dump())

    def draft(self) -> Draft:
        return Draft(self.epoch, self.index, dict(self.consumed), self.state.dump_in_parts())


def restore(log: Log, actor: str, state_type: type[S]) -> History[S]:
    """The newest snapshot and the records after it. An actor with neither starts empty."""
    position, snapshot = next(log.snapshots(actor), (0, None))
    while True:
        history = History.of(state_type, snapshot) if snapshot else History(state_type())
        broken = None
        try:
            for at, record in log.stream(actor, position):
                history.fold(record)
                position = at
        except BrokenStreamError as error:
            broken = error
        # Records that were pruned meanwhile have left a later snapshot in their place.
        position, snapshot = next(log.snapshots(actor, position), (0, None))
        if snapshot is None:
            if broken:
                raise broken
            return history


def digest(state: State) -> int:
    return zlib.crc32(encode(state.summary()))
