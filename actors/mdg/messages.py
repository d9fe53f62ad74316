"""Which messages tell of each piece of news, and in what order. All are made as they are sent."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import chain, islice

from simvenue.actors.mdg import details, entries
from simvenue.actors.mdg.book import PublicBook, PublicUnit
from simvenue.actors.mdg.entries import Fields
from simvenue.actors.mdg.settings import MdgSettings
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

_GROUPS = {
    "MarketUpdate": "Updates",
    "OrderUpdate": "Orders",
    "PriceUpdate": "Prices",
    "MarketStatusChange": "MarketStates",
    "Timetable": "Timetables",
}
_MAX_ENTRIES = 254


@dataclass(frozen=True)
class Messages:
    venue: VenueSpec
    settings: MdgSettings
    day: date
    at_ns: int
    repeats: bool = False  # all are marked as rebroadcast, as in a snapshot

    def morning(self, unit: PublicUnit) -> Stream:
        yield from self._standing_data(unit)
        yield from self.states(unit.books.values(), BookState.INACCESSIBLE)

    def clearing(self, unit: PublicUnit) -> Stream:
        listed = [book.listed for book in unit.books.values()]
        yield from self._updates(entries.update(each, Update.CLEAR_BOOK) for each in listed)
        yield from self._grouped("OrderUpdate", map(entries.no_orders, listed))
        yield from self.limits(list(unit.books.values()))

    def orders(self, book: PublicBook, shown: Iterable[ShownOrder]) -> Stream:
        resent = (entries.order(book.listed, Action.RETRANSMISSION, each) for each in shown)
        return self._grouped("OrderUpdate", resent, again=True)

    def books_resent(self, unit: PublicUnit, *, closed_first: bool) -> Stream:
        """What follows the orders."""
        books = unit.books.values()
        for book in books:
            best = (entries.best(book.listed, each) for each in book.best.values())
            levels = (entries.level(book.listed, each, True) for each in book.levels.values())
            yield from self._grouped("MarketUpdate", chain(best, levels), again=True)
            yield self._notice(Notice.BOOK_RESENT, book)
        if closed_first:
            yield from self.states(books, BookState.CLOSED)
        is_told = (Phase.CLOSED, False) if closed_first else None
        yield from self.states(b for b in books if (b.state.phase, b.state.halted) != is_told)

    def trades_resent(self, unit: PublicUnit) -> Stream:
        tape, trades = unit.tape, unit.tape.to_resend()
        window = {
            "retransmissionStartTime": tape.from_ns,
            "retransmissionEndTime": max(tape.until_ns, tape.from_ns, self.at_ns),
        }
        for symbol, book in unit.books.items():
            yield self._notice(Notice.TRADES_BEGIN, book, window)
            yield from (self._trade(book, each, again=True) for each in trades.get(symbol, ()))
            yield self._notice(Notice.TRADES_END, book, window)

    def snapshot(self, unit: PublicUnit) -> Stream:
        yield from self._standing_data(unit)
        yield from self.limits(list(unit.books.values()))
        for book in unit.books.values():
            yield from self.orders(book, book.orders.values())
        yield from self.books_resent(unit, closed_first=False)
        yield from self.trades_resent(unit)

    def move(self, book: PublicBook, moved: OrdersMoved) -> Stream:
        """It also changes the book."""
        listed, change, trades = book.listed, book.move(moved.orders), list(moved.trades)
        if trades and trades[0].kind is TradeKind.AUCTION and trades[-1].version == 1:
            yield from self.states([book], BookState.UNCROSSING)
        updates = entries.trades(listed, trades, self.settings) if trades else []
        updates += (entries.best(listed, each) for each in change.best)
        updates += (entries.level(listed, *each) for each in change.levels)
        yield from self._updates(updates)
        orders = (entries.order_change(listed, *each) for each in change.orders)
        yield from self._grouped("OrderUpdate", orders)
        yield from (self._trade(book, each) for each in trades)

    def limits(self, books: list[PublicBook]) -> Stream:
        prices = (entries.reference_price(each, self.settings) for each in books)
        yield from self._grouped("PriceUpdate", prices)
        yield from self._updates(e for each in books for e in entries.collars(each, self.settings))

    def states(self, books: Iterable[PublicBook], passing: int = 0) -> Stream:
        states = (entries.state(each, self.settings, self.at_ns, passing) for each in books)
        return self._grouped("MarketStatusChange", states, head={})

    def _standing_data(self, unit: PublicUnit) -> Stream:
        venue, settings = self.venue, self.settings
        phases = details.phases(venue, settings, unit.name, self.day)
        pattern = {"patternID": venue.units[unit.name].number}
        yield from self._grouped("Timetable", phases, head=pattern)
        for book in unit.books.values():
            fields = details.standing_data(venue, settings, book.listed, self.day)
            yield "StandingData", fields | {"rebroadcastIndicator": int(self.repeats)}

    def _trade(self, book: PublicBook, trade: Trade, *, again: bool = False) -> Unnumbered:
        fields = details.full_trade(self.venue, self.settings, book.listed, trade, self.at_ns)
        fields["rebroadcastIndicator"] = int(again or self.repeats)
        return "FullTradeInformation", fields

    def _notice(self, kind: Notice, book: PublicBook, window: Fields | None = None) -> Unnumbered:
        return "TechnicalNotification", {
            "technicalNotificationType": kind,
            "rebroadcastIndicator": int(self.repeats),
            "symbolIndex": book.listed.index,
            **(window or {}),
        }

    def _updates(self, updates: Iterable[Fields]) -> Stream:
        return self._grouped("MarketUpdate", updates)

    def _grouped(
        self, name: str, items: Iterable[Fields], *, again: bool = False, head: Fields | None = None
    ) -> Stream:
        """As many messages as the entries need."""
        head = {"eventTime": self.at_ns} if head is None else head
        head |= {"rebroadcastIndicator": int(again or self.repeats), "eMM": CENTRAL_BOOK}
        left, room = iter(items), _room(mdg_codec(self.venue.catalogs), name)
        while some := list(islice(left, room)):
            yield name, head | {_GROUPS[name]: some}


@cache
def _room(codec: SbeCodec, name: str) -> int:
    """For entries in a message that must fit a packet. It depends on the schema's version."""
    empty, one = (len(codec.encode(name, **{_GROUPS[name]: [{}] * count})) for count in (0, 1))
    return min((MAX_PACKET_BYTES - HEADER_BYTES - empty) // (one - empty), _MAX_ENTRIES)
