"""The transactions that move the horizon and then remove what is behind it.

The first is the one that counts: from then on readers use the bases. The rest only free pages,
so a kill between any two leaves a sound journal, and the next sweep does what is left.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress, groupby, takewhile

from msgspec import Raw
from msgspec.structs import replace

from simvenue.codecs.events.recovery import ReportsDropped
from simvenue.codecs.events.session import Received
from simvenue.codecs.records import Base, Outline, decode_heading, decode_outline, encode
from simvenue.codecs.value import Value
from simvenue.store import format
from simvenue.store.changes import Upkeep
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal

_KEYS_PER_SWEEP = 1000
_BYTES_PER_SWEEP = 2**20


class Drop(Value, frozen=True):
    """The recipient is waited for no longer, for what the sender told it up to a position."""

    recipient: str
    sender: str
    through: int
    notice: int  # if not 0, the one of those positions that is to tell it so


def advance(
    journal: Journal,
    position: int,
    today: int,
    moved: Mapping[str, Base],
    days: tuple[int, ...] = (),
) -> Upkeep:
    """`moved` is each actor that has records between the old horizon and the new."""
    horizon, bases = journal.bases()
    horizon = replace(horizon, position=position, today=today, swept=False, days=days)
    puts = [
        _put(format.HORIZON_KEY, horizon),
        _put(format.BASED_KEY, sorted({*bases, *moved})),
        *(
            _put(format.base_key(actor), _after(bases.get(actor), base))
            for actor, base in moved.items()
        ),
    ]
    snapshots = map(format.snapshot_prefix, moved)
    outdated = [format.key(each, at) for each in snapshots for at in _upto(journal, each, position)]
    return Upkeep(puts, outdated)


def drop(journal: Journal, drops: Iterable[Drop]) -> Upkeep:
    """Behind a horizon that has been swept. The notices are there before anything goes."""
    horizon, bases = journal.bases()
    changed: dict[str, Base] = {}
    remnants: dict[int, Outline] = {}
    for each in drops:
        base = changed.get(each.recipient) or bases[each.recipient]
        base = replace(base, dropped=base.dropped | {each.sender: each.through})
        if each.notice:
            base = replace(base, notices=base.notices | {each.sender: each.notice})
            record = remnants.get(each.notice) or _outline(journal, each.notice)
            events = [*record.events, Raw(encode(ReportsDropped()))]
            routes = record.routes | {each.recipient: [len(record.events)]}
            remnants[each.notice] = replace(record, events=events, routes=routes)
        changed[each.recipient] = base
    return Upkeep(
        [
            _put(format.HORIZON_KEY, replace(horizon, swept=False)),
            *(_put(format.base_key(actor), base) for actor, base in changed.items()),
            *(_put(format.key(format.RECORDS, at), record) for at, record in remnants.items()),
        ]
    )


def sweep(journal: Journal) -> Iterator[Upkeep]:
    if journal.horizon().swept:
        return
    behind = _Behind(journal)
    horizon, size = behind.horizon, 0
    puts: list[tuple[bytes, bytes]] = []
    deletes: list[bytes] = []
    for position in behind.sweepable():
        record = _outline(journal, position)
        awaiting = behind.needed(position, record)
        prefixes = [format.stream_prefix(record.actor)]
        prefixes += (
            format.inbox_prefix(each, record.actor)
            for each in record.routes
            if each not in awaiting
        )
        if awaiting:
            puts.append(_put(format.key(format.RECORDS, position), _remnant(record, awaiting)))
        else:
            prefixes.append(format.RECORDS)
            horizon = replace(horizon, removed=horizon.removed + 1)
        deletes += (format.key(prefix, position) for prefix in prefixes)
        size += sum(map(len, record.events))
        if len(deletes) >= _KEYS_PER_SWEEP or size >= _BYTES_PER_SWEEP:
            yield Upkeep([*puts, _put(format.HORIZON_KEY, horizon)], deletes)
            puts, deletes, size = [], [], 0
    yield Upkeep([*puts, _put(format.HORIZON_KEY, replace(horizon, swept=True))], deletes)


def check_remnants(journal: Journal) -> None:
    """Raises DamagedError unless all that pruning has left behind the horizon is still there."""
    behind = _Behind(journal)
    horizon, count = behind.horizon, 0
    try:
        for position in _upto(journal, format.RECORDS, horizon.position):
            record, count = _outline(journal, position), count + 1
            for recipient in behind.awaiting(position, record):
                if not journal.is_addressed(recipient, record.actor, position):
                    raise journal.missing(f"the index of the record at position {position}")
        if count != horizon.position - horizon.removed:
            raise journal.missing(f"a record that was kept from before {horizon.position + 1}")
    except DamagedError:
        if journal.horizon() == horizon:  # or else a running venue has pruned under the check
            raise


class _Behind:
    """The journal behind its horizon."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.horizon, self._bases = journal.bases()

    def awaiting(self, position: int, record: Outline) -> list[str]:
        return [each for each in record.routes if self._awaits(each, record.actor, position)]

    def needed(self, position: int, record: Outline) -> dict[str, list[int]]:
        """The routes that are to stay. What a member sent is filed once, and is never resent."""
        routes = {}
        for recipient in self.awaiting(position, record):
            base, places = self._bases.get(recipient), record.routes[recipient]
            if base and base.resends and position <= base.done.get(record.actor, 0):
                names = (decode_heading(record.events[each]).name for each in places)
                places = list(compress(places, (name != Received.__name__ for name in names)))
            if places:
                routes[recipient] = places
        return routes

    def sweepable(self) -> Iterator[int]:
        """Whole records, and remnants that somebody has ceased to await."""
        journal, last = self._journal, self.horizon.position
        runs = [_upto(journal, prefix, last) for prefix in journal.prefixes(format.STREAMS)]
        for prefix in journal.prefixes(format.INBOXES):
            runs.append(_upto(journal, prefix, self._done(*format.names_in(prefix))))
        return (position for position, _ in groupby(heapq.merge(*runs)))

    def _awaits(self, recipient: str, sender: str, position: int) -> bool:
        base = self._bases.get(recipient)
        is_notice = base is not None and base.notices.get(sender) == position
        return is_notice or position > self._done(recipient, sender)

    def _done(self, recipient: str, sender: str) -> int:
        base = self._bases.get(recipient)
        if base is None:
            return 0
        done = base.done.get(sender, 0)
        if base.resends:
            done = min(done, self.horizon.today, (base.resends_from or format.LAST_POSITION) - 1)
        return max(done, base.dropped.get(sender, 0))


def _after(old: Base | None, new: Base) -> Base:
    """The new base, with what has been dropped, and the notices that it has not yet taken."""
    if old is None:
        return new
    notices = {sender: at for sender, at in old.notices.items() if at > new.done.get(sender, 0)}
    return replace(new, dropped=old.dropped, notices=notices)


def _outline(journal: Journal, position: int) -> Outline:
    record = journal.remains(position, decode_outline)
    if record is None:
        raise journal.missing(f"the record at position {position}")
    return record


def _remnant(record: Outline, needed: dict[str, list[int]]) -> Outline:
    kept = sorted({place for route in needed.values() for place in route})
    places = {old: new for new, old in enumerate(kept)}
    routes = {each: [places[old] for old in route] for each, route in needed.items()}
    return replace(record, consumed={}, events=[record.events[old] for old in kept], routes=routes)


def _upto(journal: Journal, prefix: bytes, last: int) -> Iterator[int]:
    return takewhile(last.__ge__, journal.positions(prefix, 0))


def _put(key: bytes, value: object) -> tuple[bytes, bytes]:
    return key, format.seal(encode(value))
