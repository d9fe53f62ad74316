"""What happens in a gateway node."""

from simvenue.codecs.instants import Instant
from simvenue.codecs.value import Event


class StoodBy(Event, frozen=True):
    """The node started, with no connections."""


class ConnectionOpened(Event, frozen=True):
    connection: int
    listener: str
    peer: str
    logon_by_ns: Instant


class ConnectionAdmitted(Event, frozen=True):
    connection: int
    session: str


class ConnectionRefused(Event, frozen=True):
    connection: int
    text: str
    session: str = ""  # if the port or the first frame names one
    protocol: str = ""
    frames: tuple[bytes, ...] = ()  # the first, apart from all that may be a password
    listener: str = ""


class ConnectionClosed(Event, frozen=True):
    connection: int
    text: str
