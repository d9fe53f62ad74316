"""Values as people and JSON want them: named fields, decimal prices and ISO times."""

from datetime import date, datetime
from enum import Enum
from typing import Any

import msgspec

from simvenue.codecs.instants import to_datetime
from simvenue.codecs.market import Order, Trade
from simvenue.codecs.prices import format_price

_DURATIONS = ("offset_ns", "recovery_ns", "stepped_ns", "step_ns", "made_up_ns")
INTERNAL = ("memo", "turnover", "salt", "configured", "chosen", "carried")


def plain(value: object) -> Any:
    if isinstance(value, msgspec.Struct):
        names = [name for name in value.__struct_fields__ if name not in INTERNAL]
        if isinstance(value, Trade):
            names.remove("contract")
        if isinstance(value, Order):
            names.append("average_price")
        return dict(_field(name, getattr(value, name)) for name in names)
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, datetime):
        return value.isoformat(timespec="milliseconds")
    return value.isoformat() if isinstance(value, date) else value


def iso_time(instant_ns: int) -> str:
    return f"{to_datetime(instant_ns):%Y-%m-%dT%H:%M:%S.%fZ}"


def is_instant(field: str) -> bool:
    return field.endswith("_ns") and field not in _DURATIONS


def is_price(field: str) -> bool:
    return field.endswith("price") or field == "tick"


def _field(name: str, value: Any) -> tuple[str, Any]:
    if is_instant(name):
        return name.removesuffix("_ns"), None if value is None else iso_time(value)
    if value is not None and is_price(name):
        return name, format_price(value)
    return name, plain(value)
