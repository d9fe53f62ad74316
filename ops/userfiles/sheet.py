"""The one reader of CSV. It finds the separator and the header, and gives a row at a time."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.numbers import EITHER, SCIENTIFIC, readings
from simvenue.ops.userfiles.text import MAX_BYTES, LineError, read_lines

_SEPARATORS = ",;\t|"
_HEAD_LINES = 50
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks")
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_AS_TEXT = re.compile(r"=\"(.*)\"|'(.*)")  # the two ways to keep a spreadsheet off a cell


@dataclass(frozen=True)
class Columns:
    names: Sequence[str]
    required: Collection[str]
    numbers: Collection[str]
    # For a format that needs no header: whether these cells are a row of it.
    is_row: Callable[[list[str]], bool] | None = None


class NoHeaderError(UserError):
    pass


class Sheet:
    """No message quotes a cell that is not a number: it could be a password."""

    def __init__(self, path: Path, columns: Columns, max_bytes: int = MAX_BYTES) -> None:
        self.path, self._columns, self._max_bytes = path, columns, max_bytes
        self._known = {_folded(name): name for name in columns.names}
        self._spare = 0  # the last columns, which a row without a header may leave out
        head = list(islice(read_lines(path, max_bytes), _HEAD_LINES))
        self._above, self._separator, self.headings = self._find_start(head)

    def __iter__(self) -> Iterator["Row"]:
        lines = islice(read_lines(self.path, self._max_bytes), self._above, None)
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        headings, line = self.headings, self._above
        unnamed = [at for at, name in enumerate(headings) if not name]
        try:
            for raw in reader:
                if "\n" in "".join(raw):
                    raise csv.Error
                line += 1
                cells = [cell.strip() for cell in raw]
                if any(cells) and not (cells[0][:2] == "# " and not any(cells[1:])):
                    if unnamed or len(cells) != len(headings):
                        self._check_width(line, cells, unnamed)
                    yield Row(self, line, dict(zip(headings, cells, strict=False)))
        except csv.Error:
            cause = "a quotation mark is not closed, or a cell holds a line break"
            raise LineError(self.path, line + 1, cause) from None

    @cached_property
    def decimal_mark(self) -> str | None:
        """The one that the file's other numbers show, if they agree."""
        marks = set[str]()
        for row in self:
            for name in self._columns.numbers:
                text = row.cells.get(name, "")
                if not text.isdigit() and len(found := readings(text)) == 1:
                    marks.update(found)
        return marks.pop() if len(marks) == 1 else None

    def _check_width(self, line: int, cells: list[str], unnamed: list[int]) -> None:
        width = len(self.headings)
        if len(cells) < width - self._spare or any(cells[width:]):
            cause = f"must have {width - self._spare} cells, and has {len(cells)}"
            if len(cells) > width:
                cause += f"; a cell that holds {self._separator!r} needs quotation marks"
            raise LineError(self.path, line, cause)
        for at in unnamed:
            if cells[at]:
                raise LineError(self.path, line, f"column {at + 1} has a value but no heading")

    def _find_start(self, head: list[str]) -> tuple[int, str, list[str]]:
        """The count of lines above the first row, the separator, and the headings."""
        columns = self._columns
        stated = re.match(r'"?sep=(.)', head[0], re.IGNORECASE) if head else None
        separators = stated[1] if stated and stated[1] in _SEPARATORS else _SEPARATORS
        best: tuple[int, int, str, list[str]] = (0, 0, "", [])
        for at, line in enumerate(head):
            for separator in separators:
                cells = _split(line, separator)
                if columns.is_row and columns.is_row(cells):
                    self._check_titles(head[:at], separator, cells)
                    self._spare = len(columns.names) - len(columns.required)
                    return at, separator, list(columns.names)
                score = sum(_folded(cell) in self._known for cell in cells)
                if score > best[0] and 2 * score >= len(list(filter(None, cells))):
                    best = (score, at, separator, cells)
        score, at, separator, cells = best
        if not score or columns.is_row:
            if not any(line.strip() for line in head):
                raise UserError(f"{self.path}: is empty")
            wanted = ", ".join(columns.required)
            raise NoHeaderError(
                f"{self.path}: line 1: there is no header with the columns {wanted}"
            )
        self._check_titles(head[:at], separator, cells)
        return at + 1, separator, self._headings(at + 1, cells)

    def _check_titles(self, lines: list[str], separator: str, header: list[str]) -> None:
        """A sort can put rows above the header, and they must not be lost."""
        for number, line in enumerate(lines, 1):
            cells = _split(line, separator)
            filled = list(filter(None, cells))
            if len(filled) < 2 or line.startswith("# "):
                continue
            if self._columns.is_row:
                if not any(readings(cell) for cell in filled):
                    continue
                raise LineError(self.path, number, "is neither a title nor a whole row")
            if len(next(_reader(line, separator))) >= len(header):
                raise LineError(self.path, number, "is above the header, and is not a title")

    def _headings(self, line: int, cells: list[str]) -> list[str]:
        headings: list[str] = []
        for cell in cells:
            name = self._known.get(_folded(cell), "")
            if cell.lower() in _NOTES:
                name = "note"
            elif cell and not name:
                close = get_close_matches(cell.lower(), self._columns.names, n=1)
                known = ", ".join(self._columns.names)
                hint = f"did you mean {close[0]!r}?" if close else f"there are: {known}, note"
                raise LineError(self.path, line, f"unknown column {cell!r}; {hint}")
            elif name and name in headings:
                raise LineError(self.path, line, f"there are two columns {name!r}")
            headings.append(name)
        for name in self._columns.required:
            if name not in headings:
                raise LineError(self.path, line, f"the column {name!r} is missing")
        return headings


