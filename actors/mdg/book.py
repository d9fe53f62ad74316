"""The gateway's copy of what the trading units show, as far as it has been published."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import NamedTuple, Self

from sortedcontainers import SortedList

from simvenue.actors.optiq.specs import Listed
from simvenue.codecs.market import BUY, SELL, Side, Trade
from simvenue.codecs.order_feed import PriceLimits, ShownOrder, TradingState

Place = tuple[Side, int | None]  # of a level. Market orders have no price.


class Level(NamedTuple):
    side: Side
    price: int | None
    quantity: int = 0
    orders: int = 0


class Change(NamedTuple):
    """What takes a new price comes last, so a match never shows as a crossed book on the way."""

    orders: list[tuple[ShownOrder | None, ShownOrder]]  # each as it was, and as it is
    levels: list[tuple[Level, bool]]  # and whether it is new
    best: list[Level]


@dataclass
class PublicBook:
    listed: Listed
    state: TradingState
    limits: PriceLimits
    market_is_best: bool  # or else the best price is always a limit
    orders: dict[int, ShownOrder] = field(default_factory=dict)
    levels: dict[Place, Level] = field(default_factory=dict)
    best: dict[Side, Level] = field(default_factory=lambda: {s: Level(s, None) for s in Side})
    prices: "dict[Side, SortedList[int]]" = field(default_factory=dict)

    def picture(self) -> Self:
        """A copy to read while this one goes on changing."""
        copies = self.orders.copy(), self.levels.copy(), self.best.copy()
        return replace(self, orders=copies[0], levels=copies[1], best=copies[2], prices={})

    def move(self, orders: Iterable[ShownOrder]) -> Change:
        moved: list[tuple[ShownOrder | None, ShownOrder]] = []
        earlier: dict[Place, Level | None] = {}
        for order in orders:
            before = self.orders.get(order.id)
            if before == order or not (before or order.quantity):
                continue
            moved.append((before, order))
            if before:
                self._count(self.orders.pop(order.id), -1, earlier)
            if order.quantity:
                self.orders[order.id] = order
                self._count(order, 1, earlier)
        levels = [
            (self.levels.get(place) or Level(*place), level is None)
            for place, level in earlier.items()
            if level != self.levels.get(place)
        ]
        best = [each for each in map(self._best, (BUY, SELL)) if each != self.best[each.side]]
        if best and self._crosses_offer(best[0]):
            best.reverse()
        self.best |= {each.side: each for each in best}
        moved.sort(key=lambda each: _takes_new_price(*each))
        levels.sort(key=itemgetter(1))
        return Change(moved, levels, best)

    def _crosses_offer(self, top: Level) -> bool:
        offer = self.best[SELL].price
        return top.price is not None and offer is not None and top.price >= offer

    def _count(self, order: ShownOrder, sign: int, earlier: dict[Place, Level | None]) -> None:
        side, price = place = order.side, order.price
        level = self.levels.get(place)
        earlier.setdefault(place, level)
        if level is None:
            self.levels[place] = Level(side, price, order.quantity, 1)
            if price is not None:
                self.prices.setdefault(side, SortedList()).add(price)
        elif level.orders + sign:
            quantity = level.quantity + sign * order.quantity
            self.levels[place] = Level(side, price, quantity, level.orders + sign)
        else:
            del self.levels[place]
            if price is not None:
                self.prices[side].remove(price)

    def _best(self, side: Side) -> Level:
        if self.market_is_best and (side, None) in self.levels:
            return self.levels[side, None]
        prices = self.prices.get(side)
        return self.levels[side, prices[-1 if side is BUY else 0]] if prices else Level(side, None)


def _takes_new_price(before: ShownOrder | None, after: ShownOrder) -> bool:
    return bool(after.quantity) and (before is None or before.price != after.price)


@dataclass
class Tape:
    """A unit's latest trades. It has every one that stands from `from_ns` to `until_ns`."""

    most: int
    from_ns: int
    until_ns: int
    trades: dict[int, Trade] = field(default_factory=dict)  # by number

    def picture(self) -> Self:
        return replace(self, trades=self.trades.copy())

    def add(self, trade: Trade) -> None:
        self.trades.pop(trade.number, None)
        self.trades[trade.number] = trade
        self.until_ns = max(self.until_ns, trade.at_ns)
        if len(self.trades) > self.most:
            oldest = self.trades.pop(next(iter(self.trades)))
            self.from_ns = max(self.from_ns, oldest.at_ns + 1)

    def to_resend(self, from_ns: int) -> dict[str, list[Trade]]:
        """By symbol. Within the window, a busted trade is cancelled by its absence."""
        found: dict[str, list[Trade]] = {}
        for trade in self.trades.values():
            if not trade.busted or trade.at_ns < from_ns:
                found.setdefault(trade.symbol, []).append(trade)
        return found


@dataclass
class PublicUnit:
    name: str
    books: dict[str, PublicBook]
    tape: Tape

    def picture(self) -> Self:
        books = {symbol: book.picture() for symbol, book in self.books.items()}
        return replace(self, books=books, tape=self.tape.picture())
