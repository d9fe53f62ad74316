"""What faults do to a session.

From `WatchBegan` to `WatchEnded`, `Sent`, `Spoken` and `Resent` say only what the session meant to
send, and `Wrote` says what went to the socket. `Received` is always what the session acted on.
"""

from simvenue.codecs.events.session import Path
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.instants import Instant
from simvenue.codecs.value import Event, Internal


class FaultArmed(Event, frozen=True):
    id: int
    fault: Fault


class FaultMatched(Event, frozen=True):
    """So many messages have matched its trigger in all."""

    id: int
    matched: int


class FaultStruck(Event, frozen=True):
    id: int
    fault: Fault
    matched: int = 0
    connection: int | None = None  # this and the next are of the message, unless it struck `now`
    frame: Internal[bytes] = b""  # as it was before the fault, without any password
    protocol: str = ""


class FaultBegan(Event, frozen=True):
    """The fault that has just struck stays in force."""

    id: int
    until_ns: Instant | None  # in steady time
    connections: tuple[int, ...] = ()  # if any, it is only for these, and ends with the last


class FaultEnded(Event, frozen=True):
    """It is no longer in force."""

    id: int
    kind: str
    text: str


class FaultCleared(Event, frozen=True):
    id: int
    kind: str


class WatchBegan(Event, frozen=True):
    """It holds for all the session's connections, present and future, and outlasts a kill."""


class WatchEnded(Event, frozen=True):
    pass


class Wrote(Event, frozen=True):
    """Handed to the socket in this step, resends included.

    A garbled frame is garbled here, one that was cut short is short, and one that was split
    comes whole with its last piece.
    """

    protocol: str
    frames: tuple[bytes, ...]
    connection: int
    path: Path | None = None


class Intercepted(Event, frozen=True):
    """The member's frames, without passwords, that were read in this step and not acted on."""

    protocol: str
    frames: tuple[bytes, ...]
    connection: int
    path: Path | None = None
    held: bool = False  # for later, or else lost


class Released(Event, frozen=True):
    """The next frame that is `Received` on this connection is the oldest that was held."""

    connection: int
    lost: bool = False  # after all, and so it is not received


class NumberSet(Event, frozen=True):
    """The next sequence number in this direction."""

    direction: Direction
    was: int
    number: int


class FilingMoved(Event, frozen=True):
    """The next message is filed under this number. A number that was used begins a new series."""

    number: int
