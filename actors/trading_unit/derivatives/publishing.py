"""What the market is told: states, indications of interest, and market data."""

from collections import Counter, defaultdict

from msgspec.structs import replace

from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.derivatives.blocks import check_negotiable
from simvenue.actors.trading_unit.derivatives.listing import status_of
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.derivatives.state import joined
from simvenue.actors.trading_unit.ladder import Ladder
from simvenue.actors.trading_unit.views import levels
from simvenue.codecs.contracts import ContractKind, Hours
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.public import MAX_DEPTH, Change, Topic
from simvenue.codecs.events.unit import LegTraded, TradeAmended, Traded
from simvenue.codecs.market import Order, Phase, Reason, RejectionError, Side, Trade

MAX_WATCHES = 40  # for each session


def subscribe(unit: Market, command: public.Subscribe) -> None:
    books = [unit.book(command.symbol)] if command.symbol else list(unit.state.books.values())
    topics = command.topics
    answer = public.Subscribed(
        replace(command, symbol=command.symbol and books[0].instrument.symbol),
        tuple(book.instrument for book in books if Topic.CONTRACTS in topics),
        tuple(status_of(book) for book in books if Topic.STATUS in topics),
        tuple(unit.own.sessions.values()) if Topic.SESSION in topics else (),
    )
    unit.emit(answer, command.session)
    unit.count_effort(len(books))


def tell_sessions(unit: Market) -> None:
    states: defaultdict[Hours, Counter[tuple[Phase, bool]]] = defaultdict(Counter)
    for symbol, book in unit.state.books.items():
        states[unit.contract(symbol).hours][book.phase, book.halted] += 1
    for hours, tally in states.items():
        status = public.SessionStatus(hours, *tally.most_common(1)[0][0])
        if status != unit.own.sessions.get(hours):
            unit.emit(status, *unit.audience)


def indicate(unit: Market, command: public.Indicate) -> None:
    known = unit.own.indications
    earlier = known.get(joined(command.session, command.earlier_id))
    if command.change is Change.NEW:
        command, earlier = replace(command, earlier_id=""), None
        senders = (each.command.session for each in known.values())
        unit.check_share(command.session, senders, "indications of interest")
    elif earlier is None:
        raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such indication today")
    if known.get(joined(command.session, command.request_id), earlier) is not earlier:
        raise RejectionError(Reason.DUPLICATE, "Another indication has that id")
    instrument = unit.book(earlier.command.symbol if earlier else command.symbol).instrument
    if unit.contract(instrument.symbol).kind not in (ContractKind.OPTION, ContractKind.STRATEGY):
        raise RejectionError(Reason.UNSUPPORTED, "An indication is for an option or a strategy")
    if command.change is not Change.CANCEL:
        check_negotiable(unit, instrument, command.quantity, command.price)
    number = earlier.number if earlier else unit.next_number()
    command = replace(command, symbol=instrument.symbol)
    hours = unit.contract(instrument.symbol).hours
    unit.emit(public.Indicated(command, number, instrument.code, hours), *unit.audience)


def watch(unit: Market, command: public.Watch) -> None:
    own = unit.own.watches.get(command.session, {})
    if command.request_id in own:
        raise RejectionError(Reason.DUPLICATE, "A subscription has that id")
    if command.updates and len(own) >= MAX_WATCHES:
        raise RejectionError(Reason.LIMIT, f"A connection has at most {MAX_WATCHES} subscriptions")
    symbols = tuple(dict.fromkeys(unit.book(each).instrument.symbol for each in command.symbols))
    books = [unit.book(symbol) for symbol in symbols or unit.state.books]
    publish_books(unit)  # so that no update repeats what this snapshot has
    last = (unit.state.trades.get(book.last_trade) for book in books)
    trades = tuple(trade for trade in last if trade and not trade.busted)
    watched = public.Watched(replace(command, symbols=symbols), tuple(map(_depth, books)), trades)
    unit.emit(watched, command.session)
    unit.count_effort(len(books))


def publish_books(unit: Market) -> None:
    """Of those that this step has touched since they were last published."""
    if not unit.own.watches:
        return
    touched: dict[str, list[Trade]] = {}
    for event in reversed(unit.output.events):
        if isinstance(event, public.Watched):
            break
        if isinstance(event, Traded | LegTraded | TradeAmended):
            touched.setdefault(event.trade.symbol, []).append(event.trade)
        elif isinstance(order := getattr(event, "order", None), Order):
            touched.setdefault(order.terms.symbol, [])
    for symbol, trades in touched.items():
        watchers = [
            session
            for session, watches in unit.own.watches.items()
            if any(not each.symbols or symbol in each.symbols for each in watches.values())
            and session in unit.venue.sessions
        ]
        if watchers and symbol in unit.state.books:
            depth = _without(unit.crossing_order, _depth(unit.book(symbol)))
            unit.emit(public.BookMoved(depth, tuple(reversed(trades))), *watchers)


def _without(crossing: Order | None, depth: public.Depth) -> public.Depth:
    """An order that is still trading is not yet part of the book. It is alone at its price."""
    if crossing is None or crossing.terms.symbol != depth.symbol or crossing.terms.price is None:
        return depth
    if crossing.terms.side is Side.BUY:
        return replace(depth, bids=depth.bids[1:])
    return replace(depth, asks=depth.asks[1:])


def _depth(book: Book) -> public.Depth:
    def side(ladder: Ladder) -> tuple[public.DepthLevel, ...]:
        priced = (each for each in levels(ladder, MAX_DEPTH + 1) if each.price is not None)
        shown = (public.DepthLevel(each.price or 0, each.quantity, each.orders) for each in priced)
        return tuple(shown)[:MAX_DEPTH]

    return public.Depth(book.instrument.symbol, side(book.bids), side(book.asks))
