"""What happens in a session and in its persist file."""

from enum import StrEnum, auto

from simvenue.codecs.events.meff import Carried
from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Reason
from simvenue.codecs.value import Event, Internal


class Path(StrEnum):
    """MMTP has a connection for each direction, named as the venue sees it."""

    IN = auto()
    OUT = auto()


class LoggedOn(Event, frozen=True):
    connection: int


class LogonRefused(Event, frozen=True):
    connection: int
    text: str


class Disconnected(Event, frozen=True):
    text: str
    sweep_ns: Instant | None  # when cancel on disconnect acts, unless the member is back


class SweepBroughtForward(Event, frozen=True):
    """The session was killed, and learns only now how long ago."""

    sweep_ns: Instant


class Swept(Event, frozen=True):
    """Cancel on disconnect has acted."""

    text: str


class NumbersReset(Event, frozen=True):
    """Both directions start again at 1, as a new series."""


class VersionChosen(Event, frozen=True):
    """A FIX logon has set the version, for as long as the series lasts."""

    begin_string: str


class InboundAdvanced(Event, frozen=True):
    next_in: int


class Received(Event, frozen=True):
    """Frames as they came, apart from their passwords."""

    protocol: str
    frames: tuple[bytes, ...]
    connection: int
    path: Path | None = None


class Spoken(Event, frozen=True):
    """Frames sent that have no number, and are never sent again."""

    protocol: str
    frames: tuple[bytes, ...]
    connection: int
    path: Path | None = None


class PathEnded(Event, frozen=True):
    path: Path
    connection: int
    text: str


class Deafened(Event, frozen=True):
    connection: int


class DayBegun(Event, frozen=True):
    """The day's messages, and so an MMTP restart from blank, begin with the number `first`."""

    first: int
    forget_inbound: bool


class Taken(Event, frozen=True):
    """Inbound MMTP messages that were acted on: each one's message id and reference."""

    messages: tuple[tuple[str, str], ...]


class LagBegan(Event, frozen=True):
    """From here on, what the persist file is given for this path would not survive a fail-over."""

    session: str
    lag: int  # counts the session's lags
    path: Path


class ReportsUnfiled(Event, frozen=True):
    """What the unit said after this position is only in the persist file's tail."""

    unit: str
    after: int


class LagEnded(Event, frozen=True):
    session: str
    lag: int
    lost: bool  # or else the persist file caught up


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


class CollarBreached(Event, frozen=True):
    """The member has been told so, and may confirm the order until then, in steady time."""

    order_id: int
    symbol: str
    client_id: str
    collar_price: Internal[int]
    until_ns: Instant


class ReplayAsked(Event, frozen=True):
    connection: int
    series: int
    first: int
    last: int


class Resent(Event, frozen=True):
    first: int
    last: int


# In a persist file


class Filed(Event, frozen=True):
    """The persist file took in frames, which stay in the session's record at `position`."""

    position: int
    received: int = 0
    sent: int = 0
    series: int = 0
    first: int = 0


class FileTurned(Event, frozen=True):
    """The persist file's day begins in the session's record at `position`."""

    position: int


class FileTrimmed(Event, frozen=True):
    """The session's records before `position` have been pruned."""

    position: int


# Only at MEFF


class PasswordChanged(Event, frozen=True):
    """Salted digests. It holds only while the config has the password that it replaced."""

    salt: Internal[bytes]
    configured: Internal[bytes]
    chosen: Internal[bytes]


class ApplicationNamed(Event, frozen=True):
    """At a logon to MEFF."""

    gateway: str
    taic: str


class CentralLinkChanged(Event, frozen=True):
    gateway: str
    state: str


class ClockOffsetSet(Event, frozen=True):
    offset_ns: int


class OutboundAdvanced(Event, frozen=True):
    """MEFF's next MsgSeqNum, which is not the number by which messages are filed."""

    next_sequence: int
    carried: Internal[tuple[Carried, ...]] = ()  # by the numbers since the last of these events
