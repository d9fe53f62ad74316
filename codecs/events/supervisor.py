"""What happens to the venue as a whole. An actor that needs one of these records it too."""

from datetime import date
from enum import StrEnum

from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Phase
from simvenue.codecs.value import Event


class Kind(StrEnum):
    GATEWAY = "gateway"
    SESSION = "session"
    PERSIST_FILE = "persist-file"
    TRADING_UNIT = "trading-unit"
    MARKET_DATA = "market-data"


class LinkState(StrEnum):
    UP = "up"
    HELD = "held"  # nothing passes, and nobody has noticed
    CUT = "cut"  # nothing passes, and both ends know


class Direction(StrEnum):
    BOTH = "both"
    TO_UNIT = "to-unit"
    FROM_UNIT = "from-unit"


class VenueStarted(Event, frozen=True):
    """The process started. No actor is running."""


class Forked(Event, frozen=True):
    """The journal is another's up to `position`. Market time stands still until the next start."""

    position: int
    market_ns: Instant


class ActorLaunched(Event, frozen=True):
    actor: str
    kind: Kind
    epoch: int


class ActorRestored(Event, frozen=True):
    actor: str
    recovery_ns: int


class ActorKilled(Event, frozen=True):
    actor: str
    text: str
    until_ns: Instant
    suspect: str | None = None  # after a crash: the fingerprint of the input in hand, or ""


class ActorGivenUp(Event, frozen=True):
    """It crashed at every restore, and stays down until the operator starts it."""

    actor: str
    text: str


class ChaosStruck(Event, frozen=True):
    """The kill that follows is this one of the seed's schedule, counted from 1."""

    seed: int
    number: int


class InputSetAside(Event, frozen=True):
    """In the stream of the actor that the input kept killing."""

    fingerprint: str


class GatewayPromoted(Event, frozen=True):
    gateway: str
    node: str


class GatewayLost(Event, frozen=True):
    gateway: str


class UnitAvailability(Event, frozen=True):
    unit: str
    available: bool


class LinkChanged(Event, frozen=True):
    gateway: str
    unit: str
    state: LinkState
    direction: Direction = Direction.BOTH

    def stops(self, direction: Direction) -> bool:
        return self.state is not LinkState.UP and self.direction in (Direction.BOTH, direction)


class LinkCredit(Event, frozen=True):
    """So many more of the unit's steps may pass the held link to a session. Each spends -1."""

    unit: str
    steps: int


class ClockSet(Event, frozen=True):
    """Market time has reached `market_ns`, and runs `offset_ns` ahead of the wall clock."""

    day: date
    market_ns: Instant
    offset_ns: int
    stepped_ns: int = 0  # the sum of the wall clock's steps, when the offset was set

    @property
    def lead_ns(self) -> int:
        """Of market time on steady time. Unlike the offset, no later step makes it wrong."""
        return self.offset_ns + self.stepped_ns


class WallClockStepped(Event, frozen=True):
    """The offset changed by `made_up_ns`, so that market time did not follow the step that far."""

    step_ns: int
    made_up_ns: int


class PhaseScheduled(Event, frozen=True):
    unit: str
    phase: Phase
    hours: str = ""  # only for the contracts that keep these
