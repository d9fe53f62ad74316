"""The auditor beside a run. It follows all the cases, and each answers for what it finds then."""

import time
from collections import Counter
from collections.abc import Iterable

from simvenue.actors.specs import Reset, VenueSpec
from simvenue.codecs.events.faults import WatchBegan, WatchEnded
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.audit.auditor import Auditor, was_watched
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.results import Finding, Severity
from simvenue.ops.audit.rules import RULES
from simvenue.ops.audit.transcript import records_of
from simvenue.store.journal import Journal

_LEAVING = ("disconnect", "log_out", "log_off", "restart_out", "begin_day", "connect")
_SILENCE = ("heartbeat-missed", "test-request-ignored", "dead-line-unnoticed", "logout-ignored")
_EXCUSED_BY = {"fall_silent": _SILENCE}
_CROSSING_NS = SECOND_NS  # the end of a connection may be recorded after the next step is told


class _Book(Casebook):
    """A member that hangs up because a step says so is as blameless as one that was killed."""

    leaving_ns: tuple[int, int | None] = (0, 0)  # from when, and until when, it was told to

    def was_interrupted(self, line_began_ns: int, at_ns: int) -> bool:
        first, last = self.leaving_ns
        return first <= at_ns and (last is None or at_ns <= last)


class _Followed:
    def __init__(self, venue: VenueSpec, journal: Journal, session: str) -> None:
        self._journal, self._actors = journal, [session, *venue.gateway_of]
        self._position, self.book = journal.head(), _Book(None)
        self._auditor = Auditor(
            session,
            venue.catalogs,
            self.book,
            resets_at_logon=venue.sessions[session].reset is Reset.LOGON,
            watched=self._is_watched(session),
        )
        self._before: Counter[str] = Counter()
        self._broken: set[str] = set()

    def turn_page(self) -> None:
        """The book keeps the proof of a rule's first breach only, so each case has a clean one."""
        self._catch_up()
        self.book.charges.clear()
        self._before, self._broken = Counter(self._auditor.counts()), set()

    def findings(self, excused: set[str]) -> list[Finding]:
        if self._catch_up():
            new = Counter(self._auditor.counts()) - self._before
            self._broken = {rule for rule in new if RULES[rule].severity is not Severity.ADVICE}
        if not (broken := self._broken - excused):
            return []
        return [each for each in self._auditor.result().findings if each.rule in broken]

    def _catch_up(self) -> bool:
        before = self._position
        if self._journal.head() != before:
            for position, record in records_of(self._journal, self._actors, before):
                self._position = position
                for _ in self._auditor.follow(position, record):
                    pass
        return self._position != before

    def _is_watched(self, session: str) -> bool:
        since, snapshot = next(self._journal.snapshots(session), (0, None))
        watched = snapshot is not None and was_watched(snapshot)
        for position, record in self._journal.stream(session, since):
            for event in record.events if position <= self._position else ():
                if isinstance(event, WatchBegan | WatchEnded):
                    watched = isinstance(event, WatchBegan)
        return watched


class RunAudit:
    """It remembers earlier cases, so an id that one of them used is not free in the next."""

    def __init__(self, venue: VenueSpec, journal: Journal) -> None:
        self._venue, self._journal = venue, journal
        self._followed: dict[str, _Followed] = {}
        self._in_case: dict[str, _Followed] = {}
        self._excused: set[str] = set()

    def begin_case(self, session: str) -> None:
        self._in_case, self._excused = {}, set()
        self._followed = {name: each for name, each in self._followed.items() if name == session}
        self.include(session)

    def include(self, session: str) -> None:
        if session not in self._followed:
            self._followed[session] = _Followed(self._venue, self._journal, session)
        if session not in self._in_case:
            self._in_case[session] = self._followed[session]
            self._in_case[session].turn_page()

    def excuse(self, rules: Iterable[str]) -> None:
        for rule in rules:
            if rule not in RULES:
                raise ValueError(f"the auditor has no rule {rule!r}")
            self._excused.add(rule)

    def on_step(self, action: str) -> None:
        self.excuse(_EXCUSED_BY.get(action, ()))
        now_ns = time.time_ns()
        for book in (each.book for each in self._in_case.values()):
            first, last = book.leaving_ns
            if action in _LEAVING:
                book.leaving_ns = (first if book.was_interrupted(0, now_ns) else now_ns), None
            elif last is None:
                book.leaving_ns = first, now_ns + _CROSSING_NS

    def findings(self) -> list[Finding]:
        return [found for each in self._in_case.values() for found in each.findings(self._excused)]
