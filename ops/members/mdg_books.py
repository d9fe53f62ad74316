"""What a listener to Optiq's market data knows of each instrument, from the messages alone."""

import copy
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple, Self

from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.optiq.mdg_values import Action, BookState, Notice, TradeType, Update
from simvenue.codecs.optiq.values import Side

_Fields = dict[str, Any]

_LEVELS = {
    Update.NEW_BID: Side.BUY,
    Update.CHANGED_BID: Side.BUY,
    Update.NEW_OFFER: Side.SELL,
    Update.CHANGED_OFFER: Side.SELL,
}
_BEST = {Update.BEST_BID: Side.BUY, Update.BEST_OFFER: Side.SELL}
_EXECUTION_ID_DIGITS = 10


class MdgLevel(NamedTuple):
    price: Decimal | None  # None for market orders
    quantity: Decimal
    orders: int


class MdgOrder(NamedTuple):
    priority: int
    side: str
    price: Decimal | None
    quantity: Decimal


class MdgTrade(NamedTuple):
    execution_id: int
    price: Decimal
    quantity: Decimal
    time_ns: int


@dataclass
class _Trades:
    standing: dict[int, MdgTrade] = field(default_factory=dict)
    known_from_ns: int = 0
    latest_ns: int = 0
    is_heard: bool = False  # on this channel


class MdgBook:
    """The book by level and the book by order are kept apart, each from its own messages."""

    def __init__(self, index: int, trades: _Trades) -> None:
        self.index = index
        self.standing_data: _Fields = {}
        self.state = BookState.INACCESSIBLE
        self._reference_price: int | None = None
        self._trades = trades
        self._levels: dict[Side, dict[int | None, tuple[int, int]]] = {Side.BUY: {}, Side.SELL: {}}
        self._best: dict[Side, tuple[int | None, int, int]] = {}
        self._orders: dict[int, tuple[int, int | None, int]] = {}  # by priority

    @property
    def symbol(self) -> str:
        return str(self.standing_data["fullInstrumentName"] or self.standing_data["iSINCode"])

    @property
    def reference_price(self) -> Decimal | None:
        return self._price(self._reference_price)

    @property
    def bids(self) -> list[MdgLevel]:
        """The best is first."""
        return self._ranked(Side.BUY)

    @property
    def asks(self) -> list[MdgLevel]:
        return self._ranked(Side.SELL)

    @property
    def best_bid(self) -> MdgLevel | None:
        return self._best_of(Side.BUY)

    @property
    def best_ask(self) -> MdgLevel | None:
        return self._best_of(Side.SELL)

    @property
    def orders(self) -> list[MdgOrder]:
        """The oldest is first."""
        return [
            MdgOrder(priority, Side(side).name.lower(), self._price(price), self._quantity(size))
            for priority, (side, price, size) in sorted(self._orders.items())
        ]

    @property
    def trades(self) -> list[MdgTrade]:
        """Those of today that stand."""
        return sorted(self._trades.standing.values())

    @property
    def trades_known_from_ns(self) -> int:
        """0, unless a loss was older than the trades that the venue sends again."""
        return self._trades.known_from_ns

    def joined(self, other: Self) -> Self:
        """With what another channel has brought of the same instrument."""
        both = copy.copy(self)
        both.standing_data = self.standing_data or other.standing_data
        if self._reference_price is None:
            both._reference_price = other._reference_price
            both._levels, both._best = other._levels, other._best
        both._orders = self._orders or other._orders
        both._trades = self._trades if self._trades.is_heard else other._trades
        return both

    def take_update(self, entry: _Fields) -> None:
        kind, price, quantity = entry["updateType"], entry["price"], entry["quantity"]
        if side := _LEVELS.get(kind):
            self._levels[side][price] = quantity, entry["numberOfOrders"]
            if not quantity:
                del self._levels[side][price]
        elif side := _BEST.get(kind):
            self._best[side] = price, quantity, entry["numberOfOrders"]
        elif kind == Update.CLEAR_BOOK:
            self._levels, self._best = {Side.BUY: {}, Side.SELL: {}}, {}

    def take_order(self, entry: _Fields) -> None:
        action = entry["actionType"]
        if action == Action.DELETE_ALL:
            side, orders = entry["orderSide"], self._orders.items()
            self._orders = {key: each for key, each in orders if side not in (None, each[0])}
            return
        if action in (Action.DELETE, Action.REQUEUE):
            self._orders.pop(entry["previousPriority"], None)
        if action != Action.DELETE:
            order = entry["orderSide"], entry["orderPx"], entry["orderQuantity"]
            self._orders[entry["orderPriority"]] = order

    def take_price(self, entry: _Fields) -> None:
        self._reference_price = entry["price"]

    def take_state(self, entry: _Fields) -> None:
        self.state = BookState(entry["bookState"])

    def take_trade(self, fields: _Fields) -> None:
        execution, trades = int(fields["mifidExecutionID"][-_EXECUTION_ID_DIGITS:]), self._trades
        if fields["tradeType"] == TradeType.BUST:
            trades.standing.pop(execution, None)
            return
        amounts = Decimal(fields["mifidPrice"]), Decimal(fields["mifidQuantity"])
        trades.standing[execution] = MdgTrade(execution, *amounts, fields["eventTime"])
        trades.latest_ns = max(trades.latest_ns, fields["eventTime"])

    def take_notice(self, fields: _Fields) -> None:
        """The trades that follow replace all those of the window."""
        if fields["technicalNotificationType"] != Notice.TRADES_BEGIN:
            return
        start_ns, end_ns = fields["retransmissionStartTime"], fields["retransmissionEndTime"]
        trades = self._trades
        trades.is_heard = True
        trades.standing = {
            key: each
            for key, each in trades.standing.items()
            if not start_ns <= each.time_ns <= end_ns
        }
        if start_ns > trades.latest_ns:
            trades.known_from_ns = start_ns

    def _best_of(self, side: Side) -> MdgLevel | None:
        price, quantity, orders = self._best.get(side, (None, 0, 0))
        return self._level(price, quantity, orders) if quantity else None

    def _ranked(self, side: Side) -> list[MdgLevel]:
        sign, levels = -1 if side is Side.BUY else 1, self._levels[side]
        prices = sorted(levels, key=lambda each: (each is not None, sign * (each or 0)))
        return [self._level(each, *levels[each]) for each in prices]

    def _level(self, price: int | None, quantity: int, orders: int) -> MdgLevel:
        return MdgLevel(self._price(price), self._quantity(quantity), orders)

    def _price(self, price: int | None) -> Decimal | None:
        decimals: int = self.standing_data["priceDecimals"]
        return None if price is None else Decimal(price).scaleb(-decimals)

    def _quantity(self, quantity: int) -> Decimal:
        return Decimal(quantity).scaleb(-(self.standing_data["quantityDecimals"] or 0))


