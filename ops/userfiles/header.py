"""Finds the header of a CSV file, and what each of its columns is."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import islice, takewhile
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.text import LineError

SEPARATORS = ",;\t|"
NOTE = "note"  # the name of every column that is not read

_HEAD_LINES = 2000
_NOTES = re.compile(r"(note|comment|remark)s?[0-9]*")
_UNTITLED = re.compile(r"(unnamed)?[0-9]*|index|level[0-9]|row")  # as over pandas' row numbers
_PLACE = re.compile(r"(?:v|x|col|column)?([0-9])")


@dataclass(frozen=True)
class Columns:
    names: Sequence[str]
    required: Collection[str]
    numbers: Collection[str]
    # For a format that needs no header: whether these cells are a row of it.
    is_row: Callable[[list[str]], bool] | None = None
    # For a column, a pattern of its other headings, as `folded` gives them.
    aliases: Mapping[str, str] = field(default_factory=dict)
    # For a required column, one that will do in its place.
    substitutes: Mapping[str, str] = field(default_factory=dict)
    takes_others: bool = False  # whether a column of another name is passed over, or refused
    words: Collection[str] = ()  # those that show a line to be a row, and no title


@dataclass(frozen=True)
class Header:
    line: int  # of the header, or of the last title in a file that has none
    separator: str
    names: Sequence[str]  # by place; empty for a column without a heading
    titles: Mapping[str, str]  # by name, as the file has them; empty if it has no header
    others: Sequence[str] = ()  # the headings of unknown columns
    spare: int = 0  # the last columns, which a row may leave out
    implied: bool = False  # whether the file has no line for it

    @cached_property
    def counters(self) -> int:
        """How many columns at the left may hold the numbers of the rows."""
        return len(list(takewhile(lambda name: not name, self.names)))


class NoHeaderError(UserError):
    pass


class HeaderFinder:
    def __init__(self, path: Path, columns: Columns) -> None:
        self._path, self._columns = path, columns
        self._exact = {folded(name): name for name in columns.names}
        patterns = (f"(?P<{name}>{each})" for name, each in columns.aliases.items())
        self._alias = re.compile("|".join(patterns))

    def first(self, lines: Iterable[str]) -> Header:
        columns, separators, blank = self._columns, SEPARATORS, True
        best: tuple[int, int, str, list[str]] = (0, 0, "", [])
        for number, line in enumerate(islice(lines, _HEAD_LINES), 1):
            if blank and (stated := stated_separator(line)):
                separators = stated
            blank = blank and not line.strip()
            for separator in separators:
                cells = split(line, separator)
                if columns.is_row and (found := self._by_place(number, separator, cells)):
                    return self._read(*best[1:]) if best[0] > 1 else found
                known, filled = self._known(cells), len(list(filter(None, cells)))
                whole = bool(known) and not self._missing(known)
                if _is_plainly_header(known, filled) and whole and not line.startswith("#"):
                    return self._read(number, separator, cells)
                if len(known) > best[0] and (whole or len(known) > 1 or filled <= 2):
                    best = (len(known), number, separator, cells)
        if best[0]:
            return self._read(*best[1:])
        if blank:
            raise UserError(f"{self._path}: is empty")
        wanted = ", ".join(columns.required)
        cause = f"there is no header with the columns {wanted}"
        raise NoHeaderError(f"{self._path}: line 1: {cause}")

    def again(self, number: int, line: str, last: Header) -> Header | None:
        """The header of another sheet that was pasted below, if the line is one."""
        for separator in dict.fromkeys(last.separator + SEPARATORS):
            cells = split(line, separator)
            known, filled = self._known(cells), list(filter(None, cells))
            if line.startswith("#") or not known:
                continue
            whole = not self._missing(known)
            if whole and (_is_plainly_header(known, len(filled)) or len(last.names) == 1):
                return self._read(number, separator, cells)
            near = [cell for cell in filled if nearest(cell, self._columns.names)]
            if max(len(known), len(near)) > max(1, (len(filled) - 1) // 2):
                return self._read(number, separator, cells)
            if whole and set(filled) == {*last.titles.values(), *last.others}:
                return self._read(number, separator, cells)
        return None

    def _by_place(self, number: int, separator: str, cells: list[str]) -> Header | None:
        """For a row of a format that needs no header, or a header that only counts the columns."""
        names, is_row = self._columns.names, self._columns.is_row
        spare = len(names) - len(self._columns.required)
        counters = list(takewhile(lambda cell: not cell, cells))
        places = [_PLACE.fullmatch(folded(cell)) for cell in cells[len(counters) :]]
        counted = "".join(each[1] if each else "?" for each in places)
        if len(counted) > 4 and counted in "0123456789":
            return Header(number, separator, [*counters, *names], {}, spare=spare)
        if is_row and is_row(cells):
            return Header(number - 1, separator, names, {}, spare=spare, implied=True)
        return None

    def _name(self, cell: str) -> str | None:
        heading = folded(cell)
        alias = self._alias.fullmatch(heading)
        return self._exact.get(heading) or (alias.lastgroup if alias else None)

    def _known(self, cells: list[str]) -> set[str]:
        return set(filter(None, map(self._name, cells)))

    def _missing(self, names: Collection[str]) -> list[str]:
        instead = self._columns.substitutes.get
        return [n for n in self._columns.required if n not in names and instead(n) not in names]

    def _read(self, line: int, separator: str, cells: list[str]) -> Header:
        names: list[str] = []
        titles: dict[str, str] = {}
        others: list[str] = []
        exact = {self._exact.get(folded(cell)) for cell in cells}
        for cell in cells:
            name, heading = self._name(cell), folded(cell)
            if name in exact and heading not in self._exact and self._columns.takes_others:
                name = None  # the column under our own name counts
            if name in titles:
                raise LineError(self._path, line, f"there are two columns {name!r}")
            if name:
                titles[name] = cell
            elif _UNTITLED.fullmatch(heading):
                name = ""
            elif not _NOTES.fullmatch(heading):
                others.append(cell)
            names.append(NOTE if name is None else name)
        missing = self._missing(titles)
        for cell in others:
            if close := nearest(cell, missing):
                raise LineError(self._path, line, misspelt(cell, close))
        if others and not self._columns.takes_others:
            known = f"unknown column {others[0]!r}; there are: {', '.join(self._columns.names)}"
            close = nearest(others[0], self._columns.names)
            cause = misspelt(others[0], close) if close else f"{known}, and {NOTE} for your own"
            raise LineError(self._path, line, cause)
        if missing:
            raise LineError(self._path, line, f"the column {missing[0]!r} is missing")
        spare = 0 if others else len(list(takewhile((NOTE, "").__contains__, reversed(names))))
        return Header(line, separator, names, titles, others, spare)


def _is_plainly_header(known: Collection[str], filled: int) -> bool:
    """A title can hold one heading by chance, but then it has few cells."""
    return len(known) > 1 or filled > 3


def folded(heading: str) -> str:
    """In small letters, without accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading)).lower()


def nearest(heading: str, names: Iterable[str]) -> str | None:
    """The name that the heading could be a misspelling or a longer form of."""
    ours, given = {folded(name): name for name in names}, folded(heading)
    close = get_close_matches(given, ours, n=1, cutoff=0.75)
    close += (each for each in ours if len(each) > 3 and given.startswith(each))
    return ours[close[0]] if close else None


def misspelt(heading: str, name: str) -> str:
    return f"unknown column {heading!r}; did you mean {name!r}? If it is your own, head it {NOTE!r}"


def stated_separator(line: str) -> str | None:
    """Of Excel's `sep=;` line."""
    stated = re.match(rf'"?sep=([{SEPARATORS}])', line, re.IGNORECASE)
    return stated[1] if stated else None


def split(line: str, separator: str) -> list[str]:
    """Without the empty cells at its end."""
    reader = csv.reader([line], delimiter=separator, skipinitialspace=True)
    cells = [cell.strip() for cell in next(reader, [])]
    while cells and not cells[-1]:
        cells.pop()
    return cells
