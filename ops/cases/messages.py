"""The messages of a session, as a user's case sees them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal, InvalidOperation

from simvenue.codecs.events.session import Received, Sent, Spoken
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.faults.trigger import Direction, Gist, Trigger
from simvenue.ops.inspection.lines import Line
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.scenarios.reading import MistakeError, naming_the_key
from simvenue.ops.scenarios.watch import Watch

Values = Mapping[str, object] | Mapping[int, object]


class Message:
    """`message["ClOrdID"]` and `message[11]` give a field's first value as text, or blank."""

    def __init__(self, line: Line, gist: Gist, frames: Frames) -> None:
        self._line, self._gist, self._frames = line, gist, frames

    def __getitem__(self, name: str | int) -> str:
        with naming_the_key():
            [(field, _)] = self._frames.understood(Trigger(fields=((str(name), ""),))).fields
        return self._gist.get(field)

    def __str__(self) -> str:
        return self._line.words()


class Pattern:
    """A message's direction and type, and values that pick it out from the others."""

    def __init__(self, frames: Frames, direction: str, kind: str, fields: Values) -> None:
        if direction not in list(Direction):
            raise MistakeError("direction", "must be 'in' to the venue, or 'out' from it")
        pairs = tuple((str(name), str(value)) for name, value in fields.items())
        with naming_the_key():
            wanted = Trigger(direction=Direction(direction), type=kind, fields=pairs)
            self._trigger = frames.understood(wanted)

    def matches(self, message: Message) -> bool:
        way = Direction.IN if message._line.inbound else Direction.OUT
        return self._trigger.matches(way, message._gist)


def proof_of(message: Message) -> str:
    return message._line.as_text()


def shortfall(message: Message, has: Values) -> str:
    """The first thing that it should have and lacks. True stands for any value, False for none."""
    for name, wanted in has.items():
        found = message[name]
        if isinstance(wanted, bool):
            if bool(found) != wanted:
                return f"{'with' if wanted else 'without'} {name}"
        elif not _is_same(found, wanted):
            return f"with {name} {wanted}"
    return ""


def _is_same(found: str, wanted: object) -> bool:
    """Text is compared as text, and a number as a number."""
    try:
        return (
            found == wanted if isinstance(wanted, str) else Decimal(found) == Decimal(str(wanted))
        )
    except InvalidOperation:
        return False


def messages_after(watch: Watch, wire: Wire, after: int) -> Iterator[Message]:
    """As far as the watch has read."""
    for position, record in watch.journal.stream(watch.session, after):
        for event in record.events if position <= watch.position else ():
            if isinstance(event, Received | Sent | Spoken):
                for frame in event.frames:
                    line = Line(position, record, event, (), wire.decode(event.protocol, frame))
                    yield Message(line, watch.frames.gist(frame), watch.frames)
