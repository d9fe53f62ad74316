"""Stored values as people and JSON want them: named fields, decimal prices and ISO times."""

from collections.abc import Callable
from datetime import date
from enum import Enum
from functools import cache
from typing import Any, get_args, get_type_hints

import msgspec

from simvenue.codecs.instants import Instant, to_datetime
from simvenue.codecs.market import Order
from simvenue.codecs.prices import Price, format_price
from simvenue.codecs.value import Internal

_INTERNAL = get_args(Internal)[1]


def plain(value: object) -> Any:
    if isinstance(value, msgspec.Struct):
        return {
            shown: None if (each := getattr(value, name)) is None else write(each)
            for name, shown, write in _fields(type(value))
        }
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, bytes):
        return value.hex()
    return value.isoformat() if type(value) is date else value


def iso_time(instant_ns: int) -> str:
    return f"{to_datetime(instant_ns):%Y-%m-%dT%H:%M:%S.%fZ}"


@cache
def _fields(kind: type[msgspec.Struct]) -> list[tuple[str, str, Callable[[Any], object]]]:
    """Each field that is shown, with the name that it is shown under and what writes its value."""
    hints = get_type_hints(kind, include_extras=True)
    fields: list[tuple[str, str, Callable[[Any], object]]] = []
    for name in kind.__struct_fields__:
        if hints[name] in (Instant, Instant | None):
            fields.append((name, name.removesuffix("_ns"), iso_time))
        elif hints[name] in (Price, Price | None):
            fields.append((name, name, format_price))
        elif _INTERNAL not in get_args(hints[name]):
            fields.append((name, name, plain))
    if kind is Order:
        fields.append(("average_price", "average_price", format_price))
    return fields
