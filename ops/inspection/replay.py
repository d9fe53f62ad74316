"""Rebuilds every actor from the oldest record that is kept, using no config.

It starts from nothing, or in a pruned journal from the bases, and uses no later snapshot.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import msgspec

from simvenue.actors.core import State
from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.history import BrokenStreamError, History, digest
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.views import BookView, view_book
from simvenue.codecs.events.session import LagEnded
from simvenue.codecs.records import Record, Snapshot, decode_outline
from simvenue.ops.errors import UserError
from simvenue.store.errors import DamagedError, PrunedError
from simvenue.store.journal import Journal
from simvenue.store.pruning import check_remnants
from simvenue.store.salvage import Salvage


class Replay:
    def __init__(self, journal: Journal | Salvage) -> None:
        self._journal = journal
        self.began_at, self.bases = journal.bases()
        self.horizon = self.began_at.position
        self.histories: dict[str, History[Any]] = {}
        for actor in (SUPERVISOR, *self.bases):
            try:
                state_type, base = self._state_type(actor), self.bases.get(actor)
                history = History.of(state_type, base.snapshot) if base else History(state_type())
            except (msgspec.DecodeError, LookupError) as error:
                cause = f"the base of {actor} cannot be loaded: {error}"
                raise DamagedError(journal.path, cause) from None
            self.histories[actor] = history

    def records(self, last: int) -> Iterator[tuple[int, Record]]:
        """Raises PrunedError if a running venue's pruning overtakes it."""
        for position in range(self.horizon + 1, last + 1):
            yield position, self._journal.record(position)

    def fold(self, position: int, record: Record) -> History[Any]:
        try:
            if record.actor not in self.histories:
                self.histories[record.actor] = History(self._state_type(record.actor)())
            history = self.histories[record.actor]
            history.fold(record)
        except (BrokenStreamError, LookupError) as error:
            cause = f"the record at position {position} does not follow from those before it"
            raise DamagedError(self._journal.path, f"{cause}: {error}") from None
        return history

    def _state_type(self, actor: str) -> type[State]:
        if actor == SUPERVISOR:
            return SupervisorState
        return STATE_TYPES[self.histories[SUPERVISOR].state.actors[actor].kind]


def book_at(journal: Journal, symbol: str, position: int | None, depth: int) -> BookView:
    while True:
        replay, head = Replay(journal), journal.head()
        if position is not None and position > head:
            raise UserError(f"the journal ends at position {head}")
        if position is not None and position < replay.horizon:
            raise UserError(f"the journal is pruned: the earliest position is {replay.horizon}")
        with suppress(PrunedError):
            for at, record in replay.records(position or head):
                replay.fold(at, record)
            break
    for name, history in replay.histories.items():
        if isinstance(history.state, UnitState) and symbol in history.state.books:
            history.state.indexes()
            return view_book(name, history.state, history.state.books[symbol], depth)
    raise UserError(f"there is no instrument {symbol!r} at position {position or head}")


@dataclass
class Verdict:
    actor: str
    records: int = 0
    snapshots: int = 0
    problem: str = ""  # the first, from which any others follow

    def fault(self, position: int, problem: str) -> None:
        self.problem = self.problem or f"at position {position}, {problem}"


@dataclass
class Verification:
    """What was checked. There are fewer records than positions if pruning overtook the check."""

    pages: int
    first: int
    last: int = 0
    bases: int = 0
    remnants: int = 0
    verdicts: dict[str, Verdict] = field(default_factory=dict)


def verify(journal: Journal) -> list[Verdict]:
    return list(verification_of(journal).verdicts.values())


def verification_of(journal: Journal) -> Verification:
    """Holds the rebuilt state against each record's digest and each snapshot.

    Also checks the pages, the indexes, what pruning has kept, and that no actor took a record
    twice or out of order, unless a lost tail sent it back.
    """
    pages, horizon = journal.check_pages(), journal.horizon()
    check_remnants(journal)
    done = Verification(pages, horizon.position + 1, remnants=horizon.position - horizon.removed)
    while True:
        with suppress(PrunedError):  # it goes on from the new bases
            _verify_from_the_bases(journal, done)
            return done


def _verify_from_the_bases(journal: Journal, done: Verification) -> None:
    replay, verdicts = Replay(journal), done.verdicts
    done.bases, done.last = len(replay.bases), journal.head()
    snapshots: dict[str, dict[int, Snapshot]] = {}
    last_addressed: dict[tuple[str, str], int] = {}

    def was_addressed(recipient: str, sender: str, position: int) -> bool:
        latest = last_addressed.get((recipient, sender), replay.horizon)
        if position > replay.horizon and position >= latest:
            return position == latest
        if position > replay.horizon:
            sent = journal.remains(position, decode_outline)
            kept = sent is not None and sent.actor == sender and recipient in sent.routes
        else:
            base = replay.bases.get(recipient)
            dropped = base is not None and position <= base.dropped.get(sender, 0)
            kept = dropped or journal.is_addressed(recipient, sender, position)
        return kept or journal.horizon() != replay.began_at

    for actor, base in replay.bases.items():
        verdict = verdicts.setdefault(actor, Verdict(actor))
        if digest(replay.histories[actor].state) != base.digest:
            verdict.fault(base.position, "the base does not have the recorded digest")
    for position, record in replay.records(done.last):
        actor = record.actor
        if actor not in snapshots:
            verdicts.setdefault(actor, Verdict(actor))
            snapshots[actor] = dict(journal.snapshots(actor))
        before = dict(replay.histories[actor].consumed) if actor in replay.histories else {}
        verdict, history = verdicts[actor], replay.fold(position, record)
        verdict.records += 1
        if digest(history.state) != record.digest:
            verdict.fault(position, "the rebuilt state does not have the recorded digest")
        if (snapshot := snapshots[actor].pop(position, None)) is not None:
            verdict.snapshots += 1
            if _stored_anew(History.of(type(history.state), snapshot)) != _stored_anew(history):
                verdict.fault(position, "the rebuilt state differs from the snapshot")
        if not journal.is_indexed(position, record):
            verdict.fault(position, "the record is missing from an index")
        for recipient in record.routes:
            last_addressed[recipient, actor] = position
        for sender, through in record.consumed.items():
            in_order = through > before.get(sender, 0) and was_addressed(actor, sender, through)
            if not in_order and not any(isinstance(each, LagEnded) for each in record.events):
                verdict.fault(position, f"it takes position {through}, not due from {sender}")


def _stored_anew(history: History[Any]) -> Snapshot:
    """With all of it decoded, which checks it and gives it the fields of this version."""
    if isinstance(history.state, UnitState):
        history.state.decode_some(history.state.size())
    return history.snapshot()
