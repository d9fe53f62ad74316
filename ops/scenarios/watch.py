"""Follows one session in the journal of a running venue."""

from collections import Counter, deque
from collections.abc import Iterator

from simvenue.codecs.events import session as events
from simvenue.codecs.events.faults import FaultBegan, FaultEnded, FaultStruck
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.faults.kinds import Family
from simvenue.codecs.faults.trigger import Direction, Gist
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.value import Event
from simvenue.store.journal import Journal

_PROBES_KEPT = 100


class Watch:
    """From the journal's present end. The positions are of the latest of each thing, or 0."""

    def __init__(self, journal: Journal, session: str, frames: Frames) -> None:
        self.journal, self.session, self.frames = journal, session, frames
        self.position = journal.head()
        self.logged_on = False
        self.logon_at = self.disconnection_at = 0
        self.ending = ""  # why the latest connection or attempt ended
        self.received = self.refusals = 0
        self.kinds = Counter[str]()  # of the faults that have struck
        self.in_force: set[int] = set()
        self.struck: dict[int, int] = {}  # by the fault's id: when it first did
        self.read_through = 0  # the member has answered the test request at this position
        self._probes: deque[tuple[str, int]] = deque(maxlen=_PROBES_KEPT)  # id and position
        self._answers: deque[tuple[int, int]] = deque(maxlen=_PROBES_KEPT)  # number and position

    def update(self) -> None:
        for position, record in self.journal.stream(self.session, self.position):
            self.position = position
            for event in record.events:
                self._take(event)

    def messages(self, after: int) -> Iterator[tuple[int, Direction, Gist]]:
        for position, record in self.journal.stream(self.session, after):
            for event in record.events:
                if isinstance(event, events.Received | events.Sent | events.Spoken):
                    way = Direction.IN if isinstance(event, events.Received) else Direction.OUT
                    yield from ((position, way, self.frames.gist(each)) for each in event.frames)

    def _take(self, event: Event) -> None:
        match event:
            case events.LoggedOn():
                self.logged_on, self.logon_at = True, self.position
            case events.LogonRefused():
                self.refusals, self.ending = self.refusals + 1, event.text
            case events.Disconnected():
                self.logged_on, self.disconnection_at = False, self.position
                self.ending = event.text
                self._probes.clear()
                self._answers.clear()
            case FaultStruck():
                self.struck.setdefault(event.id, self.position)
                self.kinds[event.fault.kind] += 1
            case FaultBegan():
                self.in_force.add(event.id)
            case FaultEnded():
                self.in_force.discard(event.id)
            case events.Received():
                self.received += len(event.frames)
                if self._probes:
                    self._find_answers(map(self.frames.gist, event.frames))
            case events.Sent() | events.Spoken():
                for gist in map(self.frames.gist, event.frames):
                    if self._is_probe(gist):
                        self._probes.append((gist.get(Tag.TestReqID), self.position))
            case events.InboundAdvanced():
                while self._answers and self._answers[0][0] < event.next_in:
                    self.read_through = max(self.read_through, self._answers.popleft()[1])

    def _is_probe(self, gist: Gist) -> bool:
        if self.frames.family is Family.FIX:
            return MsgType.TestRequest in gist.types
        return not gist.application

    def _find_answers(self, gists: Iterator[Gist]) -> None:
        """In FIX an answer counts once the venue has all that the member sent before it.

        The other protocols' answers name no request, so any session message has to do.
        """
        for gist in gists:
            if gist.application:
                continue
            if self.frames.family is not Family.FIX:
                self.read_through = self._probes[-1][1]
            elif (number := gist.get(Tag.MsgSeqNum)).isascii() and number.isdigit():
                asked = (at for probe, at in self._probes if probe == gist.get(Tag.TestReqID))
                self._answers.extend((int(number[:18]), at) for at in asked)
