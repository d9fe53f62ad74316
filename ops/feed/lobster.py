"""A LOBSTER message file. It tells what became of a book, so the book is followed here."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from sortedcontainers import SortedDict

from simvenue.codecs.market import Side
from simvenue.codecs.scales import Scale
from simvenue.ops.feed.cells import ALIASES, SIDES, quantity, timed
from simvenue.ops.feed.steps import MAX_FILE_BYTES, Event, Step
from simvenue.ops.userfiles.numbers import readings, written_by_program
from simvenue.ops.userfiles.sheet import Columns, NoHeaderError, Row, Sheet


def _is_message(cells: list[str]) -> bool:
    """One cell may be wrong, so that the complaint is about that cell."""
    numbers = sum(bool(readings(c)) or written_by_program(c) is not None for c in cells[:6])
    return len(cells) in (6, 7) and numbers >= 5 and len(cells[1].partition(".")[0]) == 1


_NAMES = ("time", "type", "id", "size", "price", "direction", "participant")
COLUMNS = Columns(
    names=_NAMES,
    required=_NAMES[:6],
    numbers=("time", "size", "price"),
    is_row=_is_message,
    aliases={
        **ALIASES,
        "type": "event|eventtype|messagetype|msgtype",
        "size": "quantity|qty|shares|volume|ordersize",
        "price": "px|orderprice",
        "direction": "side|dir|tradedirection|orderdirection|buysell",
    },
    takes_others=True,
)
_LEVEL_IN_NAME = re.compile(r"_message_([1-9][0-9]{0,2})(?![0-9])", re.IGNORECASE)
_SUBMIT, _REDUCE, _DELETE, _EXECUTE, _HIDDEN, _CROSS, _HALT = range(1, 8)
_NOUNS = {
    _SUBMIT: "new orders",
    _REDUCE: "partial cancellations",
    _DELETE: "deletions",
    _EXECUTE: "executions",
    _HIDDEN: "hidden executions",
    _CROSS: "cross trades",
    _HALT: "halt messages",
}
_SIDES = {1: Side.BUY, -1: Side.SELL}
_PRICE_DECIMALS = 4  # a price in the file is in ten-thousandths


def is_lobster(path: Path) -> bool:
    """Without a header its rows show it. A header must have a type, under which are numbers."""
    try:
        sheet = Sheet(path, replace(COLUMNS, required=()), MAX_FILE_BYTES)
    except NoHeaderError:
        return False
    if not sheet.header.titles:
        return True
    if "type" not in sheet.header.titles or "action" in map(str.lower, sheet.header.others):
        return False
    types = (row.cells["type"] for row in sheet.rows() if not row.fault and not row.above_header)
    firsts = list(islice(filter(None, types), 5))  # a note or a row of units may come first
    return not firsts or any(map(readings, firsts))


def level_in(path: Path) -> int | None:
    """LOBSTER ends a file's name with the number of price levels that it covers."""
    found = _LEVEL_IN_NAME.search(path.name)
    return int(found[1]) if found else None


@dataclass(slots=True)
class _Order:
    name: str
    side: Side
    price: int
    open: int

    @property
    def rank(self) -> int:
        """The best price has the lowest."""
        return -self.price if self.side is Side.BUY else self.price

    def entry(self) -> Step:
        return Step("enter", self.name, self.side, self.open, self.price)


