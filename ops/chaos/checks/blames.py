"""The auditor follows each session, and must find nothing against the members."""

from simvenue.actors.core import State
from simvenue.actors.specs import Reset, VenueSpec
from simvenue.codecs.records import Record
from simvenue.ops.audit.auditor import Auditor
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.results import Finding
from simvenue.ops.chaos.trace import Invariant, ViolationError


class Blames:
    def __init__(self, venue: VenueSpec) -> None:
        self._nodes = venue.gateway_of
        self._auditors = {
            name: Auditor(
                name, venue.catalogs, Casebook(None), resets_at_logon=spec.reset is Reset.LOGON
            )
            for name, spec in venue.sessions.items()
        }

    def read(self, position: int, record: Record, state: State) -> None:
        for name, auditor in self._auditors.items():
            if record.actor == name or record.actor in self._nodes:
                for _ in auditor.follow(position, record):
                    pass

    def check(self) -> None:
        for name, auditor in self._auditors.items():
            for finding in auditor.result().findings:
                raise ViolationError(Invariant.NOT_BLAMED, _words(name, finding))


def _words(session: str, finding: Finding) -> str:
    lines = (f"{e.position:6} {e.direction:5} {e.description} {e.fate}" for e in finding.evidence)
    return "\n  ".join([f"{session} is blamed for {finding.rule}: {finding.summary}", *lines])
