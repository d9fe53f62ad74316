"""What the whole market hears: contracts, their states, books, and indications of interest."""

from datetime import date
from enum import StrEnum, auto

from simvenue.codecs.contracts import Hours, Leg
from simvenue.codecs.derivatives.request import Request
from simvenue.codecs.market import Instrument, Phase, Side, Trade
from simvenue.codecs.prices import Price
from simvenue.codecs.value import Event, Value

MAX_DEPTH = 10


class Topic(StrEnum):
    CONTRACTS = auto()
    STATUS = auto()
    SESSION = auto()
    INTEREST = auto()


class ContractStatus(Event, frozen=True):
    symbol: str
    code: int
    phase: Phase
    halted: bool
    low_price: Price | None
    high_price: Price | None


class SessionStatus(Event, frozen=True):
    """The state of most of the contracts that keep these hours."""

    hours: Hours
    phase: Phase
    halted: bool


class Subscribe(Request, frozen=True):
    connection: int
    topics: tuple[Topic, ...]
    symbol: str = ""
    updates: bool = True


class Subscribed(Event, frozen=True):
    """The present state of each topic. What the unit said of it before this is stale."""

    command: Subscribe
    contracts: tuple[Instrument, ...]
    statuses: tuple[ContractStatus, ...]
    sessions: tuple[SessionStatus, ...]


class ContractsChanged(Event, frozen=True):
    listed: tuple[Instrument, ...]
    removed: tuple[Instrument, ...] = ()


class ContractMade(Event, frozen=True):
    """A strategy or a flexible contract. Unless it trades by `last_day`, it lapses."""

    symbol: str
    member: str  # among whose contracts it counts
    last_day: date


class ContractUsed(Event, frozen=True):
    """It has traded, and so stays until it expires."""

    symbol: str


class DefineStrategy(Request, frozen=True):
    legs: tuple[Leg, ...]


class StrategyDefined(Event, frozen=True):
    command: DefineStrategy
    instrument: Instrument


class Change(StrEnum):
    NEW = auto()
    REPLACE = auto()
    CANCEL = auto()


class Indicate(Request, frozen=True):
    change: Change
    earlier_id: str
    symbol: str
    side: Side | None
    quantity: int
    price: Price | None
    wants_rfq: bool = False


class Indicated(Event, frozen=True):
    command: Indicate
    number: int  # by which the rest of the market knows it
    code: int
    hours: Hours


class Watch(Request, frozen=True):
    """Market data. With no symbols, for every contract."""

    connection: int
    symbols: tuple[str, ...]
    updates: bool
    depth: int
    entry_types: str  # as the session spells them


class Unwatch(Request, frozen=True):
    """Without a request id, all of the session's subscriptions."""


class DepthLevel(Value, frozen=True):
    price: Price
    quantity: int
    orders: int


class Depth(Value, frozen=True):
    symbol: str
    bids: tuple[DepthLevel, ...]
    asks: tuple[DepthLevel, ...]


class Watched(Event, frozen=True):
    command: Watch
    books: tuple[Depth, ...]
    last_trades: tuple[Trade, ...]


class Unwatched(Event, frozen=True):
    session: str
    request_id: str


class BookMoved(Event, frozen=True):
    depth: Depth
    trades: tuple[Trade, ...]
