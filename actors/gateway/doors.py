"""What a gateway needs to know of each listener's protocol."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.tokens import essence, readable_fields
from simvenue.codecs.framing import Framer

_QUOTED_CHARACTERS = 40


class StrangerError(Exception):
    """The first frame does not name a session of this listener."""


@dataclass(frozen=True)
class Door:
    framer: Callable[[int], Framer]  # given the largest frame allowed
    identify: Callable[[bytes, Mapping[str, SessionSpec]], SessionSpec]
    essence: Callable[[bytes], bytes]  # by which a frame that crashed the node is known again


def _identify_fix(frame: bytes, sessions: Mapping[str, SessionSpec]) -> SessionSpec:
    fields = dict(reversed(readable_fields(frame)))

    def quoted(tag: int) -> str:
        return ascii(fields.get(tag, "")[:_QUOTED_CHARACTERS])

    if fields.get(35) != "A":
        raise StrangerError(f"the first message is of type {quoted(35)}, not a Logon")
    session = sessions.get(fields.get(49, ""))
    if session is None:
        raise StrangerError(f"no session has the SenderCompID {quoted(49)}")
    for tag, name, expected in (
        (56, "TargetCompID", session.dialect.venue_comp_id),
        (8, "BeginString", session.dialect.begin_string),
    ):
        if fields.get(tag) != expected:
            raise StrangerError(f"{session.name} gave the {name} {quoted(tag)}, not {expected!r}")
    return session


DOORS = {"ccg-fix": Door(FixFramer, _identify_fix, essence)}
