"""What a trading unit tells a public feed: its books order by order, and its trades."""

from datetime import date

from simvenue.codecs.instants import Instant
from simvenue.codecs.market import Instrument, Phase, Side, Trade
from simvenue.codecs.prices import Price
from simvenue.codecs.scales import PLAIN, Quantity, Scale
from simvenue.codecs.value import Event, Internal, Value


class FollowBooks(Event, frozen=True):
    """A feed asks for every book, and then for each change. The unit records it too."""

    feed: str
    round: int  # counts the feed's requests, so that it can tell an answer to an earlier one
    trades: int  # how many of the day's latest come with the books


class UnfollowBooks(Event, frozen=True):
    pass


class ShownOrder(Value, frozen=True):
    id: int
    priority: int
    side: Side
    price: Price | None  # None for a market order that waits
    quantity: Quantity  # an iceberg's peak; 0 if the order does not show


class PriceLimits(Event, frozen=True):
    symbol: str
    reference_price: Price
    low_price: Price | None
    high_price: Price | None
    scale: Internal[Scale] = PLAIN


class TradingState(Event, frozen=True):
    symbol: str
    phase: Phase
    halted: bool
    scheduled: bool = True  # and not by a halt or a resumption


class ShownBook(Value, frozen=True):
    instrument: Instrument
    state: TradingState
    limits: PriceLimits


class BooksBegun(Event, frozen=True):
    """All that the unit has shown is replaced. `OrdersShown` follow, and then `BooksEnded`."""

    round: int
    day: date
    books: tuple[ShownBook, ...]
    trades: tuple[Trade, ...]
    complete_from_ns: Instant  # no trade since then is left out


class OrdersShown(Event, frozen=True):
    symbol: str
    orders: tuple[ShownOrder, ...]
    scale: Internal[Scale] = PLAIN


class BooksEnded(Event, frozen=True):
    pass


class OrdersMoved(Event, frozen=True):
    """One arrival, change, ending or auction, with the orders as it left them."""

    symbol: str
    orders: tuple[ShownOrder, ...]
    trades: tuple[Trade, ...] = ()  # a correction is a bust and a new trade
    scale: Internal[Scale] = PLAIN


class DayReached(Event, frozen=True):
    """Market time has moved, and maybe into a new business day."""

    day: date


BookNews = (
    BooksBegun | OrdersShown | BooksEnded | OrdersMoved | TradingState | PriceLimits | DayReached
)
