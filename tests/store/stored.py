"""What the tests of the store put into a journal, and find in it."""

from simvenue.codecs.events.session import Garbled
from simvenue.codecs.records import Record, Snapshot
from simvenue.store import format
from simvenue.store.changes import Entry


def entry(actor, text="x", to=(), snapshot=None):
    record = Record(actor, 1, 1, 0, {}, [Garbled("own"), Garbled(text)], {r: [1] for r in to}, 0)
    return Entry.of(record, snapshot and Snapshot(1, 1, {}, snapshot))


def loose(journal):
    """The positions of the snapshots that have further pieces and no first one."""
    keys = (prefix[1:] for prefix in journal.prefixes(format.PIECES + format.SNAPSHOTS))
    return {format.position_of(key) for key in keys if not journal.has(key)}
