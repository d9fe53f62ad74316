"""The ways to find a unit's orders. All of them follow from its state, and none is stored."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import attrgetter

from sortedcontainers import SortedList

from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.conditioned import Conditioned
from simvenue.actors.trading_unit.namesakes import Namesakes
from simvenue.codecs.market import Order, Side, Status

_BOOKED = Status.BOOKED


def names_of(order: Order) -> tuple[str, ...]:
    """The id of a side of a quote is the quote's, and may be an order's too."""
    return () if order.quote and not order.serial else (order.client_id, *order.earlier_ids)


class Indexes:
    """With the ladders, which it keeps in the books."""

    def __init__(
        self, books: Mapping[str, Book], finished: Iterable[Order], live: Iterable[Order]
    ) -> None:
        self._books = books
        self.live: defaultdict[str, dict[int, None]] = defaultdict(dict)  # ids, by session
        self.by_client_id: defaultdict[str, dict[str, int]] = defaultdict(dict)  # by session
        self.expiries: SortedList[tuple[int, int]] = SortedList()  # market time and order id
        self.quotes: defaultdict[str, dict[tuple[str, str, Side], int]] = defaultdict(dict)
        self.conditioned = Conditioned()
        self.namesakes = Namesakes()
        for book in books.values():
            book.open_ladders()
        for order in finished:
            self._name(order)
        self._enter_all(sorted(live, key=attrgetter("priority")))

    def put(self, before: Order | None, order: Order) -> None:
        if order.terms.conditions is not None or self.conditioned.live:
            self.conditioned.put(before, order)
        if before is None:
            self._name(order)
        else:
            if before.client_id != order.client_id or (order.open and not before.open):
                self.forget(before)
                self._name(order)
            if before.open:
                self._leave(before, order.open > 0 and order.priority == before.priority)
        if order.open:
            self._enter(order)

    def forget(self, order: Order) -> None:
        names = self.by_client_id[order.session]
        for client_id in (order.client_id, *order.earlier_ids):
            if names.get(client_id) == order.id:
                del names[client_id]

    def name_older(self, orders: Iterable[Order]) -> None:
        """Finished ones, the last to end first, which leave a later order its name."""
        for order in orders:
            names = self.by_client_id[order.session]
            for client_id in names_of(order):
                names.setdefault(client_id, order.id)

    def _name(self, order: Order) -> None:
        if order.quote and not order.serial:  # its id is a quote's, and may be an order's too
            return
        names = self.by_client_id[order.session]
        names[order.client_id] = order.id
        for client_id in order.earlier_ids:
            names[client_id] = order.id

    def _enter_all(self, orders: list[Order]) -> None:
        """A restore waits for this. One large index at a time suits the processor's cache."""
        live, names = self.live, self.by_client_id
        for order in orders:
            live[order.session][order.id] = None
        for order in orders:
            if order.quote or order.earlier_ids:
                self._name(order)
            else:
                names[order.session][order.client_id] = order.id
        self._queue_all(orders)

    def _queue_all(self, orders: list[Order]) -> None:
        """A plain order joins a queue that exists without any call."""
        queues: dict[tuple[str, Side, int | None], dict[int, Order]] = {}
        for order in orders:
            terms = order.terms
            place = terms.symbol, terms.side, terms.price
            is_plain = (
                order.status is _BOOKED
                and not order.quote
                and terms.conditions is None
                and terms.expire_ns is None
            )
            if is_plain and (queue := queues.get(place)) is not None:
                queue[order.id] = order
                if terms.labels.entered_as:
                    self.namesakes.add(order)
                continue
            self._enter(order)
            if is_plain:
                queues[place] = (
                    self._books[terms.symbol].facing(terms.side.opposite).queue_of(order)
                )
            elif terms.conditions is not None:
                self.conditioned.put(None, order)

    def _enter(self, order: Order) -> None:
        terms = order.terms
        self._books[terms.symbol].ladders[order.status][terms.side].put(order)
        self.live[order.session][order.id] = None
        if order.quote:
            self.quotes[terms.symbol][order.session, order.quote, terms.side] = order.id
        if terms.expire_ns is not None:
            self.expiries.add((terms.expire_ns, order.id))
        if terms.labels.entered_as:
            self.namesakes.add(order)

    def _leave(self, order: Order, keeps_place: bool) -> None:
        terms = order.terms
        if not keeps_place:
            self._books[terms.symbol].ladders[order.status][terms.side].remove(order)
        del self.live[order.session][order.id]
        if order.quote:
            del self.quotes[terms.symbol][order.session, order.quote, terms.side]
        if terms.expire_ns is not None:
            self.expiries.remove((terms.expire_ns, order.id))
        if terms.labels.entered_as:
            self.namesakes.remove(order)
