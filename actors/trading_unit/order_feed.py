"""What a unit shows a public feed. It reads the step's own events, so no rule has to know of it."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from msgspec.structs import replace

from simvenue.actors.trading_unit.admission import IMMEDIATE
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.jobs import job
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import order_feed as public
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import BUY, Cause, Order, Status, Trade, TradeKind
from simvenue.codecs.value import Event

_SHOW_BOOKS = "show-books"
_ORDERS_IN_AN_EVENT = 1000
_ORDERS_PER_EFFORT = 5  # showing so many takes about as long as making one event

_ARRIVALS = (
    events.OrderAccepted,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderCalled,
    events.OrderPriced,
)
_ENDED_BY_MATCHING = frozenset({Cause.NOT_EXECUTABLE, Cause.COLLAR, Cause.SELF_MATCH})

Request = public.FollowBooks | public.UnfollowBooks


def take(unit: Unit, request: Request) -> None:
    unit.emit(request)
    show_again(unit)


def show_again(unit: Unit) -> None:
    """Replace all that the feed knows of this unit. Each start of the unit ends with this."""
    if _follower(unit):
        _show_books(unit)


def show_changes(unit: Unit) -> None:
    """Those of this step that the feed has not been told, unless whole books are to follow."""
    following = _follower(unit)
    if not following or any(each.name == _SHOW_BOOKS for each in unit.state.jobs):
        return
    emitted = unit.output.events
    first = len(emitted)
    while first and not isinstance(emitted[first - 1], public.BookNews | public.FollowBooks):
        first -= 1
    for news in _news(unit, emitted[first:]):
        unit.emit(news, following.feed)


def _follower(unit: Unit) -> public.FollowBooks | None:
    """A feed that the config has dropped is told nothing."""
    following = unit.state.subscribers.feed
    return following if following and following.feed in unit.upstream else None


@job(_SHOW_BOOKS)
def _show_books(unit: Unit) -> None:
    if not (following := _follower(unit)):
        return
    state = unit.state
    books = tuple(map(_shown_book, state.books.values()))
    trades = tuple(islice(reversed(state.trades.values()), following.trades))[::-1]
    complete_from_ns = 0
    if len(trades) < len(state.trades) or state.trade_count > state.remembered_orders:
        complete_from_ns = trades[0].at_ns + 1 if trades else unit.now_ns
    begun = public.BooksBegun(following.round, state.clock.day, books, trades, complete_from_ns)
    unit.emit(begun, following.feed)
    _show_orders(unit, 0, 0)


@job("show-orders")
def _show_orders(unit: Unit, books_done: int, orders_done: int) -> None:
    """The unit takes no input meanwhile, so each book keeps its order from step to step."""
    if not (following := _follower(unit)):
        return
    for book in islice(unit.state.books.values(), books_done, None):
        left, instrument = islice(chain(book.bids, book.asks), orders_done, None), book.instrument
        while some := tuple(map(_shown, islice(left, _ORDERS_IN_AN_EVENT))):
            unit.emit(public.OrdersShown(instrument.symbol, some, instrument.scale), following.feed)
            unit.count_effort(len(some) // _ORDERS_PER_EFFORT)
            orders_done += len(some)
            if not unit.room():
                _show_orders(unit, books_done, orders_done)
                return
        books_done, orders_done = books_done + 1, 0
    unit.emit(public.BooksEnded(), following.feed)


def _shown_book(book: Book) -> public.ShownBook:
    state = public.TradingState(book.instrument.symbol, book.phase, book.halted)
    return public.ShownBook(book.instrument, state, _limits(book))


def _limits(book: Book) -> public.PriceLimits:
    status = book.status()
    prices = book.reference_price, status.low_price, status.high_price
    return public.PriceLimits(status.symbol, *prices, status.scale)


def _shown(order: Order, *, resting: bool = True) -> public.ShownOrder:
    terms = order.terms
    shows = resting and order.status is Status.BOOKED and terms.validity not in IMMEDIATE
    quantity = order.shown if shows else 0
    return public.ShownOrder(order.id, order.priority, terms.side, terms.price, quantity)


class _Move:
    """An order is in its ladder while it trades, so only the end of its trading may show."""

    def __init__(self, order: Order, *, in_auction: bool = False) -> None:
        self.terms, self.in_auction = order.terms, in_auction
        self.orders = {order.id: order}
        self.trades: list[Trade] = []

    def takes(self, event: Event) -> bool:
        if isinstance(event, events.OrderEnded):
            same_book = event.order.terms.symbol == self.terms.symbol
            return same_book and event.cause in _ENDED_BY_MATCHING
        if not isinstance(event, events.Traded) or event.trade.symbol != self.terms.symbol:
            return False
        if self.in_auction or event.trade.kind is TradeKind.AUCTION:
            return self.in_auction and event.trade.kind is TradeKind.AUCTION
        return next(iter(self.orders)) in (event.buy.id, event.sell.id)

    def news(self, crossing: Order | None) -> public.OrdersMoved:
        still_trading = crossing.id if crossing else None
        orders = tuple(_shown(o, resting=o.id != still_trading) for o in self.orders.values())
        return public.OrdersMoved(self.terms.symbol, orders, tuple(self.trades), self.terms.scale)


def _news(unit: Unit, emitted: Sequence[Event]) -> Iterator[Event]:
    move: _Move | None = None
    for event in emitted:
        if isinstance(event, (*_ARRIVALS, events.OrderEnded, events.Traded)):
            if move is None or not move.takes(event):
                if move is not None:
                    yield move.news(None)
                move = _begin(event)
            if isinstance(event, events.Traded):
                move.orders |= {event.buy.id: event.buy, event.sell.id: event.sell}
                move.trades.append(event.trade)
            else:
                move.orders[event.order.id] = event.order
        elif (other := _other_news(unit, event)) is not None:
            if move is not None:
                yield move.news(None)
            move = None
            yield other
    if move is not None:
        yield move.news(unit.crossing_order)


def _begin(event: Event) -> _Move:
    if isinstance(event, events.Traded):
        first = event.buy if event.trade.aggressor is BUY else event.sell
        return _Move(first, in_auction=event.trade.kind is TradeKind.AUCTION)
    assert isinstance(event, (*_ARRIVALS, events.OrderEnded))
    return _Move(event.order)


def _other_news(unit: Unit, event: Event) -> Event | None:
    match event:
        case events.TradeAmended(trade, buy, sell, before):
            trades = (trade,) if trade.busted else (replace(before, busted=True), trade)
            orders = _shown(buy), _shown(sell)
            return public.OrdersMoved(trade.symbol, orders, trades, trade.scale)
        case events.PhaseChanged():
            scheduled = not (event.halted or event.resumed)
            return public.TradingState(event.symbol, event.phase, event.halted, scheduled)
        case events.ReferencePriceSet() if event.symbol in unit.state.books:
            return _limits(unit.state.books[event.symbol])
        case ClockSet():
            return public.DayReached(event.day)
    return None