_BY_ENTRY = {
    "MarketUpdate": ("Updates", MdgBook.take_update),
    "OrderUpdate": ("Orders", MdgBook.take_order),
    "PriceUpdate": ("Prices", MdgBook.take_price),
    "MarketStatusChange": ("MarketStates", MdgBook.take_state),
}
_WHOLE = {"FullTradeInformation": MdgBook.take_trade, "TechnicalNotification": MdgBook.take_notice}


class ChannelBooks:
    """Those of one real-time channel. Trades outlast a restart and a snapshot, but not the day."""

    def __init__(self) -> None:
        self.by_index: dict[int, MdgBook] = {}
        self._trades: dict[int, _Trades] = {}
        self._day: int | None = None
        self._has_ended = False

    def start_over(self) -> None:
        self.by_index = {}
        if self._has_ended:
            self._trades, self._has_ended = {}, False

    def empty(self) -> None:
        """Before a snapshot, which may lack the standing data."""
        earlier, self.by_index = self.by_index, {}
        for index, book in earlier.items():
            self._book(index).standing_data = book.standing_data

    def apply(self, message: Message) -> None:
        name, fields = message.name, message.fields
        if name in _BY_ENTRY:
            group, take = _BY_ENTRY[name]
            for entry in fields[group]:
                take(self._book(entry["symbolIndex"]), entry)
        elif name in _WHOLE:
            index = fields["symbolIndex"]
            for book in self.by_index.values() if index is None else [self._book(index)]:
                _WHOLE[name](book, fields)
        elif name == "StandingData":
            self._book(fields["symbolIndex"]).standing_data = fields
        elif name == "StartOfDay":
            if self._day not in (None, fields["sessionTradingDay"]):
                self._trades = {}
            self._day = fields["sessionTradingDay"]
        elif name == "EndOfDay":
            self._has_ended = True

    def _book(self, index: int) -> MdgBook:
        if index not in self.by_index:
            self.by_index[index] = MdgBook(index, self._trades.setdefault(index, _Trades()))
        return self.by_index[index]
