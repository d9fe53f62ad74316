"""Market data: a unit's answers to requests for it, and what it then tells its subscribers."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors import published
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.ladder import Level
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import market_data as data
from simvenue.codecs.events.unit import (
    InstrumentListed,
    LegTraded,
    ReferencePriceSet,
    TradeAmended,
    Traded,
)
from simvenue.codecs.market import BUY, SELL, Order, Side, Trade
from simvenue.codecs.market_data import MAX_DEPTH, Extent, Topic
from simvenue.codecs.scales import total

_place = attrgetter("symbol", "side", "price")
_NEW_LIMITS = (ReferencePriceSet, InstrumentListed)


def subscribe(unit: Unit, command: data.Subscribe) -> None:
    published.check_published(unit.spec, command)
    books = [unit.book(command.symbol)] if command.symbol else list(unit.state.books.values())
    topics = command.topics
    if command.updates and command.session not in unit.followers():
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
    depths = tuple(_depth(unit, book, _levels_kept(command)) for book in books)
    trades = tuple(trade for trade in map(unit.state.last_trade, books) if trade)
    unit.emit(data.Watched(replace(command, symbols=symbols), depths, trades), command.session)
    unit.count_effort(len(books) + sum(len(d.bids) + len(d.asks) for d in depths) // MAX_DEPTH)


def _levels_kept(command: data.Watch) -> int | None:
    """A deep subscription is sent only changes, so it must begin with every level."""
    if not command.is_deep:
        return MAX_DEPTH
    return None if command.updates else command.depth or None


def tell_limits(unit: Unit, followers: Sequence[str]) -> None:
    """Of the books that this step has listed, or whose reference price it has set."""
    books = unit.state.books
    for event in [each for each in unit.output.events if type(each) in _NEW_LIMITS]:
        if isinstance(event, ReferencePriceSet) and event.symbol in books:
            unit.emit(books[event.symbol].status(), *followers)
        # A derivatives unit announces its own contracts.
        elif isinstance(event, InstrumentListed) and event.instrument.contract is None:
            unit.emit(data.ContractsChanged((event.instrument,)), *followers)
            if event.instrument.symbol in books:
                unit.emit(books[event.instrument.symbol].status(), *followers)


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
        if symbol in books:
            _tell_book(unit, books[symbol], tuple(reversed(trades)))


def _tell_book(unit: Unit, book: Book, trades: tuple[Trade, ...]) -> None:
    watching, symbol = unit.state.subscribers.watching, book.instrument.symbol
    if watchers := [each for each in watching(symbol, deep=False) if each in unit.audience]:
        unit.emit(data.BookMoved(_depth(unit, book, MAX_DEPTH), trades), *watchers)
    if watchers := [each for each in watching(symbol, deep=True) if each in unit.audience]:
        if changed := _changed_levels(unit, book):
            unit.emit(data.BookMoved(changed, trades, Extent.CHANGED), *watchers)
        else:
            unit.emit(data.BookMoved(_depth(unit, book, None), trades, Extent.ALL), *watchers)


def _changed_levels(unit: Unit, book: Book) -> data.Depth | None:
    """None if they are not known, as after a restore."""
    bids, asks = book.bids.take_moved(), book.asks.take_moved()
    if (crossing := unit.crossing_order) and crossing.terms.symbol == book.instrument.symbol:
        book.facing(crossing.terms.side.opposite).note_moved(crossing)  # it may come to rest
    if bids is None or asks is None or not published.shows_orders(unit.spec):
        return None
    sides = tuple(_shown(unit, book, BUY, bids)), tuple(_shown(unit, book, SELL, asks))
    return data.Depth(book.instrument.symbol, *sides, book.instrument.scale)


def _depth(unit: Unit, book: Book, most: int | None) -> data.Depth:
    def best(side: Side) -> tuple[data.DepthLevel, ...]:
        levels = _shown(unit, book, side, book.facing(side.opposite).levels())
        shown = most if published.shows_orders(unit.spec) else 0
        return tuple(islice((each for each in levels if each.orders), shown))

    return data.Depth(book.instrument.symbol, best(BUY), best(SELL), book.instrument.scale)


def _shown(
    unit: Unit, book: Book, side: Side, levels: Iterable[Level]
) -> Iterator[data.DepthLevel]:
    """A market order that waits has no price to show. One still trading is not yet in the book."""
    crossing, symbol = unit.crossing_order, book.instrument.symbol
    for level in levels:
        quantity, orders = int(level.quantity), level.orders
        if orders and crossing and _place(crossing.terms) == (symbol, side, level.price):
            quantity, orders = quantity - crossing.shown, orders - 1
        if level.price is not None:
            yield data.DepthLevel(level.price, total(quantity), orders)
