"""Makes a data folder that is another as of a position. Any prefix of a journal is a venue."""

import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from simvenue.actors.history import History, digest
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import SUPERVISOR, Protocol
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.session import Disconnected
from simvenue.codecs.events.supervisor import Forked
from simvenue.codecs.records import Record, encode
from simvenue.codecs.value import Event
from simvenue.ops.backup import back_up, require_absent
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.replay import Replay
from simvenue.store import format
from simvenue.store.changes import Entry, Upkeep
from simvenue.store.drafts import loose_pieces
from simvenue.store.journal import Journal

_KEYS_PER_COMMIT = 50_000
_INDEXES = (format.STREAMS, format.INBOXES, format.snapshot_prefix("")[:1])


class Resumption(Struct):
    """What a member's client must know. None is a number that its protocol does not keep."""

    session: str
    protocol: str
    was_logged_on: bool
    next_in: int | None
    next_out: int | None
    last_message_id: str | None  # of MMTP's IN path
    live_orders: int


class Fork(Struct):
    position: int
    market_time_ns: int
    business_day: date
    sessions: list[Resumption]


def fork(source: DataFolder, position: int | None, destination: Path) -> Fork:
    """Without a position, as of the last record."""
    require_absent(destination)
    if source.path.resolve() in destination.resolve().parents:
        raise UserError(f"{destination} is inside {source.path}, which must stay as it is")
    with Journal(source.journal, readonly=True) as journal:
        _check(journal, position)  # before the cost of a copy
    try:
        prefix = f"{destination.name}.partial-"
        with tempfile.TemporaryDirectory(prefix=prefix, dir=destination.parent) as scratch:
            draft = DataFolder(Path(scratch, "draft"))
            back_up(source, draft.path)
            draft.flow_halts.unlink(missing_ok=True)  # it is of the end, not of the position
            if draft.certifications.exists():  # a run may rest on records that are about to go
                shutil.rmtree(draft.certifications)
            with Journal(draft.journal) as journal:
                made = _rewind(journal, _check(journal, position))
            require_absent(destination)
            draft.path.rename(destination)
    except OSError as error:
        raise UserError(f"cannot make {destination}: {error.strerror or error}") from None
    return made


def _check(journal: Journal, position: int | None) -> int:
    head, horizon = journal.head(), journal.horizon().position
    if head == horizon:
        raise UserError("the journal holds no record to carry on from")
    if position is not None and position > head:
        raise UserError(f"the journal ends at position {head}")
    if position is not None and position <= horizon:
        raise UserError(f"the journal is pruned: the earliest position is {horizon + 1}")
    return position or head


def _rewind(journal: Journal, position: int) -> Fork:
    _drop_after(journal, position)
    replay = Replay(journal)
    for at, record in replay.records(position):
        replay.fold(at, record)
    histories, at_ns = replay.histories, journal.record(position).at_ns
    supervisor: SupervisorState = histories[SUPERVISOR].state
    assert supervisor.clock is not None  # the first record sets it
    market_ns = max(at_ns + supervisor.clock.offset_ns, supervisor.clock.market_ns)
    if supervisor.forked is not None:
        market_ns = supervisor.forked.market_ns
    made = Fork(position, market_ns, supervisor.clock.day, list(_resumptions(histories)))
    entries = [
        _entry(actor, history, event, at_ns)
        for actor, history in histories.items()
        if (event := _parting(history.state, Forked(position, market_ns)))
    ]
    journal.append(position + 1, entries)
    return made


def _drop_after(journal: Journal, position: int) -> None:
    prefixes = [format.RECORDS, *(each for index in _INDEXES for each in journal.prefixes(index))]
    keys = (format.key(each, at) for each in prefixes for at in journal.positions(each, position))
    while batch := list(islice(keys, _KEYS_PER_COMMIT)):
        journal.keep_up(Upkeep(deletes=batch))
    for upkeep in loose_pieces(journal):  # a new snapshot may come to one's position
        journal.keep_up(upkeep)
    if (horizon := journal.horizon()).today > position:
        earlier = encode(replace(horizon, today=position))
        journal.keep_up(Upkeep([(format.HORIZON_KEY, format.seal(earlier))]))


def _parting(state: object, forked: Forked) -> Event | None:
    """What keeps an actor from taking the next start for a failure, or for a later day."""
    match state:
        case SupervisorState():
            return forked
        case UnitState():
            # It takes the commands that were on their way before it hears the time. Until then
            # its clock is so far back that nothing is due, however late the start.
            return replace(state.clock, market_ns=forked.market_ns, offset_ns=-forked.market_ns)
        # Market data has no orders, and its own disconnection ends its subscriptions.
        case SessionState(connection=int()) if state.protocol != Protocol.MEFF_MD:
            return Disconnected("the journal was forked", sweep_ns=None)
    return None


def _entry(actor: str, history: History[Any], event: Event, at_ns: int) -> Entry:
    history.state.apply(event)
    index, state_digest = history.index + 1, digest(history.state)
    record = Record(actor, history.epoch, index, at_ns, {}, [event], {}, state_digest)
    history.advance(record)
    return Entry.of(record, history.snapshot())


def _resumptions(histories: dict[str, History[Any]]) -> Iterator[Resumption]:
    units = [each.state for each in histories.values() if isinstance(each.state, UnitState)]
    for name, state in sorted((name, each.state) for name, each in histories.items()):
        if not isinstance(state, SessionState):
            continue
        live = sum(len(unit.live_orders(name)) for unit in units)
        numbers: tuple[int | None, int | None, str | None] = (state.next_in, state.next_out, None)
        if state.protocol == Protocol.MMTP:
            numbers = (None, None, state.last_in_id)
        elif state.protocol == Protocol.MEFF_BINARY:
            numbers = (None, state.next_out, None)
        elif state.protocol in (Protocol.MEFF_FIX, Protocol.MEFF_MD):
            numbers = (state.next_in, state.next_sequence, None)
        if state.protocol or live:
            yield Resumption(name, state.protocol, state.connection is not None, *numbers, live)
