"""Makes a data folder that is another as of a position. Any prefix of a journal is a venue."""

import shutil
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from simvenue.actors.history import History, digest
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.session import Disconnected
from simvenue.codecs.events.supervisor import Forked
from simvenue.codecs.events.unit import StandbyCaughtUp
from simvenue.codecs.instants import Instant
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.backup import copy_files, drafting, require_absent, sync
from simvenue.ops.inspection.recovery import fold_soundly
from simvenue.ops.inspection.replay import Replay
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.descriptor import next_numbers
from simvenue.store.changes import Entry
from simvenue.store.errors import DamagedError, PrunedError
from simvenue.store.files import DATA_FILE, PRIVATE_FOLDER
from simvenue.store.rebuild import Rebuild
from simvenue.store.salvage import Salvage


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
    market_time_ns: Instant
    business_day: date
    sessions: list[Resumption]


def fork(source: DataFolder, position: int | None, destination: Path) -> Fork:
    """Without a position, as of the last record. Damage after the position does not matter."""
    require_absent(destination)
    if source.path.resolve() in destination.resolve().parents:
        raise UserError(f"{destination} is inside {source.path}, which must stay as it is")
    with Salvage(source.journal) as journal:
        try:
            while True:
                with suppress(PrunedError), drafting(destination) as draft:
                    copy_files(source, draft)
                    return _fill(draft, journal, position)
        except OSError as error:
            raise UserError(f"cannot make {destination}: {error.strerror or error}") from None


def _fill(draft: DataFolder, source: Salvage, position: int | None) -> Fork:
    """The journal's file gets its place last. Until then no venue will start on the draft."""
    replay = Replay(source)
    last = _check(source, replay.horizon, position)
    draft.journal.mkdir(PRIVATE_FOLDER)
    unfinished = draft.journal / "partial"
    with closing(Rebuild(unfinished)) as new:
        horizon = replay.began_at
        new.begin(replace(horizon, today=min(horizon.today, last)), replay.bases)
        for at, entry in source.remnants(horizon):
            new.add(at, entry)
        for at, record, entry in fold_soundly(source, replay, last):
            new.add(at, entry)
            at_ns = record.at_ns
        made, partings = _end(replay.histories, last, at_ns)
        for at, entry in enumerate(partings, last + 1):
            new.add(at, entry)
        new.finish((actor, history.snapshot()) for actor, history in replay.histories.items())
    sync(unfinished / DATA_FILE)
    (unfinished / DATA_FILE).rename(draft.journal / DATA_FILE)
    shutil.rmtree(unfinished)
    return made


def _check(source: Salvage, horizon: int, position: int | None) -> int:
    try:
        head = source.head()
    except DamagedError:
        if position is None:
            raise
        head = max(position, horizon + 1)  # the damage shows if it is reached
    if head == horizon:
        raise UserError("the journal holds no record to carry on from")
    if position is not None and position > head:
        raise UserError(f"the journal ends at position {head}")
    if position is not None and position <= horizon:
        raise UserError(f"the journal is pruned: the earliest position is {horizon + 1}")
    return position or head


def _end(histories: dict[str, History[Any]], position: int, at_ns: int) -> tuple[Fork, list[Entry]]:
    """Gives the records that follow the position."""
    supervisor: SupervisorState = histories[SUPERVISOR].state
    assert supervisor.clock is not None  # the first record sets it
    market_ns = max(at_ns + supervisor.clock.offset_ns, supervisor.clock.market_ns)
    if supervisor.forked is not None:
        market_ns = supervisor.forked.market_ns
    made = Fork(position, market_ns, supervisor.clock.day, list(_resumptions(histories)))
    caught_up = [
        _entry(actor, history, StandbyCaughtUp("the journal was forked"), at_ns)
        for actor, history in histories.items()
        if isinstance(history.state, UnitState) and history.state.is_lagging
    ]
    return made, caught_up + [
        _entry(actor, history, event, at_ns)
        for actor, history in histories.items()
        if (event := _parting(history.state, Forked(position, market_ns)))
    ]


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
        case SessionState(connection=int()) if _trades(state.protocol):
            return Disconnected("the journal was forked", sweep_ns=None)
    return None


def _trades(protocol: str) -> bool:
    return protocol not in PROTOCOLS or PROTOCOLS[protocol].trades


def _entry(actor: str, history: History[Any], event: Event, at_ns: int) -> Entry:
    history.state.apply(event)
    index, state_digest = history.index + 1, digest(history.state)
    record = Record(actor, history.epoch, index, at_ns, {}, [event], {}, state_digest)
    history.advance(record)
    return Entry.of(record)


def _resumptions(histories: dict[str, History[Any]]) -> Iterator[Resumption]:
    units = [each.state for each in histories.values() if isinstance(each.state, UnitState)]
    for name, state in sorted((name, each.state) for name, each in histories.items()):
        if not isinstance(state, SessionState):
            continue
        live = sum(len(unit.live_orders(name)) for unit in units)
        protocol = PROTOCOLS.get(state.protocol)
        numbers = protocol.resumes_at(state) if protocol else next_numbers(state)
        if state.protocol or live:
            yield Resumption(name, state.protocol, state.connection is not None, *numbers, live)
