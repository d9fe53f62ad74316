"""A subscriber's folded book is at every update one that the venue had, and at the end its last."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

from simvenue.actors.core import State
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import UNIT_NUMBERS, Order, Side, Status
from simvenue.codecs.market_data import Watched
from simvenue.codecs.records import Record
from simvenue.ops.chaos.checks.tails import orders_in
from simvenue.ops.chaos.checks.trades import Tape
from simvenue.ops.chaos.trace import Invariant, ViolationError

Level = tuple[Decimal, Decimal]  # a price and a quantity
Levels = tuple[tuple[Level, ...], tuple[Level, ...]]  # the bids and the offers, best first


@dataclass
class Feed:
    """What one subscription has said of one book, since its snapshot."""

    session: str
    symbol: str
    depth: int  # 0 for every level
    is_current: bool = True  # its connection has not ended
    updates: list[tuple[int, Levels]] = field(default_factory=list)  # with their moments
    trades: dict[int, Level] = field(default_factory=dict)  # by id, and less those busted


class BookHistory:
    """Each book after every step that changed it, and in a step at a snapshot or a new day."""

    def __init__(self) -> None:
        self.of_symbol: defaultdict[str, list[Levels]] = defaultdict(lambda: [((), ())])
        self._shown: defaultdict[str, dict[int, tuple[Side, Level]]] = defaultdict(dict)
        self._changed: set[str] = set()

    def read(self, position: int, record: Record, state: State) -> None:
        for event in record.events if isinstance(state, UnitState) else ():
            for order in orders_in(event):
                self._put(order)
            if isinstance(event, Watched | ClockSet):
                self._note_books()
        self._note_books()

    def _put(self, order: Order) -> None:
        terms, scale = order.terms, order.scale
        self._changed.add(terms.symbol)
        if order.status is Status.BOOKED and terms.price is not None:
            level = (
                Decimal(scale.format_price(terms.price)),
                Decimal(scale.format_quantity(order.shown)),
            )
            self._shown[terms.symbol][order.id] = terms.side, level
        else:
            self._shown[terms.symbol].pop(order.id, None)

    def _note_books(self) -> None:
        while self._changed:
            symbol = self._changed.pop()
            sides: dict[Side, dict[Decimal, Decimal]] = {side: {} for side in Side}
            for side, (price, quantity) in self._shown[symbol].values():
                sides[side][price] = sides[side].get(price, 0) + quantity
            self.of_symbol[symbol].append(levels_of(sides[Side.BUY], sides[Side.SELL]))


def levels_of(bids: dict[Decimal, Decimal], asks: dict[Decimal, Decimal]) -> Levels:
    return tuple(sorted(bids.items(), reverse=True)), tuple(sorted(asks.items()))


def check_feed(feed: Feed, history: BookHistory, tape: Tape) -> None:
    depth, whose = feed.depth or None, f"{feed.session}'s market data of {feed.symbol}"
    had = [(bids[:depth], asks[:depth]) for bids, asks in history.of_symbol[feed.symbol]]
    place = 0
    for moment, levels in feed.updates:
        if levels not in had[place:]:
            text = f"{whose} folds to {_words(levels)}, which the book was not"
            raise ViolationError(Invariant.PUBLISHED, text, moment)
        place = had.index(levels, place)
    if feed.is_current and (latest := feed.updates[-1][1]) != had[-1]:
        text = f"{whose} folds to {_words(latest)}, and the book is {_words(had[-1])}"
        raise ViolationError(Invariant.PUBLISHED, text)
    if feed.trades:
        _check_trades(feed, tape, whose)


def _check_trades(feed: Feed, tape: Tape, whose: str) -> None:
    """It has every trade from its first on. One that has ended may have missed a bust."""
    first, last = min(feed.trades), max(feed.trades)
    due = {
        deal.id: (deal.price, deal.quantity)
        for key, deal in tape.deals.items()
        if key[0] == feed.symbol
        and first <= deal.id
        and (feed.is_current or deal.id <= last)
        and (key not in tape.busted or (deal.id in feed.trades and not feed.is_current))
    }
    for trade_id, _ in sorted(due.items() ^ feed.trades.items()):
        text = f"{whose} is wrong about trade {trade_id // UNIT_NUMBERS}"
        raise ViolationError(Invariant.PUBLISHED, text)


def _words(levels: Levels) -> str:
    bids, asks = (", ".join(f"{size:f} at {price:f}" for price, size in side) for side in levels)
    return f"bids of {bids or 'nothing'} and offers of {asks or 'nothing'}"
