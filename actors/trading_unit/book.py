"""One instrument: its phase, its collars and its live orders."""

import msgspec
from msgspec import field

from simvenue.actors.trading_unit.ladder import FALLING, RISING, Ladder
from simvenue.codecs.market import BUY, Instrument, Order, Phase, Side, Status, Terms, Validity
from simvenue.codecs.market_data import ContractStatus

_BASIS_POINTS = 10_000
_HIGHEST_PRICE = 2**62
_FOK = Validity.FOK

CALL_PHASES = frozenset({Phase.OPENING_CALL, Phase.CLOSING_CALL})


class Book(msgspec.Struct, dict=True):
    """It has its ladders once its unit's state has indexes."""

    instrument: Instrument
    reference_price: int
    phase: Phase
    halted: bool = False
    deferred_phase: Phase | None = None
    last_price: int | None = None  # today's
    last_serial: int = 0  # today's
    one_side: Side | None = None  # the only one that a warrant's provider quotes today
    quote_asked: bool = False
    carried_price: int | None = None  # an earlier day's last, unless the reference price is newer
    late_serials: dict[str, int] = field(default_factory=dict)  # today's, by member
    on_demand: bool = False  # it was listed at a member's request
    awaits_price: bool = False  # and no order has yet given it a reference price

    def __post_init__(self) -> None:
        self.set_reference_price(self.reference_price)

    def open_ladders(self) -> None:
        self.bids = Ladder(FALLING)
        self.asks = Ladder(RISING)
        self.buy_stops = Ladder(RISING, by_stop_price=True)
        self.sell_stops = Ladder(FALLING, by_stop_price=True)
        self.parked = Ladder(RISING)
        self.waiting = Ladder(RISING)
        self.ladders = {
            Status.BOOKED: {Side.BUY: self.bids, Side.SELL: self.asks},
            Status.UNTRIGGERED: {Side.BUY: self.buy_stops, Side.SELL: self.sell_stops},
            Status.PARKED: dict.fromkeys(Side, self.parked),
            Status.WAITING: dict.fromkeys(Side, self.waiting),
        }

    def set_reference_price(self, price: int) -> None:
        self.reference_price = price
        tick, collar_bp = self.instrument.tick, self.instrument.collar_bp
        lowest = -_HIGHEST_PRICE if self.instrument.signed else tick
        width = price * collar_bp // _BASIS_POINTS // tick * tick
        self.low_collar = max(price - width, tick) if collar_bp else lowest
        self.high_collar = price + width if collar_bp else _HIGHEST_PRICE

    def status(self) -> ContractStatus:
        instrument = self.instrument
        low, high = (self.low_collar, self.high_collar) if instrument.collar_bp else (None, None)
        named = (instrument.symbol, instrument.code)
        return ContractStatus(*named, self.phase, self.halted, low, high, instrument.scale)

    def within_collars(self, price: int) -> bool:
        return self.low_collar <= price <= self.high_collar

    def through_collar(self, terms: Terms) -> bool:
        """Whether the limit pays more than the collar allows. Such an order may never rest."""
        if terms.price is None:
            return False
        if terms.side is BUY:
            return terms.price > self.high_collar
        return terms.price < self.low_collar

    def last_or_reference_price(self) -> int:
        """The last trade's, as near as the tick and the collars allow, or else the reference."""
        last = self.carried_price if self.last_price is None else self.last_price
        if last is None:
            return self.reference_price
        return min(max(last - last % self.instrument.tick, self.low_collar), self.high_collar)

    def price_against_market(self, terms: Terms) -> int | None:
        """At which an order trades with a waiting market order. None if the collars forbid it.

        It is the best for the order of the last trade, the best limit that it faces and its own.
        """
        known = (self.last_or_reference_price(), self.facing(terms.side).best_limit(), terms.price)
        price = (min if terms.side is BUY else max)(each for each in known if each is not None)
        return price if self.within_collars(price) else None

    def collar_of(self, side: Side) -> int:
        """The one that an order of this side can breach."""
        return self.high_collar if side is BUY else self.low_collar

    def facing(self, side: Side) -> Ladder:
        return self.asks if side is BUY else self.bids

    def orders(self) -> list[Order]:
        ladders = (self.bids, self.asks, self.buy_stops, self.sell_stops, self.parked, self.waiting)
        return [order for ladder in ladders for order in ladder]

    def midpoint(self) -> int | None:
        """Rounded down, if the tick is so fine that half of it is no price."""
        bid, ask = self.bids.best_limit(), self.asks.best_limit()
        if bid is None or ask is None or self.halted or self.phase is not Phase.CONTINUOUS:
            return None
        return (bid + ask) // 2


def accepts(terms: Terms, price: int) -> bool:
    """Whether the order's limit lets it trade at the price."""
    if terms.price is None:
        return True
    return price <= terms.price if terms.side is BUY else price >= terms.price


def rank_of(order: Order) -> tuple[bool, int, int]:
    """Among the orders of its side, by price and time. The least is first."""
    price = order.terms.price
    return price is not None, (price or 0) * (-1 if order.terms.side is BUY else 1), order.priority


def least_fill(order: Order) -> int:
    """What an arriving order must trade at once. Its first fills meet a minimum for good."""
    terms = order.terms
    if terms.validity is _FOK or (terms.conditions is not None and terms.conditions.all_or_none):
        return order.open
    return 0 if order.filled else terms.min_quantity


def waits_whole(terms: Terms) -> bool:
    """Whether it is an all-or-none order that stays, out of sight, until it can fill."""
    if terms.conditions is None or not terms.conditions.all_or_none:
        return False
    return terms.price is not None and terms.validity not in (Validity.IOC, _FOK)


def visible(terms: Terms, open_quantity: int) -> int:
    display = terms.display_quantity
    return display if 0 < display < open_quantity else open_quantity
