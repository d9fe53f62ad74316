"""What the journal keeps for members behind its horizon, and when it stops keeping it.

That is the reports which a session has not taken, and the messages which its persist file may
resend. Both are bounded by age, and by a share of the journal's size.
"""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping
from itertools import chain, filterfalse, takewhile
from typing import NamedTuple

from simvenue.actors.specs import persist_file_of
from simvenue.codecs.declarations import DeclaringChanged
from simvenue.codecs.derivatives.public import Indicated
from simvenue.codecs.events.supervisor import Kind
from simvenue.codecs.events.unit import (
    FailedOver,
    MassCancelBegun,
    MassCancelFinished,
    PhaseChanged,
)
from simvenue.codecs.market_data import Publication
from simvenue.codecs.quotes import ExecutionRequested, QuoteAsked
from simvenue.codecs.records import decode_record
from simvenue.codecs.value import Event
from simvenue.store import format, pruning
from simvenue.store.changes import Upkeep
from simvenue.store.journal import Journal

_KEYS_BYTES = 100  # about what a remnant's keys take
_NAMES_SHOWN = 10
_REPORTERS = (Kind.TRADING_UNIT, Kind.SESSION)  # a session tells a drop copy of its rejects

# They tell of a state that has long changed, or were for a connection that has gone.
_STALE = PhaseChanged | DeclaringChanged | ExecutionRequested | QuoteAsked | Indicated | Publication


class _Inbox(NamedTuple):
    recipient: str
    sender: str


class Arrears:
    """Make it anew after each move of the horizon, once that has been swept."""

    def __init__(
        self, journal: Journal, kinds: Mapping[str, Kind], warn: Callable[[str], None]
    ) -> None:
        self._journal, self._warn = journal, warn
        self._horizon, self._bases = journal.bases()
        # By session, in the order in which they go: what was sent once, and then what never was.
        self._inboxes: defaultdict[str, list[_Inbox]] = defaultdict(list)
        for prefix in journal.prefixes(format.INBOXES):
            recipient, sender = inbox = _Inbox(*format.names_in(prefix))
            if recipient not in self._bases:
                continue
            if recipient == persist_file_of(sender):
                self._inboxes[sender].insert(0, inbox)
            elif kinds.get(recipient) is Kind.SESSION and kinds.get(sender) in _REPORTERS:
                self._inboxes[recipient].append(inbox)

    def drop_through(self, last: int, why: str) -> Iterator[Upkeep]:
        inboxes = filterfalse(self._lags, chain(*self._inboxes.values()))
        through = {inbox: max(self._positions(inbox, last), default=0) for inbox in inboxes}
        if losers := (yield from self._drop(through)):
            self._warn(f"dropped the reports for {_listed(losers)}, {why}")

    def share_out(self, total_bytes: int, why: str) -> Iterator[Upkeep]:
        """Whoever has more than an equal share of what the others leave loses the oldest."""
        sizes = {
            session: sum(size for _, _, size in self._holdings(session))
            for session in self._inboxes
        }
        share = _equal_share(sorted(sizes.values()), total_bytes)
        over = {session: size - share for session, size in sizes.items() if size > share}
        through: dict[_Inbox, int] = {}
        for session, excess in over.items():
            for inbox, position, size in self._holdings(session):
                through[inbox], excess = position, excess - size
                if excess <= 0:
                    break
        yield from self._drop(through)
        if over:
            self._warn(f"dropped the oldest messages of {_listed(list(over))}, {why}")

    def _drop(self, through: Mapping[_Inbox, int]) -> Generator[Upkeep, None, list[str]]:
        """Gives the sessions that lose a report."""
        drops = [
            pruning.Drop(*inbox, last, self._last_report(inbox, last))
            for inbox, last in through.items()
            if last
        ]
        if drops:
            yield pruning.drop(self._journal, drops)
            yield from pruning.sweep(self._journal)
        return [each.recipient for each in drops if each.notice and not self._has_taken(each)]

    def _lags(self, inbox: _Inbox) -> bool:
        """Its reports have not waited: they were sent, and are kept in case the tail is lost."""
        base = self._bases[inbox.recipient]
        return base.done.get(inbox.sender, 0) < base.snapshot.consumed.get(inbox.sender, 0)

    def _holdings(self, session: str) -> Iterator[tuple[_Inbox, int, int]]:
        for inbox in self._inboxes[session]:
            for position in self._positions(inbox, self._horizon.position):
                yield inbox, position, (self._journal.remains(position, len) or 0) + _KEYS_BYTES

    def _positions(self, inbox: _Inbox, last: int) -> Iterator[int]:
        after = self._bases[inbox.recipient].dropped.get(inbox.sender, 0)
        return takewhile(last.__ge__, self._journal.positions(format.inbox_prefix(*inbox), after))

    def _last_report(self, inbox: _Inbox, last: int) -> int:
        """The position of the last that the member would miss, or 0."""
        if self._bases[inbox.recipient].resends:
            return 0
        for position in reversed(list(self._positions(inbox, last))):
            record = self._journal.remains(position, decode_record)
            events = record.delivery(position, inbox.recipient).events if record else ()
            if any(map(_is_report, events)):
                return position
        return 0

    def _has_taken(self, drop: pruning.Drop) -> bool:
        """Since the horizon, which is as far as its base knows."""
        records = self._journal.stream(drop.recipient)
        return any(record.consumed.get(drop.sender, 0) >= drop.notice for _, record in records)


def _is_report(event: Event) -> bool:
    if isinstance(event, MassCancelBegun | MassCancelFinished):
        return event.count > 0 or not event.command.on_disconnect
    if isinstance(event, FailedOver):
        return event.lost
    return not isinstance(event, _STALE)


def _equal_share(sizes: list[int], total: int) -> int:
    """The most that each may have, so that the sizes, which rise, add up to the total at most."""
    for place, size in enumerate(sizes):
        if size > (share := total // (len(sizes) - place)):
            return share
        total -= size
    return max(sizes, default=0)


def _listed(sessions: list[str]) -> str:
    names = list(dict.fromkeys(sessions))
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + f" and {more} more" * (more > 0)
