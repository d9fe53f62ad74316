"""What ends a case at once, whatever it is waiting for."""

from typing import NamedTuple

from simvenue.codecs.events.session import MessageRefused
from simvenue.ops.certification.matches import Match
from simvenue.ops.certification.rejects import turned_down
from simvenue.ops.inspection.lines import Line

_LOOK_BACK = 50  # lines, for the message that a reject answers


class Guard(NamedTuple):
    expected: str
    match: Match
    since: int


class Breach(NamedTuple):
    expected: str
    came: str
    fact: str
    proof: list[Line]


class Guards:
    def __init__(self) -> None:
        self.standing: list[Guard] = []
        self.allowed: list[Match] = []
        self.strangers: set[str] = set()  # sessions whose lines are not held against the member
        self.checked = 0
        self._turned_down = turned_down()

    def breach(self, lines: list[Line]) -> Breach | None:
        """Among the lines that have come since the last call."""
        for place in range(self.checked, len(lines)):
            line, self.checked = lines[place], place + 1
            if line.record.actor in self.strangers:
                continue
            if self._turned_down(line) and (found := self._reject(lines, place)):
                return found
            for guard in self.standing:
                if place >= guard.since and guard.match(line):
                    proof = [*_last_heard(lines, place), line]
                    return Breach(guard.expected, line.words(), "what came instead", proof)
        return None

    def _reject(self, lines: list[Line], place: int) -> Breach | None:
        line, near = lines[place], lines[max(place - _LOOK_BACK, 0) : place + _LOOK_BACK]
        together = [each for each in near if each.position == line.position]
        if any(match(each) for match in self.allowed for each in together):
            return None
        if line.refusal:
            came = f"the venue refused the logon: {line.refusal!a}"
            return Breach("a logon that the venue accepts", came, "the refusal", together)
        texts = [e.event.text for e in together if isinstance(e.event, MessageRefused)]
        why = f" ({texts[0]!a})" if texts and texts[0] not in line.words() else ""
        came = f"the venue rejected one{why}: {line.words()}"
        proof = [*_last_heard(lines, place), line]
        return Breach("each message to be accepted", came, "the reject", proof)


def _last_heard(lines: list[Line], place: int) -> list[Line]:
    before = lines[max(place - _LOOK_BACK, 0) : place]
    return [each for each in before if each.wire and each.inbound][-3:]
