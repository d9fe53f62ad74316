"""SmartPool: a dark book. Orders cross by time, at a lit book's midpoint, within their limits."""

from simvenue.actors.trading_unit import admission, ledger
from simvenue.actors.trading_unit.admission import AUCTION_ONLY, IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts, least_fill
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.codecs.events.supervisor import UnitAvailability
from simvenue.codecs.events.unit import MidpointMoved
from simvenue.codecs.market import (
    Cause,
    Order,
    OrderType,
    Phase,
    Reason,
    RejectionError,
    Side,
    Status,
    Terms,
    TradeKind,
)
from simvenue.codecs.records import Delivery
from simvenue.codecs.value import Event


class MidpointUnit(TradingUnit):
    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        admission.check_terms(book, terms)
        if terms.type not in (OrderType.LIMIT, OrderType.MARKET) or terms.display_quantity:
            text = "A dark book takes limit and market orders, and displays nothing"
            raise RejectionError(Reason.UNSUPPORTED, text)
        if terms.validity in AUCTION_ONLY:
            raise RejectionError(Reason.VALIDITY, "A dark book has no auction")
        if book.phase is not Phase.CONTINUOUS:
            admission.check_can_wait(terms)
        return terms, Status.BOOKED

    def match(self, book: Book, order: Order) -> None:
        terms, price = order.terms, self._midpoint(book)
        if price is not None and not accepts(terms, price):
            price = None
        needed = least_fill(order)
        if needed and (price is None or book.facing(terms.side).quantity_at(price) < needed):
            text = f"Less than {needed} could trade at once"
            ledger.end(self, order, Cause.NOT_EXECUTABLE, text)
            return
        while price and order.open and (resting := book.facing(terms.side).oldest_at(price)):
            order = self._trade(order, resting, price, terms.side)
        if order.open and terms.validity in IMMEDIATE:
            ledger.end(self, order, Cause.NOT_EXECUTABLE, "The rest could not trade at once")

    def leave_phase(self, book: Book, phase: Phase) -> None:
        """There is no auction."""

    def begin_trading(self, book: Book) -> None:
        price = self._midpoint(book)
        while (
            price and (buy := book.bids.oldest_at(price)) and (sell := book.asks.oldest_at(price))
        ):
            self._trade(buy, sell, price, None)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        if isinstance(event, UnitAvailability):  # it will give its midpoints again when it is back
            for lit in self.venue.units[event.unit].instruments:
                if self.state.midpoints.get(lit.symbol):
                    self.emit(MidpointMoved(lit.symbol, None))
        if not isinstance(event, MidpointMoved):
            super().on_event(event, delivery)
            return
        self.on_deadline()
        self.emit(event)
        for book in self.state.books.values():
            if book.instrument.lit_symbol == event.symbol:
                self.begin_trading(book)

    def _midpoint(self, book: Book) -> int | None:
        if book.halted or book.phase is not Phase.CONTINUOUS:
            return None
        return self.state.midpoints.get(book.instrument.lit_symbol)

    def _trade(self, one: Order, other: Order, price: int, aggressor: Side | None) -> Order:
        quantity = min(one.open, other.open)
        one, other = (ledger.filled(each, price, quantity) for each in (one, other))
        buy, sell = (one, other) if one.terms.side is Side.BUY else (other, one)
        ledger.trade(self, buy, sell, price, quantity, TradeKind.MIDPOINT, aggressor)
        return one
