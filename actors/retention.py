"""What may go from the journal. It reads nothing but the journal, and has no thread or clock.

Each actor is folded up to the new horizon here, so an idle, dead or removed one holds nothing back.
"""

from collections.abc import Callable, Generator, Iterator
from itertools import takewhile

import msgspec
from msgspec.structs import replace

from simvenue.actors.arrears import Arrears
from simvenue.actors.core import State
from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.history import BrokenStreamError, History, restore
from simvenue.actors.persist_file.state import PersistFileState
from simvenue.actors.specs import SUPERVISOR, Retention
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.records import Base
from simvenue.store import pruning
from simvenue.store.changes import Upkeep
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal

_SHARE_OF_LIMIT = 0.75  # pruning begins here at the latest, so that the limit is seldom met
_SLACK = 0.1  # of the size to keep: the least worth freeing, and the newest part, which is spared
_PARTS_FOR_MEMBERS = (2, 4, 8)  # they may keep a half of the limit, or less if it is full even so
_EVENTS_PER_PAUSE = 1000


def prunings(
    journal: Journal, retention: Retention, warn: Callable[[str], None] = lambda _: None
) -> Iterator[Upkeep]:
    """Give each to `Journal.keep_up` before asking for the next.

    Records may be appended in between, and the rest may be abandoned at any point. `warn` is told
    when something is dropped that a member might still have wanted.
    """
    yield from pruning.sweep(journal)
    horizon, head = journal.horizon(), journal.head()
    days = beginnings_of_days(journal)
    today = days[-1] if days else horizon.today
    cut = days[-retention.days] - 1 if len(days) >= retention.days else horizon.position
    owed_days = max(retention.owed_days, retention.days)
    days = [*horizon.days, *days][-owed_days:]
    if cut > horizon.position or horizon.today < min(today, horizon.position):
        yield from _prune(journal, cut, today, days)
    if len(days) == owed_days:
        why = f"which had waited for {owed_days} business days (store.keep_owed_days)"
        yield from _arrears(journal, warn).drop_through(days[0] - 1, why)
    while cut := _cut_for_size(journal, retention, head):
        yield from _prune(journal, cut, today, days)
    yield from _share_out(journal, warn)


def size_to_keep(journal: Journal, retention: Retention) -> int:
    if journal.max_bytes is None:
        return retention.size_bytes
    return min(retention.size_bytes, round(_SHARE_OF_LIMIT * journal.max_bytes))


def beginnings_of_days(journal: Journal) -> list[int]:
    """Their positions. Days that pass in one step, as while the venue is down, count as one."""
    base = journal.bases()[1].get(SUPERVISOR)
    day = SupervisorState.load(base.snapshot.state).business_day() if base else None
    beginnings = []
    for position, record in journal.stream(SUPERVISOR):
        clocks = [event for event in record.events if isinstance(event, ClockSet)]
        if clocks and clocks[-1].day != day:
            day = clocks[-1].day
            beginnings.append(position)
    return beginnings


def _arrears(journal: Journal, warn: Callable[[str], None]) -> Arrears:
    base = journal.bases()[1].get(SUPERVISOR)
    actors = SupervisorState.load(base.snapshot.state).actors if base else {}
    return Arrears(journal, {name: supervised.kind for name, supervised in actors.items()}, warn)


def _share_out(journal: Journal, warn: Callable[[str], None]) -> Iterator[Upkeep]:
    limit = journal.max_bytes
    if limit is None or journal.used_bytes() <= _SHARE_OF_LIMIT * limit:
        return
    for parts in _PARTS_FOR_MEMBERS:
        why = "which took more than an equal share of the journal (store.max_size_mb)"
        yield from _arrears(journal, warn).share_out(limit // parts, why)
        if journal.used_bytes() < limit or journal.horizon().position < journal.head():
            return


def _cut_for_size(journal: Journal, retention: Retention, head: int) -> int:
    """The next horizon, or 0 if it is to stay."""
    keep, used = size_to_keep(journal, retention), journal.used_bytes()
    if used <= keep:
        return 0
    slack, horizon = _SLACK * keep, journal.horizon().position
    full = journal.max_bytes is not None and used >= journal.max_bytes
    last, spared = head, 0
    while last > horizon and spared < slack and not full:
        last, spared = last - 1, spared + journal.size_of(last)
    cut, freed = horizon, 0
    while cut < last and freed < used - keep + slack:
        cut, freed = cut + 1, freed + journal.size_of(cut + 1)
    return cut if freed >= (1 if full else slack) else 0


def _prune(journal: Journal, cut: int, today: int, days: list[int]) -> Iterator[Upkeep]:
    moved: dict[str, Base] = {}
    try:
        actors = restore(journal, SUPERVISOR, SupervisorState).state.actors
        for actor in (SUPERVISOR, *actors):
            state_type = STATE_TYPES[actors[actor].kind] if actor in actors else SupervisorState
            if base := (yield from _base_at(journal, actor, state_type, cut)):
                moved[actor] = base
    except (BrokenStreamError, msgspec.DecodeError, LookupError) as error:
        raise DamagedError(journal.path, f"its older records cannot be folded: {error}") from None
    yield pruning.advance(journal, cut, today, moved, tuple(each for each in days if each <= cut))
    yield from pruning.sweep(journal)


def _base_at(
    journal: Journal, actor: str, state_type: type[State], cut: int
) -> Generator[Upkeep, None, Base | None]:
    """None if the actor has done nothing between the horizon and the cut."""
    first, _ = next(journal.stream(actor), (cut + 1, None))
    if first > cut:
        return None
    last, snapshot = next((each for each in journal.snapshots(actor) if each[0] <= cut), (0, None))
    history = History.of(state_type, snapshot) if snapshot else History(state_type())
    for position, record in takewhile(lambda each: each[0] <= cut, journal.stream(actor, last)):
        history.fold(record)
        last = position
        if history.events_since_snapshot >= _EVENTS_PER_PAUSE:
            history.events_since_snapshot = 0
            yield Upkeep()
    state = history.state
    done = history.consumed | dict(state.rewinds())
    base = Base(last, journal.record(last).digest, history.snapshot(), done, resends=False)
    if isinstance(state, PersistFileState):
        return replace(base, resends=True, resends_from=state.resends_from())
    return base
