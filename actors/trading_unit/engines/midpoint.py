"""SmartPool: a dark book. Orders cross by time, at a lit book's midpoint, within their limits."""

from simvenue.actors.trading_unit import admission, ledger, rescaling
from simvenue.actors.trading_unit.admission import AUCTION_ONLY, IMMEDIATE
from simvenue.actors.trading_unit.book import Book, accepts, least_fill
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.jobs import job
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
from simvenue.codecs.value import Event


class MidpointUnit(TradingUnit):
    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        terms = rescaling.rescaled(book.instrument, terms)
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
        price, needed = self._price_for(book, order), least_fill(order)
        if needed and (price is None or book.facing(order.terms.side).quantity_at(price) < needed):
            text = f"Less than {needed} could trade at once"
            ledger.end(self, order, Cause.NOT_EXECUTABLE, text)
        else:
            self._trade_on(book, order.id)

    @job("trade-on-in-the-dark")
    def _trade_on(self, book: Book, order_id: int) -> None:
        order = self.state.orders[order_id]
        if price := self._price_for(book, order):
            for resting in book.facing(order.terms.side).oldest_first(price):
                if not self.room():
                    self._trade_on(book, order_id)
                    return
                order = self._trade(order, resting, price, order.terms.side)
                if not order.open:
                    return
        if order.terms.validity in IMMEDIATE:
            ledger.end(self, order, Cause.NOT_EXECUTABLE, "The rest could not trade at once")

    def leave_phase(self, book: Book, phase: Phase) -> None:
        """There is no auction."""

    def begin_trading(self, book: Book) -> None:
        self._cross(book)

    @job("cross-in-the-dark")
    def _cross(self, book: Book) -> None:
        if not (price := self._midpoint(book)):
            return
        buys, sells = book.bids.oldest_first(price), book.asks.oldest_first(price)
        for buy, sell in zip(buys, sells, strict=False):
            if not self.room():
                self._cross(book)
                return
            self._trade(buy, sell, price, None)

    def handle(self, event: Event, sender: str) -> None:
        if isinstance(event, UnitAvailability):  # it will give its midpoints again when it is back
            for lit in self.venue.units[event.unit].instruments:
                if self.state.midpoints.get(lit.symbol):
                    self.emit(MidpointMoved(lit.symbol, None))
        if not isinstance(event, MidpointMoved):
            super().handle(event, sender)
            return
        self.on_deadline()
        self.emit(event)
        for book in self.state.books.values():
            if book.instrument.lit_symbol == event.symbol:
                self._cross(book)

    def _price_for(self, book: Book, order: Order) -> int | None:
        price = self._midpoint(book)
        return price if price is not None and accepts(order.terms, price) else None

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
