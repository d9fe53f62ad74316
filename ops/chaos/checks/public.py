"""A listener to Optiq's market data ends with the venue's orders, levels and trades of the day."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from simvenue.actors.core import State
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import Order, Status
from simvenue.codecs.records import Record
from simvenue.ops.chaos.checks.tails import orders_in
from simvenue.ops.chaos.names import UNITS
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.ops.members.mdg_books import MdgBook

Shown = tuple[int, str, Decimal | None, Decimal]  # a priority, a side, a price and a quantity
Deal = tuple[Decimal, Decimal]  # a price and a quantity


class PublicMarket:
    """What the journal says that anybody may know."""

    def __init__(self) -> None:
        self._orders = defaultdict[str, dict[int, Shown]](dict)  # by symbol and id
        self._trades = defaultdict[str, dict[int, Deal]](dict)
        self._days: dict[str, date] = {}  # by unit

    def read(self, position: int, record: Record, state: State) -> None:
        for event in record.events if isinstance(state, UnitState) else ():
            for order in orders_in(event):
                self._put(order)
            if isinstance(event, events.Traded):
                trade, scale = event.trade, event.trade.scale
                price, size = scale.format_price(trade.price), scale.format_quantity(trade.quantity)
                self._trades[trade.symbol][trade.id] = Decimal(price), Decimal(size)
            elif isinstance(event, events.TradeAmended):
                self._trades[event.trade.symbol].pop(event.trade.id, None)
            elif isinstance(event, ClockSet) and self._days.get(record.actor) != event.day:
                self._days[record.actor] = event.day
                for symbol in (each for each in self._trades if UNITS[each] == record.actor):
                    self._trades[symbol] = {}

    def check(self, symbol: str, book: MdgBook | None) -> None:
        if book is None:
            raise ViolationError(Invariant.HEARD, f"the listener knows nothing of {symbol}")
        orders = sorted(self._orders[symbol].values())
        bids, asks = _levels(orders, "buy"), _levels(orders, "sell")
        best = [next((each for each in side if each[0]), None) for side in (bids, asks)]
        trades = {each.execution_id: (each.price, each.quantity) for each in book.trades}
        for what, heard, due in (
            ("orders", book.orders, orders),
            ("levels", [book.bids, book.asks], [bids, asks]),
            ("best prices", [book.best_bid, book.best_ask], best),
            ("trades", trades, self._trades[symbol]),
        ):
            if heard != due:
                text = f"the listener's {what} of {symbol} are {heard}, and not {due}"
                raise ViolationError(Invariant.HEARD, text)

    def _put(self, order: Order) -> None:
        terms, scale = order.terms, order.scale
        if order.status is Status.BOOKED:
            price = None if terms.price is None else Decimal(scale.format_price(terms.price))
            shown = Decimal(scale.format_quantity(order.shown))
            self._orders[terms.symbol][order.id] = order.priority, terms.side.value, price, shown
        else:
            self._orders[terms.symbol].pop(order.id, None)


def _levels(orders: list[Shown], side: str) -> list[tuple[Decimal | None, Decimal, int]]:
    """Market orders come first, and then the best price."""
    sizes = defaultdict[Decimal | None, list[Decimal]](list)
    for _, _, price, size in (each for each in orders if each[1] == side):
        sizes[price].append(size)
    limits = sorted(filter(None, sizes), reverse=side == "buy")
    prices = [each for each in (None, *limits) if each in sizes]
    return [(each, sum(sizes[each], Decimal()), len(sizes[each])) for each in prices]
