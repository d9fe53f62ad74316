"""A row of a CSV file, and its cells as text, codes and numbers."""

import re
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Protocol

from simvenue.ops.userfiles.header import Header
from simvenue.ops.userfiles.numbers import EITHER, SCIENTIFIC, readings, written_by_program
from simvenue.ops.userfiles.text import LineError

# How programs and people write that there is no value.
NOTHING = frozenset(("nan", "<na>", "na", "n/a", "nat", "none", "null", "-", "--", "\u2013"))

_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,9})?")
_AS_TEXT = re.compile(r"=\"(.*)\"|'(.*)")  # the two ways to keep a spreadsheet off a cell
_FLOATED = re.compile(r"(0|[1-9][0-9]*)\.0")  # pandas, in a column of digits that has a gap
_ERROR = re.compile(r"#(N/[ADV]|(REF|VALUE|VALEUR|WERT|DIV/0|NUM|NULL|BEZUG)!|(NAME|NOM)\?|#+)")
_CURRENCY = re.compile(r"^(US\$|[$€£]|[A-Z]{3} )\s*|\s*([$€£%]| [A-Z]{3})$")


class File(Protocol):
    path: Path

    @property
    def decimal_mark(self) -> str | None: ...


@dataclass(slots=True)
class Row:
    """No message quotes a cell that is not a number: it could be a password."""

    sheet: File
    line: int
    cells: dict[str, str]
    header: Header = Header(0, ",", (), {})  # noqa: RUF009 (it is frozen)
    written: tuple[str, ...] = ()  # all its cells but the row's number
    fault: str = ""  # why its cells do not fit the header

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.written if cell and cell.lower() not in NOTHING]

    @property
    def above_header(self) -> bool:
        return self.line <= self.header.line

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
        if _ERROR.fullmatch(text):
            raise self.wrong(column, f"holds a spreadsheet's error in place of a value: {way_out}")
        if floated := _FLOATED.fullmatch(text):
            if column == "password":
                cause = "ends in .0, as digits do that were saved as a number"
                raise self.wrong(column, f'{cause}: take that off, or write ="..." if it is right')
            text = floated[1]
        if text.isdigit() and len(text) < digits and (text == "0" or text[0] != "0"):
            cause = f"has fewer than {digits} digits, so a spreadsheet may have dropped its zeros"
            raise self.wrong(column, f"{cause}: {way_out}, or begin it with ' if it is right")
        return text

    def number(self, column: str, *, whole: bool = False) -> Decimal:
        text = self.cells.get(column, "")
        if _PLAIN.fullmatch(text) and not EITHER.fullmatch(text):
            return Decimal(text)
        text = bare(column, text)
        if (number := written_by_program(text)) is not None:
            return number
        found = readings(text)
        if either := EITHER.fullmatch(text):
            # A person may slip from the file's habit, so a price is not made 1000 times more on
            # that alone. A file with columns of its own comes from a program, which does not slip.
            mark, by_hand = self.sheet.decimal_mark, whole or not self.header.others
            if mark is None or (by_hand and (mark == either[1]) == whole):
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

    def count(self, column: str) -> int | Decimal:
        """A quantity, which is most often whole: so 1,000 is read as in a column of those."""
        number = self.number(column, whole=True)
        return int(number) if number == int(number) else number

    def whole(self, column: str) -> int:
        text = self.cells.get(column, "")
        if text.isascii() and text.isdigit() and len(text) < 20:
            return int(text)
        if (number := self.number(column, whole=True)) != int(number):
            raise self.wrong(column, "must be a whole number")
        return int(number)


def bare(column: str, text: str) -> str:
    """A number without what keeps it as text, and without the sign of its column's unit."""
    if kept := _AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    if column.endswith("percent"):
        return text.removesuffix("%").rstrip()
    return _CURRENCY.sub("", text) if column.endswith("price") else text
