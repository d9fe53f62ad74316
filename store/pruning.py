"""The transactions that move the horizon and then remove what is behind it.

The first is the one that counts: from then on readers use the bases. The rest only free pages,
so a kill between any two leaves a sound journal, and the next sweep does what is left.
"""

import heapq
from collections.abc import Iterator, Mapping
from itertools import groupby, takewhile

from msgspec.structs import replace

from simvenue.codecs.records import Base, Outline, decode_outline, encode
from simvenue.store import format
from simvenue.store.changes import Upkeep
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal

_KEYS_PER_SWEEP = 1000
_BYTES_PER_SWEEP = 2**20


def advance(journal: Journal, position: int, today: int, moved: Mapping[str, Base]) -> Upkeep:
    """`moved` is each actor that has records between the old horizon and the new."""
    horizon, bases = journal.bases()
    puts = [
        _put(format.HORIZON_KEY, replace(horizon, position=position, today=today, swept=False)),
        _put(format.BASED_KEY, sorted({*bases, *moved})),
        *(_put(format.base_key(actor), base) for actor, base in moved.items()),
    ]
    snapshots = map(format.snapshot_prefix, moved)
    outdated = [format.key(each, at) for each in snapshots for at in _upto(journal, each, position)]
    return Upkeep(puts, outdated)


def sweep(journal: Journal) -> Iterator[Upkeep]:
    if journal.horizon().swept:
        return
    behind = _Behind(journal)
    horizon, size = behind.horizon, 0
    puts: list[tuple[bytes, bytes]] = []
    deletes: list[bytes] = []
    for position in behind.sweepable():
        record = behind.outline(position)
        awaiting = behind.awaiting(position, record)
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
            record, count = behind.outline(position), count + 1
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

    def outline(self, position: int) -> Outline:
        record = self._journal.remains(position, decode_outline)
        if record is None:
            raise self._journal.missing(f"the record at position {position}")
        return record

    def awaiting(self, position: int, record: Outline) -> list[str]:
        return [each for each in record.routes if position > self._done(each, record.actor)]

    def sweepable(self) -> Iterator[int]:
        """Whole records, and remnants that somebody has ceased to await."""
        journal, last = self._journal, self.horizon.position
        runs = [_upto(journal, prefix, last) for prefix in journal.prefixes(format.STREAMS)]
        for prefix in journal.prefixes(format.INBOXES):
            runs.append(_upto(journal, prefix, self._done(*format.names_in(prefix))))
        return (position for position, _ in groupby(heapq.merge(*runs)))

    def _done(self, recipient: str, sender: str) -> int:
        base = self._bases.get(recipient)
        if base is None:
            return 0
        done = base.done.get(sender, 0)
        return min(done, self.horizon.today) if base.resends else done


def _remnant(record: Outline, recipients: list[str]) -> Outline:
    kept = sorted({place for each in recipients for place in record.routes[each]})
    places = {old: new for new, old in enumerate(kept)}
    routes = {each: [places[old] for old in record.routes[each]] for each in recipients}
    return replace(record, consumed={}, events=[record.events[old] for old in kept], routes=routes)


def _upto(journal: Journal, prefix: bytes, last: int) -> Iterator[int]:
    return takewhile(last.__ge__, journal.positions(prefix, 0))


def _put(key: bytes, value: object) -> tuple[bytes, bytes]:
    return key, format.seal(encode(value))
