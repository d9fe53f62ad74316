"""MEFF FIX's part of a session's state: what each MsgSeqNum carried, and the requests taken."""

from bisect import bisect_right
from collections.abc import Iterable

import msgspec
from msgspec import field
from msgspec.structs import replace

from simvenue.codecs.events import meff as events
from simvenue.codecs.events.meff import Carried
from simvenue.codecs.value import Event

MAX_KEPT_BYTES = 2 * 1024 * 1024
MAX_REQUESTS = 5000

_ENTRY_BYTES = 100


class Kept(msgspec.Struct):
    """The newest entries, by MsgSeqNum. From `known_from` on, none has been dropped."""

    entries: list[Carried] = field(default_factory=list)
    size_bytes: int = 0
    known_from: int = 0

    def add(self, new: Carried) -> None:
        entries = self.entries
        if entries and _continues(last := entries[-1], new):
            entries[-1] = Carried(last.sequence, last.count + new.count, last.first)
            return
        entries.append(new)
        self.size_bytes += _size(new)
        while self.size_bytes > MAX_KEPT_BYTES:
            oldest = entries.pop(0)
            self.size_bytes -= _size(oldest)
            self.known_from = oldest.sequence + oldest.count

    def between(self, first: int, last: int) -> list[Carried]:
        """Cut to these numbers."""
        start = bisect_right(self.entries, first, key=lambda each: each.sequence + each.count)
        end = bisect_right(self.entries, last, key=lambda each: each.sequence)
        return [_cut(each, first, last) for each in self.entries[start:end]]

    def forget_reports_after(self, number: int) -> None:
        def shortened(run: Carried) -> Carried:
            return replace(run, count=min(run.count, number + 1 - run.first))

        earlier = (each for each in self.entries if each.first <= number)
        self.entries = [each if each.frame else shortened(each) for each in earlier]
        self.size_bytes = sum(map(_size, self.entries))


class SequenceState(msgspec.Struct):
    """A report is under one MsgSeqNum at most, and the two counts rise together."""

    kept: Kept = field(default_factory=Kept)
    next_report: int = 0  # the ApplSeqNum that goes out next; 0 until the first SequenceBegun
    requests: dict[str, str] = field(default_factory=dict)  # the route of each, oldest first

    def advance(self, carried: Iterable[Carried]) -> None:
        for each in carried:
            self.kept.add(each)
            if each.first:
                self.next_report = each.first + each.count

    def apply(self, event: Event) -> None:
        match event:
            case events.SequenceBegun(sequence, next_report):
                self.kept, self.next_report = Kept(known_from=sequence), next_report
            case events.RecoveryBegun(after):
                self.kept.forget_reports_after(after)
                self.next_report = after + 1
            case events.RequestTaken(key, route):
                self.requests.pop(key, None)
                if route is not None:
                    self.requests[key] = route
                if len(self.requests) > MAX_REQUESTS:
                    del self.requests[next(iter(self.requests))]
            case events.RequestsForgotten():
                self.requests = {}


def _continues(run: Carried, new: Carried) -> bool:
    ends = (run.sequence + run.count, run.first + run.count)
    return run.first > 0 and ends == (new.sequence, new.first)


def _cut(entry: Carried, first: int, last: int) -> Carried:
    if entry.frame:
        return entry
    start, end = max(entry.sequence, first), min(entry.sequence + entry.count, last + 1)
    return Carried(start, end - start, entry.first + start - entry.sequence)


def _size(entry: Carried) -> int:
    return _ENTRY_BYTES + len(entry.frame)