@dataclass(slots=True)
class Row:
    sheet: Sheet
    line: int
    cells: dict[str, str]

    def wrong(self, column: str, cause: str) -> LineError:
        return LineError(self.sheet.path, self.line, f"{column}: {cause}")

    def text(self, column: str, digits: int = 0) -> str:
        return self.code(column, self.cells.get(column, ""), digits)

    def code(self, column: str, text: str, digits: int = 0) -> str:
        """`digits` is the length of a whole code, if the column holds codes."""
        if (kept := _AS_TEXT.fullmatch(text)) and (column != "password" or kept[2] is None):
            return kept[1] or kept[2] or ""
        way_out = "format the column as text and type it again"
        if SCIENTIFIC.fullmatch(text):
            raise self.wrong(column, f"a spreadsheet has put it in scientific notation: {way_out}")
        if text.isdigit() and len(text) < digits and (text == "0" or text[0] != "0"):
            cause = f"has fewer than {digits} digits, so a spreadsheet may have dropped its zeros"
            raise self.wrong(column, f"{cause}: {way_out}, or begin it with ' if it is right")
        return text

    def number(self, column: str, *, whole: bool = False) -> Decimal:
        text = self.cells.get(column, "")
        if column.endswith("percent"):
            text = text.removesuffix("%").rstrip()
        either = EITHER.fullmatch(text)
        if not either and _PLAIN.fullmatch(text):
            return Decimal(text)
        found = readings(text)
        if either:
            # Where the file's habit is all there is to go by, a price is not made 1000 times more.
            mark = self.sheet.decimal_mark
            if mark is None or (mark == either[1]) == whole:
                small, large = sorted(found.values())
                fraction = f"{small.normalize():f}" if small * 100 % 1 == 0 else f"{text}0"
                raise self.wrong(column, f"{text} is ambiguous: write {large} or {fraction}")
            return found[mark]
        if found:
            return found.popitem()[1]
        if SCIENTIFIC.fullmatch(text):
            cause = "is in scientific notation, which can lose digits: write the number out"
            raise self.wrong(column, cause)
        raise self.wrong(column, "must be a number" if text else "is required")

    def whole(self, column: str) -> int:
        text = self.cells.get(column, "")
        if text.isascii() and text.isdigit() and len(text) < 20:
            return int(text)
        if (number := self.number(column, whole=True)) != int(number):
            raise self.wrong(column, "must be a whole number")
        return int(number)


def _folded(heading: str) -> str:
    return re.sub(r"[\s_-]", "", heading).lower()


def _reader(line: str, separator: str) -> Iterator[list[str]]:
    return csv.reader([line], delimiter=separator, skipinitialspace=True)


def _split(line: str, separator: str) -> list[str]:
    """Without the empty cells at its end."""
    cells = [cell.strip() for cell in next(_reader(line, separator), [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells
