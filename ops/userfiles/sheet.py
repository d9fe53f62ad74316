"""The one reader of CSV. It gives a row at a time, under the header that stands above it."""

import csv
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice, repeat
from pathlib import Path

from simvenue.ops.userfiles.header import (
    NOTE,
    Columns,
    Header,
    HeaderFinder,
    NoHeaderError,
    split,
    stated_separator,
)
from simvenue.ops.userfiles.notes import Notes
from simvenue.ops.userfiles.numbers import readings
from simvenue.ops.userfiles.row import NOTHING, Row, bare
from simvenue.ops.userfiles.text import MAX_BYTES, LineError, read_lines
from simvenue.ops.userfiles.totals import is_total

__all__ = ["ABOVE", "REMARKS", "TOTALS", "Columns", "NoHeaderError", "Row", "Sheet"]

REMARKS, TOTALS = "skipped as titles or notes", "skipped as totals"
ABOVE = (
    "is above the header, and is not a title: move the header to the top, or begin a title with #"
)

_FIGURES = re.compile(r"-?[0-9][0-9.,:]*")
_UNCLOSED = "a quotation mark is not closed, or a cell holds a line break"


class Sheet:
    def __init__(self, path: Path, columns: Columns, max_bytes: int = MAX_BYTES) -> None:
        self.path, self._columns, self._max_bytes = path, columns, max_bytes
        self._finder = HeaderFinder(path, columns)
        self.header = self._finder.first(read_lines(path, max_bytes))
        self.headings = list(self.header.names)
        self.notes = Notes(path)  # of the latest reading

    def __iter__(self) -> Iterator[Row]:
        """The rows of a format in which each has a number. Titles, notes and totals are skipped."""
        notes = self.notes = Notes(self.path)
        for row in self.rows():
            if not row.fault and not row.above_header and self._is_plainly_row(row):
                yield row
            elif is_total(row.filled) and not self._has_word(row):
                notes.add_line(TOTALS, row.line)
            elif self._is_remark(row):
                notes.add_line(REMARKS, row.line)
            elif row.above_header:
                raise LineError(self.path, row.line, self._misplaced(row))
            elif row.fault:
                raise LineError(self.path, row.line, row.fault)
            else:
                yield row

    def rows(self) -> Iterator[Row]:
        """Every line that has something in it and is no header, whether or not it fits."""
        header, lines = self.header, read_lines(self.path, self._max_bytes)
        number = 0
        for number, line in enumerate(islice(lines, header.line), 1):
            is_header = number == header.line and not header.implied
            if not is_header and (row := self._row(number, line, header, iter(()))[0]):
                yield row
        for line in lines:
            number += 1
            row, more_lines = self._row(number, line, header, lines)
            could_be_header = row and not any(map(str.isdigit, row.written))
            if could_be_header and (again := self._finder.again(number, line, header)):
                header = again
            elif row:
                yield row
            number += more_lines

    @cached_property
    def decimal_mark(self) -> str | None:
        """The one that the file's other numbers show, if they agree."""
        ours, others = set[str](), set[str]()
        for row in self.rows():
            if not row.fault and not row.above_header:
                ours |= _marks(
                    bare(name, row.cells.get(name, "")) for name in self._columns.numbers
                )
                if row.header.others and not ours:
                    others |= _marks(iter(row.written))
        marks = ours or others or ({"."} if self.header.separator in ",|" else set())
        return marks.pop() if len(marks) == 1 else None

    def _row(
        self, number: int, line: str, header: Header, below: Iterator[str]
    ) -> tuple[Row | None, int]:
        """Also gives how many of the lines below the row took."""
        more_lines = 0
        if number <= header.line:
            cells = split(line, header.separator)
            if [cell for cell in cells if cell][:3] == ["0", "1", "2"] and header.titles:
                return None, 0  # pandas' own header, above one that it took for a row
            cells += repeat("", len(header.names) - len(cells))
        elif '"' in line:
            cells, more_lines = self._quoted(number, line, header, below)
        else:
            cells = [cell.strip() for cell in line.split(header.separator)]
        written, fault = cells, ""
        if "" in header.names or not 0 <= len(header.names) - len(cells) <= header.spare:
            # pandas numbers the rows, and may put the name of each sheet before the number.
            counters = enumerate(cells[: header.counters], 1)
            skipped = max((count for count, cell in counters if cell.isdigit()), default=0)
            written, fault = cells[skipped:], _misfit(cells, header, skipped)
        if not any(written) or (line[0] in 'sS"' and stated_separator(line)):
            return None, more_lines
        if cells[0][:2] == "# " and (number <= header.line or not any(cells[1:])):
            return None, more_lines
        named = dict(zip(header.names, cells, strict=False))
        return Row(self, number, named, header, tuple(written), fault), more_lines

    def _quoted(
        self, number: int, line: str, header: Header, below: Iterator[str]
    ) -> tuple[list[str], int]:
        """A note may have several lines, unless they could be rows behind a stray quote."""
        lines = chain([line], below, ["\n", "\uffff"])  # which no file has
        reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
        try:
            cells = [cell.strip() for cell in next(reader)]
        except csv.Error:
            raise LineError(self.path, number, _UNCLOSED) from None
        if reader.line_num > 1:
            alone, row_like = sum(map(bool, cells)) == 1, max(1, len(header.names) - 1)
            for name, cell in zip(chain(header.names, repeat("")), cells, strict=False):
                rest = cell.split("\n")[1:]
                swallowed = any(each.count(header.separator) >= row_like for each in rest)
                free_text = name == NOTE or (alone and len(header.names) > 1)
                if swallowed or "\uffff" in cell or (rest and not free_text):
                    raise LineError(self.path, number, _UNCLOSED)
        return cells, reader.line_num - 1

    def _is_plainly_row(self, row: Row) -> bool:
        """A quick test, which nearly every row of a long file passes."""
        first, *rest = row.written
        return (first[:1].isdigit() or first in self._columns.words) and any(map(str.isdigit, rest))

    def _has_word(self, row: Row) -> bool:
        return any(cell.lower() in self._columns.words for cell in row.written)

    def _is_remark(self, row: Row) -> bool:
        filled = row.filled
        if not self._columns.numbers or self._has_word(row):
            return row.above_header and len(filled) < 2
        if row.above_header and len(filled) < 2 and row.header.titles:
            return True
        looks_like_header = not row.header.titles and len(filled) >= len(self._columns.required)
        return not looks_like_header and not any(map(_FIGURES.fullmatch, filled))

    def _misplaced(self, row: Row) -> str:
        if row.header.titles:
            return ABOVE
        if any(map(readings, row.filled)):
            return "is neither a title nor a whole row"
        return (
            f"is a header whose columns are unknown: name them {', '.join(self._columns.required)}"
        )


def _marks(texts: Iterator[str]) -> set[str]:
    found = (readings(text) for text in texts if not text.isdigit())
    return {mark for each in found if len(each) == 1 for mark in each}


def _misfit(cells: list[str], header: Header, skipped: int) -> str:
    width, least = len(header.names), len(header.names) - header.spare
    if len(cells) < least or any(cell and cell.lower() not in NOTHING for cell in cells[width:]):
        cause = f"must have {least} cells, and has {len(cells)}"
        if len(cells) > width:
            cause += f"; a cell that holds {header.separator!r} needs quotation marks"
        return cause
    for at, (name, cell) in enumerate(zip(header.names, cells, strict=False)):
        if cell and not name and at >= skipped and cell.lower() not in NOTHING:
            return f"column {at + 1} has a value but no heading"
    return ""
