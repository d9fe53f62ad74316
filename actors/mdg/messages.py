"""Which messages tell of each piece of news, and in what order. All are made as they are sent."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import chain, islice

from simvenue.actors.mdg import details, entries
from simvenue.actors.mdg.book import PublicBook, PublicUnit
from simvenue.actors.mdg.entries import Fields
from simvenue.actors.mdg.settings import Content, MdgSettings
from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.market import Phase, Trade, TradeKind
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.codecs.optiq.mdg_values import Action, BookState, Notice, Update
from simvenue.codecs.optiq.packets import HEADER_BYTES, MAX_PACKET_BYTES
from simvenue.codecs.order_feed import OrdersMoved, ShownOrder
from simvenue.codecs.sbe.codec import SbeCodec

Unnumbered = tuple[str, Fields]  # a message that lacks only its mDSeqNum
Stream = Iterator[Unnumbered]

_GROUPS = {  # each message's group, and the content that it belongs to
    "MarketUpdate": ("Updates", Content.LEVELS),
    "OrderUpdate": ("Orders", Content.ORDERS),
    "PriceUpdate": ("Prices", Content.LEVELS),
    "MarketStatusChange": ("MarketStates", None),
    "Timetable": ("Timetables", Content.STANDING_DATA),
}
_START = "retransmissionStartTime"
_MAX_ENTRIES = 254


@dataclass(frozen=True)
class Messages:
    venue: VenueSpec
    settings: MdgSettings
    content: frozenset[Content]
    day: date
    at_ns: int
    repeats: bool = False  # all are marked as rebroadcast, as in a snapshot
    has_morning: bool = False  # books are inaccessible and then closed, before their real state

    def morning(self, units: list[PublicUnit]) -> Stream:
        yield from self._standing_data(units)
        if self.has_morning:
            yield from self.states(_books(units), BookState.INACCESSIBLE)

    def clearing(self, unit: PublicUnit) -> Stream:
        listed = [book.listed for book in unit.books.values()]
        yield from self._updates(entries.update(each, Update.CLEAR_BOOK) for each in listed)
        yield from self._grouped("OrderUpdate", map(entries.no_orders, listed))
        yield from self.limits(list(unit.books.values()))

    def orders(self, book: PublicBook, shown: Iterable[ShownOrder]) -> Stream:
        resent = (entries.order(book.listed, Action.RETRANSMISSION, each) for each in shown)
        return self._grouped("OrderUpdate", resent, again=True)

    def books_resent(self, unit: PublicUnit, *, is_first: bool = False) -> Stream:
        """What follows the orders."""
        books, closed_first = unit.books.values(), is_first and self.has_morning
        for book in books:
            best = (entries.best(book.listed, each) for each in book.best.values())
            levels = (entries.level(book.listed, each, True) for each in book.levels.values())
            yield from self._grouped("MarketUpdate", chain(best, levels), again=True)
            if self.content & {Content.LEVELS, Content.ORDERS}:
                yield self._notice(Notice.BOOK_RESENT, book)
        if closed_first:
            yield from self.states(books, BookState.CLOSED)
        is_told = (Phase.CLOSED, False) if closed_first else None
        yield from self.states(b for b in books if (b.state.phase, b.state.halted) != is_told)

    def trades_resent(self, units: list[PublicUnit]) -> Stream:
        if Content.TRADES not in self.content:
            return
        if self.settings.trade_window == "channel":
            window = self._window(units)
            yield self._notice(Notice.TRADES_BEGIN, None, window)
            for unit in units:
                for symbol, trades in unit.tape.to_resend(window[_START]).items():
                    yield from self._trades_again(unit.books[symbol], trades)
            yield self._notice(Notice.TRADES_END, None, window)
            return
        for unit in units:
            window, by_symbol = self._window([unit]), unit.tape.to_resend(unit.tape.from_ns)
            for symbol, book in unit.books.items():
                yield self._notice(Notice.TRADES_BEGIN, book, window)
                yield from self._trades_again(book, by_symbol.get(symbol, ()))
                yield self._notice(Notice.TRADES_END, book, window)

    def snapshot(self, units: list[PublicUnit]) -> Stream:
        yield from self._standing_data(units)
        yield from self.limits(_books(units))
        for unit in units:
            for book in unit.books.values():
                yield from self.orders(book, book.orders.values())
            yield from self.books_resent(unit)
        yield from self.trades_resent(units)

    def move(self, book: PublicBook, moved: OrdersMoved) -> Stream:
        """It also changes the book."""
        listed, change, trades = book.listed, book.move(moved.orders), list(moved.trades)
        if trades and trades[0].kind is TradeKind.AUCTION and trades[-1].version == 1:
            yield from self.states([book], BookState.UNCROSSING)
        updates = entries.trades(listed, trades, self.settings) if trades else []
        updates += (entries.best(listed, each) for each in change.best)
        updates += (entries.level(listed, *each) for each in change.levels)
        yield from self._updates(updates)
        orders = (entries.order_change(listed, *each, self.settings) for each in change.orders)
        yield from self._grouped("OrderUpdate", orders)
        if Content.TRADES in self.content:
            yield from (self._trade(book, each) for each in trades)

    def limits(self, books: list[PublicBook]) -> Stream:
        prices = (entries.reference_price(each, self.settings) for each in books)
        yield from self._grouped("PriceUpdate", prices)
        yield from self._updates(e for each in books for e in entries.collars(each, self.settings))

    def states(self, books: Iterable[PublicBook], passing: int = 0) -> Stream:
        states = (entries.state(each, self.settings, self.at_ns, passing) for each in books)
        return self._grouped("MarketStatusChange", states, head={})

    def _standing_data(self, units: list[PublicUnit]) -> Stream:
        if Content.STANDING_DATA not in self.content:
            return
        venue, settings = self.venue, self.settings
        for unit in units:
            phases = details.phases(venue, settings, unit.name, self.day)
            pattern = {"patternID": details.pattern_id(venue, settings, unit.name)}
            yield from self._grouped("Timetable", phases, head=pattern)
        for book in _books(units):
            fields = details.standing_data(venue, settings, book.listed, self.day)
            yield "StandingData", fields | {"rebroadcastIndicator": int(self.repeats)}

    def _window(self, units: list[PublicUnit]) -> Fields:
        start_ns = max(each.tape.from_ns for each in units)
        end_ns = max(start_ns, self.at_ns, *(each.tape.until_ns for each in units))
        return {_START: start_ns, "retransmissionEndTime": end_ns}

    def _trades_again(self, book: PublicBook, trades: Iterable[Trade]) -> Stream:
        return (self._trade(book, each, again=True) for each in trades)

    def _trade(self, book: PublicBook, trade: Trade, *, again: bool = False) -> Unnumbered:
        fields = details.full_trade(self.venue, self.settings, book.listed, trade, self.at_ns)
        fields["rebroadcastIndicator"] = int(again or self.repeats)
        return "FullTradeInformation", fields

    def _notice(
        self, kind: Notice, book: PublicBook | None, window: Fields | None = None
    ) -> Unnumbered:
        return "TechnicalNotification", {
            "technicalNotificationType": kind,
            "rebroadcastIndicator": int(self.repeats),
            "symbolIndex": book and book.listed.index,
            **(window or {}),
        }

    def _updates(self, updates: Iterable[Fields]) -> Stream:
        return self._grouped("MarketUpdate", updates)

    def _grouped(
        self, name: str, items: Iterable[Fields], *, again: bool = False, head: Fields | None = None
    ) -> Stream:
        """As many messages as the entries need."""
        group, content = _GROUPS[name]
        if content is not None and content not in self.content:
            return
        head = {"eventTime": self.at_ns} if head is None else head
        head |= {"rebroadcastIndicator": int(again or self.repeats), "eMM": CENTRAL_BOOK}
        left, room = iter(items), _room(mdg_codec(self.venue.catalogs), name, group)
        while some := list(islice(left, room)):
            yield name, head | {group: some}


def _books(units: list[PublicUnit]) -> list[PublicBook]:
    return [book for unit in units for book in unit.books.values()]


@cache
def _room(codec: SbeCodec, name: str, group: str) -> int:
    """For entries in a message that must fit a packet. It depends on the schema's version."""
    empty, one = (len(codec.encode(name, **{group: [{}] * count})) for count in (0, 1))
    return min((MAX_PACKET_BYTES - HEADER_BYTES - empty) // (one - empty), _MAX_ENTRIES)
