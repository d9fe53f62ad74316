"""The times, sides and quantities of both formats."""

from collections.abc import Iterator

from simvenue.codecs.market import Side
from simvenue.codecs.prices import written_out
from simvenue.codecs.scales import Scale
from simvenue.ops.feed.numeric_times import HEADING
from simvenue.ops.feed.times import Times
from simvenue.ops.userfiles.sheet import Row, Sheet

SIDES = {"buy": Side.BUY, "sell": Side.SELL, "b": Side.BUY, "s": Side.SELL}
ALIASES = {"time": HEADING, "id": "orderid|orderref|orderreference|orderno|clordid|ref"}


def timed(sheet: Sheet, *, of_lobster: bool = False) -> Iterator[tuple[Row, float]]:
    return iter(Times(sheet, of_lobster=of_lobster))


def quantity(row: Row, column: str, scale: Scale) -> int:
    if not scale.quantity_decimals:
        found = row.whole(column)
    else:
        try:
            found = scale.parse_quantity(written_out(row.number(column)))
        except ValueError as error:
            raise row.wrong(column, str(error)) from None
    if not 0 < found <= scale.max_quantity:
        least, most = map(scale.format_quantity, (1, scale.max_quantity))
        raise row.wrong(column, f"must be from {least} to {most}")
    return found
