"""Market data: a unit's answers to requests for it, and what it then tells its subscribers."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors import published
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import market_data as data
from simvenue.codecs.events.unit import LegTraded, ReferencePriceSet, TradeAmended, Traded
from simvenue.codecs.market import BUY, SELL, Order, Side, Trade
from simvenue.codecs.market_data import MAX_DEPTH, Topic

_place = attrgetter("symbol", "side", "price")


def subscribe(unit: Unit, command: data.Subscribe) -> None:
    published.check_published(unit.spec, command)
    books = [unit.book(command.symbol)] if command.symbol else list(unit.state.books.values())
    topics = command.topics
    if command.updates and Topic.STATUS in topics and command.session not in unit.followers():
        unit.emit(data.StatusFollowed(command.session))
    answer = data.Subscribed(
        replace(command, symbol=command.symbol and books[0].instrument.symbol),
        tuple(book.instrument for book in books if Topic.CONTRACTS in topics),
        tuple(book.status() for book in books if Topic.STATUS in topics),
        unit.session_statuses() if Topic.SESSION in topics else (),
    )
    unit.emit(answer, command.session)
    unit.count_effort(len(books))


def watch(unit: Unit, command: data.Watch) -> None:
    published.check_published(unit.spec, command)
    published.check_new(command, unit.state.subscribers.watches.get(command.session, ()))
    symbols = tuple(dict.fromkeys(unit.book(each).instrument.symbol for each in command.symbols))
    books = [unit.book(symbol) for symbol in symbols or unit.state.books]
    tell_books(unit)  # so that no update repeats what this snapshot has
    depths = tuple(_depth(unit, book) for book in books)
    trades = tuple(trade for trade in map(unit.state.last_trade, books) if trade)
    unit.emit(data.Watched(replace(command, symbols=symbols), depths, trades), command.session)
    unit.count_effort(len(books))


def tell_limits(unit: Unit, followers: Sequence[str]) -> None:
    """Of the books whose reference price this step has set."""
    books = unit.state.books
    for symbol in [each.symbol for each in unit.output.events if type(each) is ReferencePriceSet]:
        if symbol in books:
            unit.emit(books[symbol].status(), *followers)


def tell_books(unit: Unit) -> None:
    """Of those that this step has touched since they were last published."""
    subscribers, books = unit.state.subscribers, unit.state.books
    if not subscribers.watches:
        return
    touched: dict[str, list[Trade]] = {}
    lit = published.shows_orders(unit.spec)  # or else not even an order's arrival may show
    for event in reversed(unit.output.events):
        if isinstance(event, data.Watched):
            break
        if isinstance(event, Traded | LegTraded | TradeAmended):
            touched.setdefault(event.trade.symbol, []).append(event.trade)
        elif lit and isinstance(order := getattr(event, "order", None), Order):
            touched.setdefault(order.terms.symbol, [])
    for symbol, trades in touched.items():
        watchers = [each for each in subscribers.watching(symbol) if each in unit.audience]
        if watchers and symbol in books:
            moved = data.BookMoved(_depth(unit, books[symbol]), tuple(reversed(trades)))
            unit.emit(moved, *watchers)


def _depth(unit: Unit, book: Book) -> data.Depth:
    shown = MAX_DEPTH if published.shows_orders(unit.spec) else 0
    bids, asks = (tuple(islice(_levels(unit, book, side), shown)) for side in (BUY, SELL))
    return data.Depth(book.instrument.symbol, bids, asks)


def _levels(unit: Unit, book: Book, side: Side) -> Iterator[data.DepthLevel]:
    """A market order that waits has no price to show. One still trading is not yet in the book."""
    crossing, symbol = unit.crossing_order, book.instrument.symbol
    for level in book.facing(side.opposite).levels():
        quantity, orders = level.quantity, level.orders
        if crossing and _place(crossing.terms) == (symbol, side, level.price):
            quantity, orders = quantity - crossing.shown, orders - 1
        if level.price is not None and orders:
            yield data.DepthLevel(level.price, quantity, orders)
