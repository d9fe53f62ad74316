"""Tells the entries of a list from its titles, notes and totals.

A row that names an entry and fills other columns with valid values is one. Any other row is held
against those. If a cell looks like the others of its column, the row is an entry with a fault.
Otherwise it is a remark.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from simvenue.ops.config.cells import EntryReader
from simvenue.ops.userfiles.notes import Notes
from simvenue.ops.userfiles.numbers import readings
from simvenue.ops.userfiles.row import NOTHING, Row, bare
from simvenue.ops.userfiles.sheet import ABOVE, REMARKS, TOTALS
from simvenue.ops.userfiles.text import LineError
from simvenue.ops.userfiles.totals import is_total, names_a_total

_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{2,4}\b.*")
_LONGEST_SPACED_CODE = 12  # such as VOLV B


@dataclass(slots=True)
class _Reading:
    row: Row
    name: str  # as written, in the column that names an entry
    shapes: dict[str, str]  # of the cells that have a value
    entry: dict[str, Any]
    error: LineError | None
    named: bool  # whether the name could be an entry's
    valid: bool

    @property
    def alone(self) -> bool:
        return max(len(self.row.filled), len(self.shapes)) <= 1

    @property
    def could_be_total(self) -> bool:
        return is_total(self.row.filled) or (
            names_a_total(self.name) and not self.row.header.others
        )


def entries_of(
    rows: Sequence[Row], reader: EntryReader, notes: Notes
) -> Iterator[tuple[Row, dict[str, Any]]]:
    cells = ((column, text) for row in rows for column, text in row.cells.items())
    marks = {text for column, text in cells if column != "password" and text.lower() in NOTHING}
    found = [_read(row, reader, marks) for row in rows]
    judge = _Judge(found, reader, notes)
    earlier: dict[str, _Reading] = {}
    for each in found:
        if kind := judge.skipped_as(each):
            notes.add_line(kind, each.row.line)
        elif each.row.above_header:
            raise _wrong(each, ABOVE)
        elif each.error:
            raise each.error
        elif _repeats(each, earlier.setdefault(repr(each.entry), each)):
            notes.add_line("skipped, as an earlier sheet has the same row", each.row.line)
        else:
            yield each.row, each.entry


class _Judge:
    def __init__(self, found: list[_Reading], reader: EntryReader, notes: Notes) -> None:
        self._key, self._required, self._notes = reader.key, reader.required, notes
        plain = [each for each in found if _is_plain(each)]
        models = [each for each in plain if not each.alone]
        # Among names in capitals, one like "Source" has to show that it is an entry.
        codes = [each for each in models if each.shapes[self._key] != "mixed"]
        models = codes if 2 * len(codes) >= len(models) else models
        self._model_lines = {each.row.line for each in models}
        self._has_fuller_rows = bool(models)
        models = models or plain
        self._shapes = defaultdict[str, set[str]](set)
        for each in models:
            for column, shape in each.shapes.items():
                self._shapes[column].add(shape)
        self._always = {c for c in self._shapes if all(c in each.shapes for each in models)}
        self._stems = {_stem(each.name) for each in models}
        self._digits = {_has_digit(each.name) for each in models}

    def skipped_as(self, found: _Reading) -> str | None:
        if found.name.startswith("#") and not found.name[1:].startswith(("N/", "REF!")):
            return "skipped for the # in front"
        if found.row.header.counters and found.row.fault and is_total(found.row.written[:1]):
            return TOTALS  # pandas has the word in the place of the row's number
        if found.could_be_total and self._is_total(found):
            return TOTALS
        if found.alone and found.name:
            return None if self._is_name(found) else REMARKS
        if found.row.line in self._model_lines:
            return None
        if not found.name and found.row.header.others and len(found.row.filled) > 2:
            return None if "password" in found.shapes else f"left out, having no {self._key}"
        return None if self._looks_like_entry(found) else REMARKS

    def _is_total(self, found: _Reading) -> bool:
        full = found.valid and not found.alone and self._always <= found.shapes.keys()
        if is_total(found.row.filled):
            if not full or not all(self._alike(found, column) for column in found.shapes):
                return True
        elif full or "password" in found.shapes:
            return False
        elif not found.valid or " " in found.name:
            return True
        raise _wrong(found, "could be a total or an entry: delete it, or begin the name with '")

    def _is_name(self, found: _Reading) -> bool:
        """Of a row that has nothing else."""
        row, name, shape = found.row, found.name, found.shapes[self._key]
        if not found.named or shape in ("prose", "date"):
            return False
        in_series = _has_digit(name) and _stem(name) in self._stems
        width = len(row.header.names) - row.header.counters - row.header.spare
        if row.above_header or len(row.written) < width:
            numbered = _has_digit(name) and True in self._digits and len(_stem(name)) > 2
            return in_series or (numbered and self._alike(found, self._key))
        if not self._has_fuller_rows:
            return True
        if not in_series:
            if name.upper() == "SUM" or (name.isdigit() and len(name) < 4):
                return False  # the label of a total, or a count without one
            if " " in name or (shape == "mixed" and not self._alike(found, self._key)):
                return False
            alike = self._alike(found, self._key) and _has_digit(name) in self._digits
            if not alike and "password" in self._always and self._required == [self._key]:
                cause = "could be a title, or an entry without a password"
                raise _wrong(found, f"{cause}: begin a title with #, or fill in another cell")
        self._notes.add_line(f"taken as entries, though they have only a {self._key}", row.line)
        return True

    def _looks_like_entry(self, found: _Reading) -> bool:
        if not found.named and list(found.shapes.values()).count("prose") > 1:
            return False  # a sentence, cut at its commas
        columns = [each for each in found.shapes if each != self._key or found.named]
        if any(self._alike(found, column) for column in columns):
            return True
        values = [shape for shape in found.shapes.values() if shape not in ("prose", "date")]
        if found.row.above_header:
            return len(values) > 2
        if found.valid and (len(found.row.filled) > 2 or found.shapes.get("password") in values):
            return len(values) > 1 or _is_plain(found)
        return len(values) > 2 or (not self._shapes and bool(values) and not found.alone)

    def _alike(self, found: _Reading, column: str) -> bool:
        return found.shapes[column] in self._shapes.get(column, ())


def _read(row: Row, reader: EntryReader, marks: set[str]) -> _Reading:
    given, key = reader.given(row), reader.key
    name = given.get(key, "")
    shapes = {column: _shape(bare(column, text)) for column, text in given.items()}
    if shapes.get(key) == "number":
        shapes[key] = "capitals"
    named = reader.fits(key, bare(key, name))
    found = _Reading(row, name, shapes, {}, None, named, valid=False)
    if row.fault:
        found.error = _wrong(found, row.fault)
        return found
    try:
        found.entry = reader.entry(row, marks)
    except LineError as error:
        found.error = error
    else:
        found.valid = named and all(reader.fits(*each) for each in found.entry.items())
    return found


def _repeats(found: _Reading, first: _Reading) -> bool:
    """Sheets may overlap. Within one, a second row was probably meant to be changed."""
    same_isin = found.row.cells.get("isin") == first.row.cells.get("isin")
    return same_isin and found.row.header.line != first.row.header.line


def _is_plain(found: _Reading) -> bool:
    worded = found.shapes.items()
    if any(shape == "date" and column != "password" for column, shape in worded):
        return False
    prose = " " in found.name and not found.name.isupper()
    return found.valid and not (prose or found.row.above_header or found.could_be_total)


def _shape(text: str) -> str:
    if readings(text):
        return "number"
    if _DATE.fullmatch(text):
        return "date"
    if " " in text and not (text.isupper() and len(text) <= _LONGEST_SPACED_CODE):
        return "prose"
    return "small" if text.islower() else "capitals" if text == text.upper() else "mixed"


def _stem(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _has_digit(name: str) -> bool:
    return any(map(str.isdigit, name))


def _wrong(found: _Reading, cause: str) -> LineError:
    return LineError(found.row.sheet.path, found.row.line, cause)
