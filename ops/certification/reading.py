"""What a case reads in the journal, and keeps as its proof."""

from dataclasses import dataclass

from simvenue.actors.runtime.runtime import Runtime
from simvenue.actors.specs import VenueSpec
from simvenue.ops.audit.results import Finding
from simvenue.ops.audit.transcript import records_of
from simvenue.ops.certification import rejects
from simvenue.ops.certification.matches import Match
from simvenue.ops.certification.results import CaseResult, Observation
from simvenue.ops.certification.stops import NotRunError
from simvenue.ops.folder import Endpoints
from simvenue.ops.inspection.lines import Line, lines_of
from simvenue.ops.inspection.wire import Wire
from simvenue.store.journal import Journal

_MESSAGES_SHOWN = 40
_ARROWS = {"in": "<-", "out": "->", "event": ""}


@dataclass(frozen=True)
class Exchange:
    venue: VenueSpec
    runtime: Runtime
    journal: Journal
    endpoints: Endpoints


class Reading:
    """`lines` has the watched sessions' records since the case began. `mark` is a place in it."""

    def __init__(self, exchange: Exchange, session: str, result: CaseResult) -> None:
        self.venue, self.result = exchange.venue, result
        self.session = exchange.venue.sessions[session]
        self.wire = Wire(exchange.venue.catalogs)
        self.lines: list[Line] = []
        self.mark = 0
        self._exchange, self._watched = exchange, {session}
        self._position = exchange.journal.head()

    @property
    def position(self) -> int:
        self._read()
        return self._position

    def seen(self, match: Match, since: int = 0) -> list[Line]:
        self._read()
        return list(filter(match, self.lines[since:]))

    def observe(self, fact: str, lines: list[Line]) -> None:
        messages = [line.as_text() for line in lines[:_MESSAGES_SHOWN]]
        summaries = [self._summary(line) for line in lines[:_MESSAGES_SHOWN]]
        self.result.observed.append(Observation(fact, messages, summaries))

    def observe_finding(self, found: Finding) -> None:
        """Its evidence may be from an earlier case, and so not among the lines."""
        fact = f"the auditor found {found.rule}. {found.summary} {found.expected}"
        messages, summaries = [], []
        for each in found.evidence:
            time = each.time.isoformat().replace("+00:00", "Z")
            words = (_ARROWS[each.direction], each.description, each.frame)
            head = f"{each.position} {time} {self.session.name}"
            messages.append(" ".join([head, *filter(None, words)]))
            summaries.append(each.description if each.frame else "")
        self.result.observed.append(Observation(fact, messages, summaries))

    def _summary(self, line: Line) -> str:
        protocol = getattr(line.event, "protocol", "")
        return self.wire.sentence(protocol, line.wire) if line.wire else ""

    def _set_mark(self) -> int:
        self._read()
        self.mark = len(self.lines)
        return self.mark

    def _read(self) -> None:
        journal = self._exchange.journal
        head = journal.head()
        if head == self._position:
            return
        actors = [*self._watched, *self.venue.gateway_of]
        records = [e for e in records_of(journal, actors, self._position) if e[0] <= head]
        if journal.horizon().position > self._position:
            raise NotRunError("its records were pruned: raise store.keep_days or store.keep_mb")
        for position, record in records:
            lines = lines_of(position, record, self.wire)
            if record.actor not in self._watched:
                lines = (e for e in lines if rejects.is_for(e, self._watched, self.session))
            self.lines += lines
        self._position = head
