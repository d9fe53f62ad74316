"""What faults did to a session's messages, read from its records with the newest first."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from simvenue.actors.session.faults.engine import is_on_the_wire
from simvenue.actors.session.faults.state import Armed
from simvenue.codecs.events import faults
from simvenue.codecs.events.session import Received, Resent, Sent, Spoken
from simvenue.codecs.faults.kinds import BUSINESS, KINDS, OUT
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event

Carrier = Received | Sent | Spoken | faults.Intercepted | faults.Wrote

_UNWRITTEN = {  # why a frame was not written as it was made, by the fault's kind
    **dict.fromkeys(("lose-outbound", "silence", "cut"), "lost"),
    **dict.fromkeys(("bad-checksum", "bad-length"), "garbled"),
    **dict.fromkeys(("set-tag", "add-tag", "remove-tag"), "changed"),
    **dict.fromkeys(("latency", "split", "join"), "delayed"),
}


class Fated(NamedTuple):
    event: Carrier
    frame: bytes
    fate: str = ""


class Fates:
    """`present` has the session's faults as they are after its last record."""

    def __init__(self, present: Iterable[Armed] = ()) -> None:
        live = [each for each in present if each.state in ("armed", "in force")]
        self._watched = any(is_on_the_wire(each.fault) for each in live)
        self._in_force = {each.id: each.fault.kind for each in live if each.force}

    def newest_first(self, record: Record) -> Iterator[Fated | Event]:
        """Its frames, and its other events. What was written as it was made comes only once."""
        step = _Step(record)
        self._watched |= any(is_on_the_wire(each.fault) for each in step.strikes)
        for place in reversed(range(len(record.events))):
            event = record.events[place]
            self._undo(event)
            if not isinstance(event, Carrier):
                yield event
                continue
            for frame in reversed(event.frames):
                if (fate := self._fate(step, place, frame)) is not None:
                    yield Fated(event, frame, fate)
        for each in step.strikes:
            self._in_force.pop(each.id, None)

    def _undo(self, event: Event) -> None:
        if isinstance(event, faults.Wrote | faults.WatchEnded | faults.WatchBegan):
            self._watched = not isinstance(event, faults.WatchBegan)
        elif isinstance(event, faults.FaultEnded):
            self._in_force[event.id] = event.kind
            self._watched |= KINDS[event.kind].group != BUSINESS

    def _fate(self, step: "_Step", place: int, frame: bytes) -> str | None:
        match event := step.events[place]:
            case faults.Intercepted():
                return "held back" if event.held else "lost"
            case Received():
                before = step.events[place - 1] if place else None
                is_late = isinstance(before, faults.Released) and not before.lost
                return "let through" if is_late else ""
            case faults.Wrote():
                return None if frame in step.made else step.extra()
        if not self._watched or step.written[frame]:
            return ""
        kinds = [*step.kinds.get(frame, ()), *self._in_force.values()]
        return next((fate for kind, fate in _UNWRITTEN.items() if kind in kinds), "not written")


class _Step:
    """What one record made, wrote and struck."""

    def __init__(self, record: Record) -> None:
        self.events = events = record.events
        self.written = Counter(f for e in events if isinstance(e, faults.Wrote) for f in e.frames)
        made = (each for each in events if isinstance(each, Sent | Spoken) and self.written)
        self.made = {frame for each in made for frame in each.frames}
        self.strikes = [each for each in events if isinstance(each, faults.FaultStruck)]
        self.kinds: dict[bytes, list[str]] = {}
        for each in self.strikes:
            if each.fault.trigger.direction is OUT:
                self.kinds.setdefault(each.frame, []).append(each.fault.kind)
        self._resends = any(isinstance(each, Resent) for each in events)

    def extra(self) -> str:
        """The fate of a frame that it wrote and did not make."""
        kinds = {kind for each in self.kinds.values() for kind in each}
        if "duplicate" in kinds:
            return "duplicate"
        spoilt = any(_UNWRITTEN.get(kind) in ("garbled", "changed") for kind in kinds)
        if spoilt or "cut" in kinds:
            return "as written"
        return "resent" if self._resends else "written now"
