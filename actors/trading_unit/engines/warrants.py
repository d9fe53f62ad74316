"""NSC VW: a lit book around one liquidity provider's quote."""

from operator import attrgetter

from simvenue.actors.trading_unit import ledger, matching, phases, quoting
from simvenue.actors.trading_unit.admission import check_open, check_price
from simvenue.actors.trading_unit.book import Book, accepts
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.jobs import job, job_for_each_order
from simvenue.codecs import operations as ops
from simvenue.codecs import quotes
from simvenue.codecs.commands import Command
from simvenue.codecs.events import unit as events
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.codecs.market import (
    STOP_TYPES,
    Cause,
    Order,
    Phase,
    Reason,
    RejectionError,
    Side,
    Status,
    Terms,
)
from simvenue.codecs.quotes import Lack
from simvenue.codecs.value import Event

_BY_THE_PROVIDER = (Cause.MEMBER, Cause.MASS_CANCEL, Cause.EXPIRY)


class WarrantsUnit(TradingUnit):
    """An order that would hit the quote waits for the provider, and later ones wait behind it."""

    def admit(self, book: Book, terms: Terms, session: str, member: str) -> tuple[Terms, Status]:
        if terms.type in STOP_TYPES:
            raise RejectionError(Reason.UNSUPPORTED, "A warrant takes no stop orders")
        terms, status = super().admit(book, terms, session, member)
        if member != book.instrument.provider and terms.side is book.one_side:
            text = f"The provider only {terms.side}s {terms.symbol} now, and so nobody else may"
            raise RejectionError(Reason.ONE_SIDE, text)
        if status is not Status.BOOKED or book.phase is not Phase.CONTINUOUS:
            return terms, status
        waits = terms.symbol in self.state.requests_for_execution or (
            member != book.instrument.provider and self._hits_quote(book, terms)
        )
        return terms, Status.WAITING if waits else status

    def match(self, book: Book, order: Order) -> None:
        symbol = order.terms.symbol
        if order.status is not Status.WAITING:
            super().match(book, order)
        elif symbol not in self.state.requests_for_execution:
            wait_ns = self.spec.execution_wait_ns
            until_ns, wait_ms = self.market_ns + wait_ns, wait_ns // MILLISECOND_NS
            self.emit(quotes.ExecutionRequested(symbol, until_ns, wait_ms), *self._providers(book))

    def leave_phase(self, book: Book, phase: Phase) -> None:
        self._end_wait(book)
        if book.halted:
            text = "Continuous trading ended in the halt"
            ledger.end_each(self, book.waiting, Cause.NOT_EXECUTABLE, text)
        self._release(book)
        super().leave_phase(book, phase)

    def begin_trading(self, book: Book) -> None:
        if book.instrument.symbol not in self.state.requests_for_execution:
            self._release(book)

    def next_timer_ns(self) -> int | None:
        timers = [*self.state.requests_for_execution.values(), super().next_timer_ns()]
        return min((each for each in timers if each is not None), default=None)

    def run_timers(self, market_ns: int) -> None:
        super().run_timers(market_ns)
        for symbol, until_ns in list(self.state.requests_for_execution.items()):
            if until_ns <= market_ns:
                self._execute(self.book(symbol))

    def obey(self, command: Command) -> None:
        match command:
            case quotes.EnterQuotes():
                self._quote(command)
            case quotes.SetOneSide():
                self._set_one_side(self._provided(command.symbol, command.member), command)
            case quotes.ChangeReference():
                book = self._provided(command.symbol, command.member)
                check_open(book)
                check_price(book.instrument, command.price)
                self.emit(quotes.ReferenceChanged(command), *self.audience)
                phases.set_reference_price(self, book, command.price)
            case _:
                super().obey(command)

    def operate(self, operation: ops.Operation) -> object:
        if not isinstance(operation, ops.AskForQuote):
            return super().operate(operation)
        providers = self._providers(self.book(operation.symbol))
        self.emit(quotes.QuoteAsked(operation.symbol, Lack.OPERATOR), *providers)
        return {"asked": providers}

    def finish(self) -> None:
        """A provider is asked once for a quote that this step has shown to be lacking."""
        lacks = dict(each for event in self.output.events for each in _lacks_in(event))
        for symbol, lack in lacks.items():
            book = self.state.books.get(symbol)
            if book is None or (lack is Lack.ORDER and book.quote_asked):
                continue
            quoted = {order.terms.side for order in self._quote_sides(book)}
            if not quoted >= _sides_due(book):
                self.emit(quotes.QuoteAsked(symbol, lack), *self._providers(book))
        super().finish()

    def _quote(self, command: quotes.EnterQuotes) -> None:
        for entry in command.entries:
            due = _sides_due(self._provided(entry.symbol, command.member))
            given = {side for side, each in entry.sides() if each is not None}
            if given and given != due:
                wanted = "both sides" if len(due) > 1 else f"only the {due.pop()} side"
                raise RejectionError(Reason.ONE_SIDE, f"{entry.symbol} is quoted on {wanted}")
        quoting.check(self, command)
        for entry in command.entries:
            quoting.apply(self, command, entry)
            self._execute(self.book(entry.symbol))

    def _set_one_side(self, book: Book, command: quotes.SetOneSide) -> None:
        check_open(book)
        if command.side is book.one_side:
            raise RejectionError(Reason.ONE_SIDE, f"{command.symbol} is quoted so already")
        self.emit(quotes.OneSideSet(command), *self.audience)
        for order in self._quote_sides(book):
            if order.terms.side not in _sides_due(book):
                ledger.end(self, order, Cause.MASS_CANCEL, "The provider quotes one side only")

    def _provided(self, symbol: str, member: str) -> Book:
        book = self.book(symbol)
        if member != book.instrument.provider:
            text = f"The member is not the liquidity provider of {symbol}"
            raise RejectionError(Reason.PERMISSION, text)
        return book

    def _providers(self, book: Book) -> tuple[str, ...]:
        """The sessions that quote, or else all that could."""
        quoting_now = tuple(dict.fromkeys(order.session for order in self._quote_sides(book)))
        return quoting_now or self.sessions_of(book.instrument.provider)

    def _quote_sides(self, book: Book) -> list[Order]:
        return self.state.quotes_of(book.instrument.symbol)

    def _hits_quote(self, book: Book, terms: Terms) -> bool:
        facing = (o.terms.price for o in self._quote_sides(book) if o.terms.side is not terms.side)
        return any(price is not None and accepts(terms, price) for price in facing)

    @job("execute-waiting")
    def _execute(self, book: Book) -> None:
        """A halt keeps the orders waiting until it ends."""
        self._end_wait(book)
        if not book.halted:
            self._release(book)

    def _end_wait(self, book: Book) -> None:
        if book.instrument.symbol in self.state.requests_for_execution:
            self.emit(quotes.WaitEnded(book.instrument.symbol))

    @job("end-wait")
    def _release(self, book: Book) -> None:
        self._release_each(sorted(book.waiting, key=attrgetter("priority")), book)

    @job_for_each_order("release-orders")
    def _release_each(self, waiting: Order, book: Book) -> None:
        order = ledger.requeued(self, waiting, status=Status.BOOKED)
        self.emit(events.OrderCalled(order))
        matching.enter(self, book, order)


def _sides_due(book: Book) -> set[Side]:
    return {book.one_side} if book.one_side else set(Side)


def _lacks_in(event: Event) -> list[tuple[str, Lack]]:
    match event:
        case events.OrderEnded(order, cause) if order.quote and cause not in _BY_THE_PROVIDER:
            return [(order.terms.symbol, Lack.CANCELLED)]
        case events.Traded(trade, buy, sell):
            return [(trade.symbol, Lack.TRADED) for o in (buy, sell) if o.quote and not o.open]
        case events.OrderAccepted(order) if not order.quote:
            return [(order.terms.symbol, Lack.ORDER)]
    return []
