"""What happens in a gateway node."""

from simvenue.codecs.value import Event


class StoodBy(Event, frozen=True):
    """The node started, with no connections."""


class ConnectionOpened(Event, frozen=True):
    connection: int
    listener: str
    peer: str
    logon_by_ns: int


class ConnectionAdmitted(Event, frozen=True):
    connection: int
    session: str


class ConnectionRefused(Event, frozen=True):
    connection: int
    text: str


class ConnectionClosed(Event, frozen=True):
    connection: int
    text: str
