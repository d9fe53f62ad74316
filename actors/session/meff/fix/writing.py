"""The parts that several of MEFF's FIX reports have."""

from collections.abc import Iterable, Mapping

from simvenue.actors.session.ccg.codes import SIDE_CODES
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.market import Side
from simvenue.codecs.prices import format_price

UNDISCLOSED = "7"


def group(tag: int, entries: Iterable[str]) -> str:
    found = list(entries)
    return fields((tag, len(found))) + "".join(found) if found else ""


def parties(*named: tuple[str, int]) -> str:
    return group(453, (f"448={name}\x01447=D\x01452={role:d}\x01" for name, role in named if name))


def contract(symbol: str, code: int) -> str:
    return f"55={symbol}\x0148={code}\x0122=8\x01"


def price(value: int | None) -> str | None:
    return None if value is None else format_price(value)


def side(value: Side | None) -> str:
    return SIDE_CODES[value] if value else UNDISCLOSED


def code_of(table: Mapping[str, object], meaning: object) -> str:
    return next((code for code, each in table.items() if each == meaning), "")
