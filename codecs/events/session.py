"""What happens in a session and in its persist file."""

from simvenue.codecs.market import Reason
from simvenue.codecs.value import Event


class LoggedOn(Event, frozen=True):
    connection: int


class LogonRefused(Event, frozen=True):
    connection: int
    text: str


class Disconnected(Event, frozen=True):
    text: str
    sweep_ns: int | None  # when cancel on disconnect acts, unless the member is back


class Swept(Event, frozen=True):
    """Cancel on disconnect has acted."""

    text: str


class NumbersReset(Event, frozen=True):
    """Both directions start again at 1, as a new series."""


class InboundAdvanced(Event, frozen=True):
    next_in: int


class Received(Event, frozen=True):
    """Frames as they came, apart from their passwords."""

    protocol: str
    frames: tuple[bytes, ...]


class Sent(Event, frozen=True):
    """Frames numbered from `first` on."""

    protocol: str
    series: int
    first: int
    frames: tuple[bytes, ...]


class Garbled(Event, frozen=True):
    """Bytes were ignored. They are not kept: a password in them could not be found."""

    text: str
    count: int = 1


class MessageRefused(Event, frozen=True):
    """A message was rejected before it became a command."""

    reason: Reason
    text: str


class ReplayAsked(Event, frozen=True):
    connection: int
    series: int
    first: int
    last: int


class Resent(Event, frozen=True):
    first: int
    last: int


class Filed(Event, frozen=True):
    """The persist file took in frames, which stay in the session's record at `position`."""

    position: int
    received: int = 0
    sent: int = 0
    series: int = 0
    first: int = 0
