"""Writes lines of a config."""

import re
import textwrap
from collections.abc import Container, Iterable, Mapping
from decimal import Decimal
from itertools import chain, count

Value = str | int | bool | Decimal

_LONGEST_NAME = 32
_WIDTH = 100


def table(heading: str, values: Mapping[str, Value | None]) -> str:
    """Valid TOML, whatever the texts hold. A key whose value is None is left out."""
    lines = (f"{key} = {_written(each)}" for key, each in values.items() if each is not None)
    return "\n".join([heading, *lines])


def comment(text: str) -> str:
    lines = textwrap.wrap(printable(text), _WIDTH - 2, break_on_hyphens=False)
    return "\n".join(f"# {each}" for each in lines)


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else "?" for each in text)


def session_name(sender: str, marks: Iterable[str], taken: Container[str]) -> str:
    """The SenderCompID as far as a name allows. If that is taken, a mark or a number is added."""
    stem = _as_name(sender) or "CLIENT"
    endings = (f"-{_as_name(each)[:12]}" for each in chain(marks, map(str, count(2))) if each)
    names = (stem[: _LONGEST_NAME - len(each)] + each for each in chain([""], endings))
    return next(each for each in names if each not in taken)


def _as_name(text: str) -> str:
    return re.sub(r"[^\w.-]+", "_", text, flags=re.ASCII).strip("_.-")


def _written(value: Value) -> str:
    if isinstance(value, str):
        plain = (e if e.isprintable() and e not in '"\\' else f"\\U{ord(e):08X}" for e in value)
        return '"' + "".join(plain) + '"'
    return f"{value:f}" if isinstance(value, Decimal) else str(value).lower()
