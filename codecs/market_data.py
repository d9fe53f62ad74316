"""What a session can ask to hear of a market, and what a trading unit then publishes."""

from enum import StrEnum, auto

from simvenue.codecs.contracts import Hours
from simvenue.codecs.market import Instrument, Phase, Trade
from simvenue.codecs.prices import Price
from simvenue.codecs.request import Request
from simvenue.codecs.scales import PLAIN, Scale, Total
from simvenue.codecs.value import Event, Internal, Value

MAX_DEPTH = 10  # of the best levels, which a unit publishes whole at each change
MAX_SUBSCRIPTIONS = 40  # of one connection, unless its protocol has a limit of its own

# The letters of a Watch's entry types. The last asks for a whole book at each change.
BIDS, ASKS, TRADES, WHOLE_BOOKS = "012W"


class Topic(StrEnum):
    CONTRACTS = auto()  # the instruments, of any engine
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
    scale: Internal[Scale] = PLAIN


class SessionStatus(Event, frozen=True):
    """The state of most of the contracts that keep these hours."""

    hours: Hours
    phase: Phase
    halted: bool


class Subscribe(Request, frozen=True):
    """To topics. With no symbol, for every instrument."""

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


class StatusFollowed(Event, frozen=True):
    """The session is sent each new instrument and status, until all its subscriptions end."""

    session: str


class ContractsChanged(Event, frozen=True):
    listed: tuple[Instrument, ...]
    removed: tuple[Instrument, ...] = ()


class Watch(Request, frozen=True):
    """Books and trades. With no symbols, for every instrument."""

    connection: int
    symbols: tuple[str, ...]
    updates: bool
    depth: int  # 0 for every level
    entry_types: str
    limit: int = MAX_SUBSCRIPTIONS  # on those that its connection holds

    @property
    def is_deep(self) -> bool:
        return not 0 < self.depth <= MAX_DEPTH


class Unwatch(Request, frozen=True):
    """Without a request id, all of the session's subscriptions."""


class DepthLevel(Value, frozen=True):
    price: Price
    quantity: Total
    orders: int


class Depth(Value, frozen=True):
    symbol: str
    bids: tuple[DepthLevel, ...]
    asks: tuple[DepthLevel, ...]
    scale: Internal[Scale] = PLAIN


class Watched(Event, frozen=True):
    command: Watch
    books: tuple[Depth, ...]
    last_trades: tuple[Trade, ...]


class Unwatched(Event, frozen=True):
    session: str
    request_id: str


class Extent(StrEnum):
    """Which levels of a book are given. The last two are for the deep subscriptions."""

    BEST = auto()
    ALL = auto()
    CHANGED = auto()  # one that has gone has no orders


class BookMoved(Event, frozen=True):
    depth: Depth
    trades: tuple[Trade, ...]
    extent: Extent = Extent.BEST


class BookWithheld(Event, frozen=True):
    """The book has moved, and its subscribers are to hear of that and of these trades later."""

    symbol: str
    trades: tuple[Trade, ...]


class BooksReleased(Event, frozen=True):
    """All that was withheld is published in this step."""


MarketDataCommand = Subscribe | Watch | Unwatch
Publication = (
    Subscribed | ContractsChanged | ContractStatus | SessionStatus | Watched | Unwatched | BookMoved
)
