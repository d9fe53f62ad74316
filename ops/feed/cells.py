"""The times, sides and quantities of both formats."""

from collections.abc import Iterator

from simvenue.codecs.market import MAX_QUANTITY, Side
from simvenue.ops.feed.numeric_times import HEADING
from simvenue.ops.feed.times import Times
from simvenue.ops.userfiles.sheet import Row, Sheet

SIDES = {"buy": Side.BUY, "sell": Side.SELL, "b": Side.BUY, "s": Side.SELL}
ALIASES = {"time": HEADING, "id": "orderid|orderref|orderreference|orderno|clordid|ref"}


def timed(sheet: Sheet, *, of_lobster: bool = False) -> Iterator[tuple[Row, float]]:
    return iter(Times(sheet, of_lobster=of_lobster))


def quantity(row: Row, column: str) -> int:
    if not 0 < (found := row.whole(column)) <= MAX_QUANTITY:
        raise row.wrong(column, f"must be from 1 to {MAX_QUANTITY}")
    return found
