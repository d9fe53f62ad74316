"""The time of each row of a feed, however the file writes it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, islice

from simvenue.ops.feed.numeric_times import UnclearError, Unit, unit_in, unit_of
from simvenue.ops.feed.written_times import Written, read_written
from simvenue.ops.userfiles.row import bare
from simvenue.ops.userfiles.sheet import Row, Sheet

_ROWS_TO_JUDGE = 1000
_NUMBER = "a number"
_WRITTEN = re.compile(r"[0-9] ?[:hT/-]|[-/ ][A-Za-z]{3}|^[A-Za-z]{3}.* [0-9]|\..*\..*[0-9]{4}$")
_FORMS = "must be a number, or as 09:30, 09:30:00.250 or 2026-01-30T09:30:00.250"


class Times:
    """Without a column of times, all is at once."""

    def __init__(self, sheet: Sheet, *, of_lobster: bool = False) -> None:
        self._sheet, self._of_lobster = sheet, of_lobster
        self._form = ""
        self._units: dict[int, Unit] = {}  # by the line of the header
        self._month_first: bool | None = None

    def __iter__(self) -> Iterator[tuple[Row, float]]:
        rows, first_s, last_s = iter(self._sheet), None, 0.0
        head = list(islice(rows, _ROWS_TO_JUDGE))
        for row in chain(head, rows):
            time_s = self._time(row, head)
            if time_s < last_s and (first_s is not None or self._form == _NUMBER):
                cause = "is below 0" if first_s is None else "is before that of the row above"
                raise row.wrong("time", cause)
            first_s, last_s = time_s if first_s is None else first_s, time_s
            yield row, time_s
        if first_s is not None and "time" in self._sheet.header.names:
            units = ", ".join(dict.fromkeys(unit.name for unit in self._units.values()))
            span = f"{last_s - first_s:.3f}".rstrip("0").rstrip(".")
            self._sheet.notes.add("times read as", f"{units or self._form}, over {span} s in all")

    def _time(self, row: Row, head: list[Row]) -> float:
        if not (text := _text(row)):
            if "time" in row.cells:
                raise row.wrong("time", "is required")
            self._keep_form(row, "missing")
            return 0.0
        if not _WRITTEN.search(text):
            if row.cells.get("date"):
                raise row.wrong("time", "must be as 09:30:00, since the file has a column of dates")
            number = row.number("time")
            self._keep_form(row, _NUMBER)
            return self._counted(row, number, head)
        written = _written(row)
        self._keep_form(row, written.form)
        if self._month_first is None and written.day_first_s != written.month_first_s:
            self._month_first = self._is_month_first()
        time_s = written.month_first_s if self._month_first else written.day_first_s
        if time_s is None:
            raise row.wrong("time", "has its day and month in another order than the rows above")
        return time_s

    def _keep_form(self, row: Row, form: str) -> None:
        if self._form and form != self._form:
            raise row.wrong("time", f"is {form}, and the first row's is {self._form}")
        self._form = form

    def _counted(self, row: Row, number: Decimal, head: list[Row]) -> float:
        if (unit := self._units.get(row.header.line)) is None:
            named = unit_in(row.header.titles.get("time", ""))
            unit = named or next(iter(self._units.values()), None) or self._judge(head)
            self._units[row.header.line] = unit
        try:
            return unit.seconds(number)
        except ValueError:
            raise row.wrong("time", f"is no time in {unit.name}, which the file counts") from None

    def _judge(self, head: list[Row]) -> Unit:
        rows = [row for row in head if _text(row) and not _WRITTEN.search(_text(row))]
        texts, numbers = list(map(_text, rows)), [row.number("time") for row in rows]
        try:
            return unit_of(texts, numbers, of_lobster=self._of_lobster)
        except UnclearError as error:
            raise head[0].wrong("time", str(error)) from None

    def _is_month_first(self) -> bool:
        """Of dates such as 02/03/2026. It matters only in a file of several days."""
        possible, last, differs = [True, True], None, None
        for row in self._sheet.rows():
            if row.fault or not (written := read_written(_text(row))):
                continue
            now, before = written[1:], last or written[1:]
            gaps = [
                None if a is None or b is None else a - b for a, b in zip(now, before, strict=True)
            ]
            still = [
                ok and gap is not None and gap >= 0 for ok, gap in zip(possible, gaps, strict=True)
            ]
            if not any(still):
                break  # the row is refused in its turn
            possible, last = still, now
            if differs is None and all(possible) and abs((gaps[0] or 0) - (gaps[1] or 0)) > 1:
                differs = row
        if differs and all(possible):
            cause = "its date may have the day or the month first: write dates as 2026-01-30"
            raise differs.wrong("time", cause)
        return not possible[0]


def _text(row: Row) -> str:
    text = bare("time", row.cells.get("time", ""))
    day = row.cells.get("date")
    return f"{day} {text}".strip() if day and (not text or ":" in text) else text


def _written(row: Row) -> Written:
    if (written := read_written(_text(row))) is None:
        raise row.wrong("time", _FORMS)
    return written
