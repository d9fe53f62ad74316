"""Follows one session in the journal of a running venue."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator

from simvenue.codecs.events import session as events
from simvenue.codecs.events.faults import FaultBegan, FaultEnded, FaultStruck
from simvenue.codecs.events.session import Path
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.faults.kinds import Family
from simvenue.codecs.faults.trigger import Direction, Gist
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.value import Event
from simvenue.store.journal import Journal

_PROBES_KEPT = 100
_LOSE = ("lose-outbound", "lose-inbound", "gap-in-resend")


class Watch:
    """From the journal's present end. The positions are of the latest of each thing, or 0.

    A member with two paths counts as logged on while both have started.
    """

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
        self._paths: set[Path | None] = set()  # that have started
        self._probed: dict[Path | None, int] = {}  # the position of each path's latest probe
        self._answered: dict[Path | None, int] = {}  # and of the latest that has had its answer
        self._lost: set[Direction] = set()

    @property
    def has_gap(self) -> bool:
        """Outside FIX, a member that answers a test request may still lack a lost message."""
        return bool(self._lost)

    def begin(self, logged_on: bool, paths: Iterable[str]) -> None:
        """With the session as it is now."""
        self._paths = set(map(Path, paths))
        self.logged_on = self._paths == set(Path) if self.frames.has_paths else logged_on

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
            case events.LoggedOn() if not self.frames.has_paths:
                self._on_start(None)
            case events.LogonRefused():
                self.refusals, self.ending = self.refusals + 1, event.text
            case events.Disconnected() | events.PathEnded():
                self._paths -= {event.path} if isinstance(event, events.PathEnded) else {*Path}
                self.logged_on, self.disconnection_at = False, self.position
                self.ending = event.text
                self._probes.clear()
                self._answers.clear()
                self._probed.clear()
            case FaultStruck():
                self.struck.setdefault(event.id, self.position)
                self.kinds[event.fault.kind] += 1
                is_loss = event.fault.kind in _LOSE and self.frames.family is not Family.FIX
                if is_loss and self.frames.gist(event.frame).application:
                    self._lost.add(event.fault.trigger.direction)
            case events.Received() | events.Spoken() if self.frames.family is not Family.FIX:
                self.received += len(event.frames) * isinstance(event, events.Received)
                for gist in map(self.frames.gist, event.frames):
                    self._follow(gist, event.path, is_members=isinstance(event, events.Received))
            case events.Taken():
                self._lost.discard(Direction.IN)
            case FaultBegan():
                self.in_force.add(event.id)
            case FaultEnded():
                self.in_force.discard(event.id)
            case events.Received():
                self.received += len(event.frames)
                if self._probes:
                    self._find_answers(map(self.frames.gist, event.frames))
            case events.Sent() | events.Spoken() if self.frames.family is Family.FIX:
                for gist in map(self.frames.gist, event.frames):
                    if MsgType.TestRequest in gist.types:
                        self._probes.append((gist.get(Tag.TestReqID), self.position))
            case events.InboundAdvanced():
                while self._answers and self._answers[0][0] < event.next_in:
                    self.read_through = max(self.read_through, self._answers.popleft()[1])

    def _on_start(self, path: Path | None) -> None:
        """The member has said where it stands, and so is sent whatever it lacks."""
        self._lost -= {Direction(path)} if path else {*Direction}
        self._paths.add(path)
        if path is None or self._paths >= {*Path}:
            self.logged_on, self.logon_at = True, self.position

    def _follow(self, gist: Gist, path: Path | None, *, is_members: bool) -> None:
        """Outside FIX an answer need not name its request, so it is taken to be the latest's."""
        frames = self.frames
        if frames.path_start in gist.types:
            self._on_start(path)
        elif frames.probe in gist.types and not is_members:
            self._probed[path] = self.position
        elif frames.answer in gist.types and is_members and path in self._probed:
            self._answered[path] = self._probed[path]
            paths = Path if frames.has_paths else [None]
            self.read_through = min(self._answered.get(each, 0) for each in paths)

    def _find_answers(self, gists: Iterator[Gist]) -> None:
        """In FIX an answer counts once the venue has all that the member sent before it."""
        for gist in gists:
            if gist.application:
                continue
            if (number := gist.get(Tag.MsgSeqNum)).isascii() and number.isdigit():
                asked = (at for probe, at in self._probes if probe == gist.get(Tag.TestReqID))
                self._answers.extend((int(number[:18]), at) for at in asked)
