"""The limits on the journal, which prune history as soon as they are lowered."""

from collections.abc import Iterator

from simvenue.actors.retention import beginnings_of_days, size_to_keep
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.server.edits.findings import Finding, Weight, counted, loss
from simvenue.ops.server.edits.sessions import is_owed
from simvenue.ops.server.edits.situation import Situation

_PRUNED_WITHIN_NS = 60 * SECOND_NS  # of a roll, by a venue that went on running


def findings(situation: Situation, *, day_ends: bool) -> Iterator[Finding]:
    journal, retention, last = situation.journal, situation.venue.retention, situation.last
    if last is None or retention.days < last.keep_days:
        days = beginnings_of_days(journal)
        if last:
            kept = min(len(days) + day_ends, last.keep_days)
        else:  # a day too many may only be one that the last run had no time to prune
            ended_ns = journal.record(journal.head()).at_ns if days else 0
            kept = sum(journal.record(at).at_ns + _PRUNED_WITHIN_NS < ended_ns for at in days)
        if kept > retention.days:
            things = [f"{counted(kept - retention.days, 'older business day')} of history"]
            yield loss("the journal", things, f"lowers store.keep_days to {retention.days}")
    yield from _owed_reports(situation, day_ends)
    keep = size_to_keep(journal, retention)
    if last and keep < min(last.keep_bytes, journal.used_bytes()):
        things = [f"history beyond {keep / 2**20:.3g} MB"]
        if keep == retention.size_bytes:
            yield loss("the journal", things, "lowers store.keep_mb")
        else:  # a limit that the disk may dictate
            yield loss("the journal", things, "lowers store.max_size_mb", weight=Weight.INTENDED)


def _owed_reports(situation: Situation, day_ends: bool) -> Iterator[Finding]:
    journal, retention, last = situation.journal, situation.venue.retention, situation.last
    owed_days = max(retention.owed_days, retention.days)
    if last is None or owed_days >= last.owed_days:
        return
    days = [*journal.horizon().days, *beginnings_of_days(journal), *[journal.head() + 1] * day_ends]
    for name in situation.sessions if len(days) > owed_days else ():
        if is_owed(situation, name, before=days[-owed_days]):
            change = f"lets reports wait only {counted(owed_days, 'business day')}"
            yield loss(f"the session {name}", ["older reports that it has not had"], change)
