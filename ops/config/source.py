"""A TOML file, and where each of its keys came from. Entries of a list count from 1."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from simvenue.ops.config.key_lines import lines_of_keys
from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.notes import Notes
from simvenue.ops.userfiles.text import LineError, read_text

DEFAULT_NAME = "the default config"

_ENTRY = re.compile(r"([\w.]+\[\d+\])(?:\.(\w+))?(?:\[\d+\])?")


class Source:
    """Without a path, it is empty."""

    def __init__(self, path: Path | None) -> None:
        self.path, self.name = path, str(path or DEFAULT_NAME)
        self.rows: dict[str, tuple[Path, int]] = {}  # the entries that are rows of CSV files
        self.published: set[str] = set()  # those of them that an exchange's list gave
        self.written_as: dict[str, str] = {}  # the entries that came from a `more_` list
        self.notes: dict[str, Notes] = {}  # on each list that is a file
        self._text = read_text(path) if path else ""
        try:
            self.tables: dict[str, Any] = tomllib.loads(self._text, parse_float=_exact)
        except (ValueError, RecursionError) as error:
            raise UserError(f"{path}: not valid TOML: {error}{self._hint(str(error))}") from None

    def blame(self, key: str, cause: str) -> UserError:
        key, cause = self._as_written(key), self._as_written(cause)
        rival = cause.partition(" is already taken by ")[2]
        if (entry := _ENTRY.fullmatch(rival)) and entry[1] in self.rows:
            cause = cause.removesuffix(rival) + "line {1} of {0}".format(*self.rows[entry[1]])
        if (entry := _ENTRY.fullmatch(key)) and entry[1] in self.rows:
            return LineError(*self.rows[entry[1]], f"{entry[2]}: {cause}" if entry[2] else cause)
        lines = lines_of_keys(self._text)
        line = lines.get(key) or lines.get(rival) or lines.get(key.rpartition(".")[0])
        return UserError(f"{self.name}: {key}: {cause}" + (f" (at line {line})" if line else ""))

    def _as_written(self, text: str) -> str:
        return re.sub(r"\w+\[\d+\]", lambda each: self.written_as.get(each[0], each[0]), text)

    def _hint(self, complaint: str) -> str:
        place = re.search(r"at line (\d+)", complaint)
        line = self._text.split("\n")[int(place[1]) - 1] if place else ""
        hints = {
            "[\u201c\u201d\u2018\u2019]": "use straight quotation marks",
            "\u00a0": "the line has a no-break space",
            r"=\s*\d+,\d": "a number takes a decimal point, and no comma",
            r'=\s*"[^"]*\\': "write a path with / and not \\",
        }
        return next((f"; {hint}" for sign, hint in hints.items() if re.search(sign, line)), "")


def _exact(text: str) -> float | Decimal:
    """A float, unless it would lose some of the digits."""
    number = float(text)
    if "." in text and "e" not in text.lower() and Decimal(repr(number)) != Decimal(text):
        return Decimal(text)
    return number
