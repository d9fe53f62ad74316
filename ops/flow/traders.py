"""What one instrument's makers and takers do next. It has no clock, and remembers no order."""

import random
from collections.abc import Iterator

from simvenue.actors.trading_unit.views import BookView
from simvenue.codecs.market import (
    Instrument,
    Labels,
    Order,
    OrderType,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.operations import AmendOrder, EnterOrder, Operation, RemoveOrder

LABELS = Labels(account="FLOW")  # they tell its orders from those that the operator enters
ORDERS_A_SIDE = 5

_QUOTED_TICKS = 8  # from the fair price
_STALE_TICKS = 12
_WANDER_TICKS = 0.7  # the standard deviation of one turn's move
_PULL = 0.01  # the share of the way back to the reference price that one turn goes
_MAKER_LOTS, _TAKER_LOTS = (20, 100), (1, 30)
_TAKER_SHARE, _STORM_TAKER_SHARE = 0.4, 0.1


class Traders:
    """Each turn works from the book as it is, so that nothing can make orders pile up."""

    def __init__(self, seed: int, instrument: Instrument, book: BookView) -> None:
        self._random = random.Random(f"{seed}/{instrument.symbol}")
        self._instrument = instrument
        self._book = book
        self._resting: list[Order] = []
        self.fair = float(book.reference_price if book.last_price is None else book.last_price)

    def see(self, book: BookView, resting: list[Order]) -> None:
        if book.reference_price != self._book.reference_price:
            self.fair = book.reference_price
        self._book, self._resting = book, resting

    def trade(self) -> Iterator[Operation]:
        pull = _PULL * (self._book.reference_price - self.fair)
        self.fair += pull + self._random.gauss(0, _WANDER_TICKS * self._instrument.tick)
        yield from self._quote()
        yield from self._act(_TAKER_SHARE, _TAKER_LOTS)

    def storm(self, messages: int) -> Iterator[Operation]:
        yield from self._quote()
        for _ in range(messages):
            yield from self._act(_STORM_TAKER_SHARE, (1, 1))

    def sell_off(self, by: float) -> Iterator[Operation]:
        """A seller takes every bid down to the new price, and the makers follow it."""
        self.fair -= by
        price = self._price(Side.SELL, 0)
        bids = (each for each in self._book.bids if each.price is not None and each.price >= price)
        if quantity := sum(each.quantity + each.hidden for each in bids):
            yield self._order(Side.SELL, quantity, price, Validity.IOC)
        yield from self._quote()

    def dry_up(self, reach: float) -> Iterator[Operation]:
        """The makers are gone, and the takers pay whoever is left."""
        yield from (RemoveOrder(order.id) for order in self._resting)
        if self._random.random() < _TAKER_SHARE:
            yield self._take(_TAKER_LOTS, round(reach / self._instrument.tick))

    def call(self) -> Iterator[Operation]:
        """Quotes, and a buyer and a seller who meet in the auction."""
        yield from self._quote()
        quantity = self._quantity(_MAKER_LOTS)
        for side in Side:
            yield self._order(side, quantity, self._price(side, 0), Validity.AUCTION)

    def _quote(self) -> Iterator[Operation]:
        # Those that the price has passed move first, or the new ones would trade with them.
        for order in sorted(self._resting, key=self._ticks_away):
            if not 0 < self._ticks_away(order) <= _STALE_TICKS:
                yield AmendOrder(order.id, self._quoted_price(order.terms.side), None, order.scale)
        for side in Side:
            for _ in range(ORDERS_A_SIDE - sum(o.terms.side is side for o in self._resting)):
                quantity = self._quantity(_MAKER_LOTS)
                yield self._order(side, quantity, self._quoted_price(side), Validity.DAY)

    def _act(self, taker_share: float, taker_lots: tuple[int, int]) -> Iterator[Operation]:
        if self._random.random() < taker_share:
            yield self._take(taker_lots, _QUOTED_TICKS)
        elif self._resting:
            order = self._random.choice(self._resting)
            quantity = order.filled + self._quantity(_MAKER_LOTS)
            yield AmendOrder(order.id, self._quoted_price(order.terms.side), quantity, order.scale)

    def _take(self, lots: tuple[int, int], ticks: int) -> Operation:
        side = self._random.choice(list(Side))
        return self._order(side, self._quantity(lots), self._price(side, -ticks), Validity.IOC)

    def _order(self, side: Side, quantity: int, price: int, validity: Validity) -> Operation:
        symbol, lot, scale = self._instrument.symbol, self._instrument.lot, self._instrument.scale
        quantity = min(quantity, scale.max_quantity // lot * lot)
        terms = Terms(
            symbol, side, OrderType.LIMIT, quantity, price, validity, labels=LABELS, scale=scale
        )
        return EnterOrder(terms)

    def _quantity(self, lots: tuple[int, int]) -> int:
        return self._random.randint(*lots) * self._instrument.lot

    def _quoted_price(self, side: Side) -> int:
        return self._price(side, self._random.randint(1, _QUOTED_TICKS))

    def _ticks_away(self, order: Order) -> int:
        side = order.terms.side
        above = ((order.terms.price or 0) - self._price(side, 0)) // self._instrument.tick
        return above if side is Side.SELL else -above

    def _price(self, side: Side, ticks_away: int) -> int:
        """The fair price stays a tick inside the limits, which leaves room for both sides."""
        tick = self._instrument.tick
        self.fair = self._allowed(self.fair, tick)
        ticks = round(self.fair / tick) + (ticks_away if side is Side.SELL else -ticks_away)
        return int(self._allowed(ticks * tick, 0))

    def _allowed(self, price: float, margin: int) -> float:
        low, high = self._book.low_price, self._book.high_price
        if low is None or high is None:
            return price if self._instrument.signed else max(price, self._instrument.tick + margin)
        return min(max(price, low + margin), high - margin)
