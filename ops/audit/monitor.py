"""The auditor's metric: every session of a running venue is judged in the venue's spare time."""

import asyncio
import heapq
import logging
import time
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Set
from dataclasses import dataclass
from operator import itemgetter

from prometheus_client import CollectorRegistry
from prometheus_client import Counter as Series

from simvenue.actors.specs import Reset, VenueSpec
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.records import Record
from simvenue.ops.audit.auditor import Auditor, was_watched
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.results import Severity
from simvenue.ops.audit.rules import RULES
from simvenue.store.journal import Journal

log = logging.getLogger("simvenue")

_ROUND_S = 1.0
_WORK_S = 0.001  # at once, on the event loop
_BUSY_REST_S, _IDLE_REST_S = 0.05, 0.002
_IDLE_AFTER_S = 0.25  # under load, one commit can cover a tenth of a second
_BUSY_SHARE = 0.5  # of a core
_MOST_BEHIND = 100_000  # records of the whole journal
_MESSAGES_KEPT = 20_000  # by all sessions together
_REFUSALS_KEPT = 200  # of a session, in one round


@dataclass
class _Followed:
    position: int
    watched: bool
    index: int | None = None  # of its last record
    auditor: Auditor | None = None
    counted: Counter[str] | None = None


async def _others_work_during(rest_s: float) -> bool:
    """It rests for so long. A restore is work too, though it adds nothing to the journal."""
    began_s, used_s = time.monotonic(), time.process_time()
    await asyncio.sleep(rest_s)
    return time.process_time() - used_s > _BUSY_SHARE * (time.monotonic() - began_s)


class Monitor:
    """It begins at the journal's head. `watched` has the sessions that faults are at work on."""

    def __init__(
        self, venue: VenueSpec, journal: Journal, registry: CollectorRegistry, watched: Set[str]
    ) -> None:
        self._venue, self._journal = venue, journal
        self._head = journal.head()
        self._sessions = {name: _Followed(self._head, name in watched) for name in venue.sessions}
        self._window = min(max(_MESSAGES_KEPT // max(len(self._sessions), 1), 50), 1000)
        self.breaches = {name: Counter[str]() for name in venue.sessions}  # by rule
        labels = ("session", "rule")
        self._findings = Series(
            "simvenue_audit_findings", "Breaches of the auditor's rules", labels, registry=registry
        )
        self._skips = Series(
            "simvenue_audit_skips", "Times the auditor fell behind", ["session"], registry=registry
        )
        for name in venue.sessions:
            self._skips.labels(name)

    async def run(self) -> None:
        """While the venue works it takes a fiftieth of the time, and otherwise a third."""
        grown_s = 0.0
        try:
            while True:
                await asyncio.sleep(_ROUND_S)
                until_s, head = time.thread_time() + _WORK_S, self._journal.head()
                for _ in self.catch_up():
                    if (over_s := time.thread_time() - until_s) > 0:
                        before, head = head, self._journal.head()
                        grown_s = grown_s if head == before else time.monotonic()
                        is_idle = time.monotonic() > grown_s + _IDLE_AFTER_S
                        rest_s = _IDLE_REST_S if is_idle else _BUSY_REST_S
                        if await _others_work_during(rest_s * (1 + over_s / _WORK_S)):
                            grown_s = time.monotonic()
                        until_s = time.thread_time() + _WORK_S
        except Exception:  # which must not take the venue with it
            log.exception("the auditor's metric has stopped")

    def catch_up(self) -> Iterator[None]:
        """Up to the head as it is at first. It yields wherever the caller may pause."""
        after, head = self._head, self._journal.head()
        if head == after:
            return
        refusals: dict[str, deque[tuple[int, Record]]] = defaultdict(
            lambda: deque(maxlen=_REFUSALS_KEPT)
        )
        for node in self._venue.gateway_of:
            for position, record in self._records(node, max(after, head - _MOST_BEHIND), head):
                for name in {e.session for e in record.events if isinstance(e, ConnectionRefused)}:
                    refusals[name].append((position, record))
                yield
        for name, followed in self._sessions.items():
            if head - followed.position > _MOST_BEHIND:
                self._skip_to_snapshot(name, followed)
            own = self._records(name, followed.position, head)
            others = sorted(refusals.get(name, ()), key=itemgetter(0))
            for position, record in heapq.merge(own, others, key=itemgetter(0)):
                yield from self._follow(name, followed, position, record)
            followed.position = max(followed.position, head)
            self._count(name, followed)
            yield
        self._head = head

    def _records(self, actor: str, after: int, head: int) -> Iterator[tuple[int, Record]]:
        for position, record in self._journal.stream(actor, after):
            if position > head:
                return
            yield position, record

    def _follow(
        self, name: str, followed: _Followed, position: int, record: Record
    ) -> Iterator[None]:
        if position <= followed.position:
            return
        if record.actor == name:
            if followed.index not in (None, record.index - 1):  # some have been pruned
                self._skip_to_snapshot(name, followed)
                if position <= followed.position:
                    return
            followed.index = record.index
        if followed.auditor is None:
            followed.counted = Counter()
            followed.auditor = Auditor(
                name,
                self._venue.catalogs,
                Casebook(None, self._window),
                resets_at_logon=self._venue.sessions[name].reset is Reset.LOGON,
                watched=followed.watched,
            )
        yield from followed.auditor.follow(position, record)

    def _skip_to_snapshot(self, name: str, followed: _Followed) -> None:
        for position, snapshot in self._journal.snapshots(name, followed.position):
            self._count(name, followed)
            followed.position, followed.index = position, snapshot.index
            followed.auditor, followed.watched = None, was_watched(snapshot)
            self._skips.labels(name).inc()
            return

    def _count(self, name: str, followed: _Followed) -> None:
        if followed.auditor is None or followed.counted is None:
            return
        for rule, count in (Counter(followed.auditor.counts()) - followed.counted).items():
            followed.counted[rule] += count
            if RULES[rule].severity is not Severity.ADVICE:
                self._findings.labels(name, rule).inc(count)
                self.breaches[name][rule] += count
