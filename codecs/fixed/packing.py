"""A row of values to bytes and back, in one call of `struct`."""

import struct
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from simvenue.codecs.fixed.field_types import TYPES, Field

_REMEMBERED_VALUES = 256
_ORDERS = {"I": ">", "L": "<", "U": "<"}
_SIGNED_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}


class UnreadableError(Exception):
    """Has the field's name, and what it must be."""


class _Remembered(dict[Any, Any]):
    """A function of one value, as a dict. Most fields have the same few values again and again."""

    __slots__ = ("_function",)

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, given: Any) -> Any:
        if len(self) >= _REMEMBERED_VALUES:
            self.clear()
        result = self[given] = self._function(given)
        return result


class Packing:
    """`struct` takes binary integers as they are. Any other field is converted by its type."""

    def __init__(self, fields: Sequence[Field], empty: bytes) -> None:
        order = next((_ORDERS[each.type] for each in fields if each.type in _ORDERS), "<")
        self._integers: list[tuple[int, Field]] = []
        self._writers: list[tuple[int, _Remembered]] = []
        self._readers: list[tuple[int, _Remembered]] = []
        self._head = empty[: fields[0].offset] if fields else empty
        written, read = f"{order}{len(self._head)}s", f"{order}{len(self._head)}x"
        ends = [*(each.offset for each in fields[1:]), len(empty)]
        for place, field in enumerate(fields):
            filling = empty[field.offset + field.size : ends[place]]
            code = _SIGNED_CODES.get(field.size) if _ORDERS.get(field.type) == order else None
            if code and not any(filling):
                code = f"{code.upper() if field.type == 'U' else code}{len(filling)}x"
                written, read = written + code, read + code
                self._integers.append((place, field))
            else:
                written += f"{field.size + len(filling)}s"
                read += f"{field.size}s{len(filling)}x"
                self._writers.append((place, _Remembered(_writer(field, filling))))
                self._readers.append((place, _Remembered(partial(_read, field))))
        self._pack, self._unpack = struct.Struct(written).pack, struct.Struct(read).unpack_from
        self._length = len(empty)

    def pack(self, row: list[Any]) -> bytes:
        """It uses the row up."""
        for place, writer in self._writers:
            row[place] = writer[row[place]]
        try:
            return self._pack(self._head, *row)
        except struct.error:  # a counter too wide for its field wraps round
            for place, field in self._integers:
                row[place] = _read(field, TYPES[field.type].write(row[place], field.size))
            return self._pack(self._head, *row)

    def unpack(self, raw: bytes) -> list[Any]:
        row = [*self._unpack(raw.ljust(self._length, b"\0"))]
        for place, reader in self._readers:
            row[place] = reader[row[place]]
        return row


def _writer(field: Field, filling: bytes) -> Callable[[Any], bytes]:
    write, size = TYPES[field.type].write, field.size
    return lambda value: write(value, size) + filling


def _read(field: Field, raw: bytes) -> Any:
    try:
        return TYPES[field.type].read(raw)
    except ValueError as error:
        raise UnreadableError(field.name, error) from None