class Lobster:
    needs_continuous = True

    def __init__(self, sheet: Sheet, tick: int, lot: int, scale: Scale, level: int | None) -> None:
        self.counts = Counter[str]()
        self._sheet, self._tick, self._lot, self._level = sheet, tick, lot, level
        self._scale, self._price_unit = scale, 10 ** (scale.price_decimals - _PRICE_DECIMALS)
        self._booked: dict[str, _Order] = {}
        self._levels: dict[Side, SortedDict[int, dict[str, _Order]]]
        self._levels = {side: SortedDict() for side in Side}
        # A halted book takes only cancellations, so the rest waits.
        self._halted = False
        self._held: dict[str, _Order] = {}
        self._held_reductions: list[Step] = []

    def notes(self) -> list[str]:
        notes, name = self._sheet.notes.lines(), self._sheet.path.name
        if others := self._sheet.header.others:
            notes.append(f"{name}: columns not read: {', '.join(map(repr, others))}")
        level = f"level {self._level}" if self._level else "unknown level; --level gives it"
        return [*notes, f"{name}: a LOBSTER file of {level}"]

    def __iter__(self) -> Iterator[Event]:
        for row, time_s in timed(self._sheet, of_lobster=True):
            if (kind := row.whole("type")) not in _NOUNS:
                raise row.wrong("type", "must be from 1 to 7")
            self.counts[_NOUNS[kind]] += 1
            steps = self._halt(row) if kind == _HALT else self._message(row, kind)
            yield Event(row.line, time_s, list(steps))
        if self._held:
            self.counts["orders not entered, as the file ends in a halt"] = len(self._held)

    def _message(self, row: Row, kind: int) -> Iterator[Step]:
        if kind == _CROSS and not row.whole("size"):  # an auction in which nothing traded
            return
        size, price = quantity(row, "size", self._scale), row.whole("price") * self._price_unit
        highest = self._scale.max_price
        if not 0 < price <= highest:
            raise row.wrong("price", f"must be from 1 to {highest // self._price_unit}")
        if kind in (_HIDDEN, _CROSS):
            yield from self._off_book(size, price)
            return
        if (side := _direction(row)) is None:
            raise row.wrong("direction", "must be 1 or -1")
        name = str(row.whole("id"))
        order = self._booked.get(name) or self._held.get(name)
        if not self._halted:
            yield from self._keep_to_level(order or _Order(name, side, price, size))
        if kind == _SUBMIT:
            if order:
                raise row.wrong("id", f"the order {name} is already in the book")
            yield from self._submit(_Order(name, side, price, size))
        elif order is None:
            self.counts["messages about orders that are not in the book"] += 1
            if kind == _EXECUTE:
                yield from self._off_book(size, price)
        elif order.side is not side:
            raise row.wrong("direction", f"the order {name} is to {order.side}")
        elif size > order.open and kind != _DELETE:
            left = self._scale.format_quantity(order.open)
            raise row.wrong("size", f"the order {name} has only {left} left")
        elif kind == _EXECUTE and not self._halted:
            yield from self._execute(order, size)
        else:
            yield from self._reduce(order, order.open if kind == _DELETE else size)
            if kind == _EXECUTE:
                yield from self._off_book(size, price)

    def _submit(self, order: _Order) -> Iterator[Step]:
        if self._halted:
            self._held[order.name] = order
            return
        yield from self._drop_stale(order.side.opposite, -order.rank + 1)
        self._booked[order.name] = order
        self._levels[order.side].setdefault(order.rank, {})[order.name] = order
        yield order.entry()

    def _reduce(self, order: _Order, size: int) -> Iterator[Step]:
        order.open -= size
        if order.name in self._held:
            if not order.open:
                del self._held[order.name]
        elif not order.open:
            self._forget(order)
            yield Step("cancel", order.name)
        elif self._halted:
            self._held_reductions.append(Step("reduce", order.name, quantity=size))
        else:
            yield Step("reduce", order.name, quantity=size)

    def _execute(self, order: _Order, size: int) -> Iterator[Step]:
        """The file's orders that are ahead of the named one go to the back of the queue."""
        yield from self._drop_stale(order.side, order.rank)
        level, ahead = self._levels[order.side][order.rank], []
        while (first := next(iter(level.values()))) is not order:
            level[first.name] = level.pop(first.name)
            ahead.append(first)
            self.counts["orders moved behind one that was executed before them"] += 1
        yield from (Step("cancel", each.name) for each in ahead)
        yield Step("enter", "", order.side.opposite, size, order.price, "ioc")
        order.open -= size
        yield Step("trim", order.name, quantity=order.open)  # a member may have had the trade
        if not order.open:
            self._forget(order)
        yield from (each.entry() for each in ahead)

    def _drop_stale(self, side: Side, below_rank: int) -> Iterator[Step]:
        """The market has gone through them, so they ended outside the levels that the file has."""
        levels = self._levels[side]
        while levels and levels.peekitem(0)[0] < below_rank:
            for order in list(levels.peekitem(0)[1].values()):
                self.counts["orders removed because the market went through them"] += 1
                yield from self._reduce(order, order.open)

    def _keep_to_level(self, seen: _Order) -> Iterator[Step]:
        """The file shows this order, so fewer prices than its level are better than the order's.

        Of the surplus, the worst prices go: only there could an order end out of the file's sight.
        """
        levels = self._levels[seen.side]
        while self._level and levels.bisect_left(seen.rank) >= self._level:
            for order in list(levels.peekitem(self._level - 1)[1].values()):
                self.counts["orders removed because the file's level shows them gone"] += 1
                yield from self._reduce(order, order.open)

    def _forget(self, order: _Order) -> None:
        levels = self._levels[order.side]
        del self._booked[order.name], levels[order.rank][order.name]
        if not levels[order.rank]:
            del levels[order.rank]

    def _off_book(self, size: int, price: int) -> Iterator[Step]:
        if price % self._tick or size % self._lot:
            self.counts["trades left out, being off the tick or the lot"] += 1
        else:
            self.counts["trades made off the book"] += 1
            yield Step("trade", quantity=size, price=price)

    def _halt(self, row: Row) -> Iterator[Step]:
        if (indicator := row.whole("price")) not in (-1, 0, 1):
            raise row.wrong("price", "of a halt message must be -1, 0 or 1")
        if indicator == -1:
            self._halted = True
            yield Step("halt")
        elif indicator == 1 and self._halted:
            self._halted = False
            yield Step("resume")
            yield from (each for each in self._held_reductions if each.name in self._booked)
            for order in list(self._held.values()):
                del self._held[order.name]
                yield from self._submit(order)
            self._held_reductions.clear()


def _direction(row: Row) -> Side | None:
    if (text := row.cells["direction"]) == "-1":
        return Side.SELL
    return SIDES.get(text.lower()) or _SIDES.get(row.whole("direction"))
