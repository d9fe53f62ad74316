"""A fold of the journal from its first record, which never sees a snapshot."""

import hashlib
from collections.abc import Callable
from typing import Any

from simvenue.actors.core import State
from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.history import History
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.codecs.records import Record, encode
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.store.journal import Journal

Reader = Callable[[int, Record, State], None]  # a position, its record, and the state after it


class Replay:
    def __init__(self, venue: VenueSpec) -> None:
        self.types: dict[str, type[State]] = {n: STATE_TYPES[k] for n, k in venue.kinds.items()}
        self.types[SUPERVISOR] = SupervisorState
        self._states = {name: state_type() for name, state_type in self.types.items()}
        self._counts = dict.fromkeys(self.types, 0)
        self._position = 0
        self.readers: list[Reader] = []
        self.digest = hashlib.blake2b(digest_size=8)  # of the records so far

    def follow(self, journal: Journal) -> None:
        for position, record in journal.records(self._position):
            self._position = position
            self.digest.update(encode(record))
            self._counts[record.actor] += 1
            if record.index != self._counts[record.actor]:
                text = f"the record at position {position} forks the stream of {record.actor}"
                raise ViolationError(Invariant.RESTORED, text)
            state = self._states[record.actor]
            for event in record.events:
                state.apply(event)
            for reader in self.readers:
                reader(position, record, state)

    def check(self, actor: str, history: History[Any]) -> None:
        """The fields are compared, and not the snapshots, which might both leave one out."""
        replayed = self._states[actor]
        for state in (replayed, history.state):
            state.settle()
        for name in replayed.__struct_fields__:
            if getattr(replayed, name) != getattr(history.state, name):
                text = f"{actor} differs from its replay in {name!r}, at position {self._position}"
                raise ViolationError(Invariant.RESTORED, text)
