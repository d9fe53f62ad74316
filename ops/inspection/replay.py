"""Rebuilds every actor from the journal's first record, using no config and no snapshot."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from simvenue.actors.casting import STATE_TYPES
from simvenue.actors.history import BrokenStreamError, History, digest
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.views import BookView, view_book
from simvenue.codecs.events.session import LagEnded
from simvenue.codecs.records import Record, Snapshot
from simvenue.ops.errors import UserError
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal


class Replay:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._supervisor = History(SupervisorState())
        self.histories: dict[str, History[Any]] = {SUPERVISOR: self._supervisor}

    def fold(self, position: int, record: Record) -> History[Any]:
        try:
            if record.actor not in self.histories:
                kind = self._supervisor.state.wards[record.actor].kind
                self.histories[record.actor] = History(STATE_TYPES[kind]())
            history = self.histories[record.actor]
            history.fold(record)
        except (BrokenStreamError, LookupError) as error:
            cause = f"the record at position {position} does not follow from those before it"
            raise DamagedError(self._journal.path, f"{cause}: {error}") from None
        return history


def book_at(journal: Journal, symbol: str, position: int | None, depth: int) -> BookView:
    head = journal.head()
    if position is not None and position > head:
        raise UserError(f"the journal ends at position {head}")
    replay = Replay(journal)
    for at, record in journal.records():
        if position is not None and at > position:
            break
        replay.fold(at, record)
    for name, history in replay.histories.items():
        if isinstance(history.state, UnitState) and symbol in history.state.books:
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


def verify(journal: Journal) -> list[Verdict]:
    """Holds the rebuilt state against each record's digest and each snapshot.

    Also checks the indexes, and that no actor took a record twice or out of order,
    unless a lost tail sent it back.
    """
    journal.check_pages()
    replay = Replay(journal)
    verdicts: dict[str, Verdict] = {}
    snapshots: dict[str, dict[int, Snapshot]] = {}
    addressed: defaultdict[tuple[str, str], list[int]] = defaultdict(list)
    for position, record in journal.records():
        actor = record.actor
        if actor not in verdicts:
            verdicts[actor], snapshots[actor] = Verdict(actor), dict(journal.snapshots(actor))
        before = dict(replay.histories[actor].consumed) if actor in replay.histories else {}
        verdict, history = verdicts[actor], replay.fold(position, record)
        verdict.records += 1
        if digest(history.state) != record.digest:
            verdict.fault(position, "the rebuilt state does not have the recorded digest")
        if (snapshot := snapshots[actor].pop(position, None)) is not None:
            verdict.snapshots += 1
            if History.of(type(history.state), snapshot).snapshot() != history.snapshot():
                verdict.fault(position, "the rebuilt state differs from the snapshot")
        if not journal.is_indexed(position, record):
            verdict.fault(position, "the record is missing from an index")
        for recipient in record.routes:
            addressed[recipient, actor].append(position)
        for sender, through in record.consumed.items():
            in_order = through > before.get(sender, 0) and _has(addressed[actor, sender], through)
            if not in_order and not any(isinstance(each, LagEnded) for each in record.events):
                verdict.fault(position, f"it takes position {through}, not due from {sender}")
    return list(verdicts.values())


def _has(positions: list[int], position: int) -> bool:
    at = bisect_left(positions, position)
    return positions[at : at + 1] == [position]
