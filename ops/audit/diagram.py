"""A finding's evidence as the rows of a sequence diagram, which findings.html draws."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from simvenue.ops.audit.results import Evidence, Finding
from simvenue.ops.audit.transcript import HELD, LOST

_FLAGS = {"|43=Y|": "resent", "|97=Y|": "possible resend", "|123=Y|": "gap fill"}
_REPEATS = ("repeated", "resent")  # the fates of a message that is whole
_EVENTS = {  # by how the description begins
    "fault": re.compile("Fault: "),
    "break": re.compile("The (connection ended|client (was|ended))|A connection was refused"),
}
_PAUSE_S = 1


@dataclass(frozen=True)
class Row:
    evidence: Evidence
    look: str  # a class of findings.html
    marks: list[str]  # in words, so that no colour is needed
    pause_s: float  # since the row before, if that is long


def rows(finding: Finding) -> Iterator[Row]:
    for before, each in zip([None, *finding.evidence], finding.evidence, strict=False):
        pause_s = (each.time - before.time).total_seconds() if before else 0
        flags = [word for flag, word in _FLAGS.items() if flag in each.frame]
        marks = list(dict.fromkeys(filter(None, [each.fate, *flags])))
        yield Row(each, _look(each, bool(flags)), marks, pause_s * (pause_s >= _PAUSE_S))


def _look(evidence: Evidence, is_repeated: bool) -> str:
    if evidence.direction == "event":
        words = evidence.description
        return next((look for look, start in _EVENTS.items() if start.match(words)), "note")
    if evidence.fate in (LOST, HELD):
        return evidence.fate
    if evidence.fate not in ("", *_REPEATS):
        return "damaged"
    return "resent" if is_repeated or evidence.fate else "plain"
