"""Stored values as people and JSON want them: named fields, decimal prices and ISO times."""

from collections.abc import Callable
from datetime import date
from enum import Enum
from functools import cache
from typing import Any, get_args, get_type_hints

import msgspec

from simvenue.codecs.instants import Instant, to_datetime
from simvenue.codecs.market import Order
from simvenue.codecs.prices import Price
from simvenue.codecs.scales import PLAIN, Quantity, Scale
from simvenue.codecs.value import Internal

_INTERNAL = get_args(Internal)[1]
_Writer = Callable[[Any, Scale], object]


def plain(value: object, scale: Scale = PLAIN) -> Any:
    """A value that has no scale of its own is at that of the one which holds it."""
    if isinstance(value, msgspec.Struct):
        scale = _scale_of(value) or scale
        return {
            shown: None if (each := getattr(value, name)) is None else write(each, scale)
            for name, shown, write in _fields(type(value))
        }
    if isinstance(value, dict):
        return {name: plain(each, scale) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each, scale) for each in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, bytes):
        return value.hex()
    return value.isoformat() if type(value) is date else value


def plain_quantity(quantity: int, scale: Scale) -> int | str:
    """A whole one is a number. JSON's readers would make a float of any other, so that is text."""
    whole, fraction = divmod(int(quantity), 10**scale.quantity_decimals)
    return scale.format_quantity(int(quantity)) if fraction else int(whole)


def iso_time(instant_ns: int) -> str:
    return f"{to_datetime(instant_ns):%Y-%m-%dT%H:%M:%S.%fZ}"


def _scale_of(value: msgspec.Struct) -> Scale | None:
    for holder in (value, *(getattr(value, name, None) for name in ("order", "instrument"))):
        if isinstance(scale := getattr(holder, "scale", None), Scale):
            return scale
    return None


@cache
def _fields(kind: type[msgspec.Struct]) -> list[tuple[str, str, _Writer]]:
    """Each field that is shown, with the name that it is shown under and what writes its value."""
    hints = get_type_hints(kind, include_extras=True)
    fields: list[tuple[str, str, _Writer]] = []
    for name in kind.__struct_fields__:
        if hints[name] in (Instant, Instant | None):
            fields.append(
                (name, name.removesuffix("_ns"), lambda instant_ns, _: iso_time(instant_ns))
            )
        elif hints[name] in (Price, Price | None):
            fields.append((name, name, lambda price, scale: scale.format_price(price)))
        elif hints[name] in (Quantity, Quantity | None):
            fields.append((name, name, plain_quantity))
        elif _INTERNAL not in get_args(hints[name]):
            fields.append((name, name, plain))
    if kind is Order:
        fields.append(("average_text", "average_price", plain))
    return fields
