"""Which lines of the journal to show."""

import time
from collections.abc import Callable, Iterator

from simvenue.codecs.records import Record
from simvenue.ops.inspection.lines import Line, lines_of
from simvenue.ops.inspection.trail import OrderTrail
from simvenue.ops.inspection.wire import Wire
from simvenue.store.journal import Journal

_FOLLOW_POLL_S = 0.1


def select(
    journal: Journal,
    wire: Wire,
    *,
    actor: str | None = None,
    session: str | None = None,
    order: str | None = None,
    wire_only: bool = False,
    after: int = 0,
    follow: bool = False,
    pruned: Callable[[int], None] = lambda horizon: None,
) -> Iterator[Line]:
    """`pruned` hears of it whenever records that were due may have been passed over."""
    trail = OrderTrail(order) if order else None
    while True:
        head = journal.head()
        if trail is not None:  # a request comes before the event that ties it to its order
            for _, record in journal.records(after):
                trail.learn(record)
        for position, record in _records(journal, actor, after, pruned):
            if position > head:
                break
            for line in lines_of(position, record, wire):
                if (
                    (not wire_only or line.among_messages)
                    and (session is None or _concerns(line, session))
                    and (trail is None or trail.includes(line))
                ):
                    yield line
        if not follow:
            return
        after = max(after, head)
        time.sleep(_FOLLOW_POLL_S)


def _records(
    journal: Journal, actor: str | None, after: int, pruned: Callable[[int], None]
) -> Iterator[tuple[int, Record]]:
    for position, record in journal.stream(actor, after) if actor else journal.records(after):
        if position > after + 1 and (horizon := journal.horizon().position) > after:
            pruned(horizon)
        yield position, record
        after = position
    if (horizon := journal.horizon().position) > after:
        pruned(horizon)


def _concerns(line: Line, session: str) -> bool:
    named = (getattr(line.event, field, None) for field in ("session", "actor"))
    return session in (line.record.actor, *line.recipients, *named)
