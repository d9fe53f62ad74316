"""The part of a unit's state that says what its lagging standby lacks."""

from datetime import date

import msgspec
from msgspec import field

from simvenue.actors.trading_unit.book import Book
from simvenue.codecs.events import unit as events
from simvenue.codecs.market import UNIT_NUMBERS, Order, Phase, Trade
from simvenue.codecs.value import Event, Value


class Prices(Value, frozen=True):
    """Of one book, when the lag began."""

    reference: int
    carried: int | None
    last: int | None
    last_trade: int  # its id, or 0


class PhaseMove(Value, frozen=True):
    symbol: str
    left: Phase
    entered: Phase


class Tail(msgspec.Struct):
    """It holds only what has changed, as it was before. What is new is known by its id."""

    kept_ns: int  # the standby has all that happened up to this time, and nothing later
    sessions: tuple[str, ...]  # whose members will take back what they were told
    order_count: int
    trade_count: int
    orders: dict[int, Order] = field(default_factory=dict)
    trades: dict[int, Trade] = field(default_factory=dict)
    prices: dict[str, Prices] = field(default_factory=dict)
    moves: list[PhaseMove] = field(default_factory=list)
    sweeps: dict[str, date] = field(default_factory=dict)  # by session: of cancel on disconnect
    undoing: bool = False

    def note_order(self, before: Order) -> None:
        if before.id // UNIT_NUMBERS <= self.order_count:
            self.orders.setdefault(before.id, before)

    def note_prices(self, book: Book, last_trade: int) -> None:
        prices = Prices(book.reference_price, book.carried_price, book.last_price, last_trade)
        if not book.awaits_price:
            self.prices.setdefault(book.instrument.symbol, prices)

    def note(self, event: Event, books: dict[str, Book], last_trades: dict[str, int]) -> None:
        """Before the event is applied."""
        match event:
            case events.Traded(trade):
                self.note_prices(books[trade.symbol], last_trades.get(trade.symbol, 0))
            case events.ReferencePriceSet(symbol):
                self.note_prices(books[symbol], last_trades.get(symbol, 0))
            case events.TradeAmended(before=before) if before.number <= self.trade_count:
                self.trades.setdefault(before.id, before)
            case events.AmendmentRepeated(amendment):
                self.orders |= {each.id: each for each in (amendment.buy, amendment.sell)}
            case events.PhaseChanged(symbol, _, phase) if phase is not books[symbol].phase:
                self.moves.append(PhaseMove(symbol, books[symbol].phase, phase))
            case events.MassCancelBegun(command) if day := command.sweeps_from:
                self.sweeps[command.session] = min(day, self.sweeps.get(command.session, day))
