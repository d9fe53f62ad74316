"""The times and quantities of both formats."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

from simvenue.codecs.market import MAX_QUANTITY
from simvenue.ops.userfiles.sheet import Row, Sheet

_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9](?:[.,][0-9]+)?)")


def timed(sheet: Sheet) -> Iterator[tuple[Row, float]]:
    """Without a column of times, all is at once."""
    last_s, first_form = 0.0, ""
    for row in sheet:
        form, time_s = _time(row) if "time" in row.cells else ("none", 0.0)
        if form != (first_form := first_form or form):
            raise row.wrong("time", f"is {form}, and the first row's is {first_form}")
        if time_s < last_s:
            raise row.wrong("time", "is before that of the row above" if last_s else "is below 0")
        last_s = time_s
        yield row, time_s


def quantity(row: Row, column: str) -> int:
    if not 0 < (found := row.whole(column)) <= MAX_QUANTITY:
        raise row.wrong(column, f"must be from 1 to {MAX_QUANTITY}")
    return found


def _time(row: Row) -> tuple[str, float]:
    text = row.cells["time"]
    if ":" not in text:
        return "a number of seconds", float(row.number("time"))
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (float(each.replace(",", ".")) for each in clock.groups())
        return "a time of day", 3600 * hours + 60 * minutes + seconds
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        cause = "must be seconds, or as 09:30:00.250, or as 2026-01-30T09:30:00.250"
        raise row.wrong("time", cause) from None
    return "a date and time", moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
