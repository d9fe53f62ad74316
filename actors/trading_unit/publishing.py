"""Market data: a unit's answers to requests for it, and what it then tells its subscribers."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

from msgspec.structs import replace

from simvenue.actors import published
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.ladder import Level
from simvenue.actors.trading_unit.pace import MANY_SUBSCRIBERS, MOST_WITHHELD_TRADES
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs import market_data as data
from simvenue.codecs.events.supervisor import ClockSet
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
_TRADES = (Traded, LegTraded, TradeAmended)
_NEWS = frozenset({data.ContractStatus, data.SessionStatus, data.ContractsChanged, ClockSet})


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
    tell_books(unit, at_once=True)  # so that no update repeats what this snapshot has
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


def tell_books(unit: Unit, *, at_once: bool = False) -> None:
    """Of those that have been touched since they were last published, if the pace allows."""
    subscribers, books = unit.state.subscribers, unit.state.books
    withheld = subscribers.withheld
    if not (subscribers.watches or withheld):
        return
    touched = _touched(unit)
    if not at_once and _must_wait(unit, touched):
        for symbol, trades in touched.items():
            if trades or symbol not in withheld:
                unit.emit(data.BookWithheld(symbol, tuple(trades)))
        return
    if withheld:
        unit.emit(data.BooksReleased())
    updates = 0
    for symbol in withheld | touched:
        if symbol in books:
            trades = [*withheld.get(symbol, ()), *touched.get(symbol, ())]
            updates += _tell_book(unit, books[symbol], tuple(trades))
    if len(subscribers.watches) >= MANY_SUBSCRIBERS:
        unit.pace.count(updates, unit.steady_ns)


def _touched(unit: Unit) -> dict[str, list[Trade]]:
    """The books of this step's events since the last snapshot, each with its trades."""
    touched: dict[str, list[Trade]] = {}
    lit = published.shows_orders(unit.spec)  # or else not even an order's arrival may show
    for event in reversed(unit.output.events):
        if isinstance(event, _TRADES):
            touched.setdefault(event.trade.symbol, []).append(event.trade)
        elif lit and isinstance(order := getattr(event, "order", None), Order):
            touched.setdefault(order.terms.symbol, [])
        elif isinstance(event, data.Watched):
            break
    return {symbol: trades[::-1] for symbol, trades in touched.items()}


def _must_wait(unit: Unit, touched: dict[str, list[Trade]]) -> bool:
    """Never past a step that changes a status, such as by a halt or a new day."""
    if unit.pace.allows(unit.steady_ns):
        return False
    withheld = unit.state.subscribers.withheld
    counts = (len(withheld.get(symbol, ())) + len(trades) for symbol, trades in touched.items())
    has_room = max(counts, default=0) < MOST_WITHHELD_TRADES
    return has_room and _NEWS.isdisjoint(map(type, unit.output.events))


def _tell_book(unit: Unit, book: Book, trades: tuple[Trade, ...]) -> int:
    """Gives how many updates that is."""
    watching, symbol = unit.state.subscribers.watching, book.instrument.symbol
    audience = set(unit.audience)
    if shallow := [each for each in watching(symbol, deep=False) if each in audience]:
        unit.emit(data.BookMoved(_depth(unit, book, MAX_DEPTH), trades), *shallow)
    if deep := [each for each in watching(symbol, deep=True) if each in audience]:
        if changed := _changed_levels(unit, book):
            unit.emit(data.BookMoved(changed, trades, Extent.CHANGED), *deep)
        else:
            unit.emit(data.BookMoved(_depth(unit, book, None), trades, Extent.ALL), *deep)
    return len(shallow) + len(deep)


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
