"""One message's table of fields, and how each type of field is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import repeat
from operator import getitem
from typing import Any

from simvenue.codecs.prices import DECIMALS, scaled, unscaled
from simvenue.codecs.value import Value

Fields = dict[str, Any]

_NO_PRICE = b" "
_REMEMBERED_VALUES = 256


class MalformedError(Exception):
    """The text names what is wrong, and never quotes a value."""


class Message(Value, frozen=True):
    name: str
    fields: Fields
    data: bytes = b""  # what follows the fixed part


def _write_digits(value: int, size: int) -> bytes:
    return b"%0*d" % (size, value % 10**size)  # a counter too wide for its field wraps round


def _read_digits(raw: bytes) -> int:
    if raw.isdigit():
        return int(raw)
    if raw.strip(b" "):
        raise ValueError("digits")
    return 0


def _write_integer(value: int, size: int) -> bytes:
    return (value % (1 << 8 * size)).to_bytes(size)


def _write_little(value: int, size: int) -> bytes:
    return (value % (1 << 8 * size)).to_bytes(size, "little")


def _write_price(price: int | None, size: int) -> bytes:
    """A character for the sign and the decimals, and then digits."""
    if price is None:
        return _NO_PRICE.ljust(size, b"0")
    digits, decimals = unscaled(abs(price), 10 ** (size - 1) - 1)
    return bytes([ord("A" if price < 0 else "0") + decimals]) + _write_digits(digits, size - 1)


def _read_price(raw: bytes) -> int | None:
    if raw.startswith(_NO_PRICE) and not raw.strip(b" 0"):
        return None
    sign, decimals = (-1, raw[0] - ord("A")) if raw[:1].isalpha() else (1, raw[0] - ord("0"))
    price = scaled(int(raw[1:]), decimals) if 0 <= decimals <= 9 and raw[1:].isdigit() else None
    if price is None:
        raise ValueError(f"a price of at most {DECIMALS} decimals")
    return sign * price


def _text(padding: bytes) -> Callable[[str, int], bytes]:
    return lambda text, size: text.encode("latin-1", "replace")[:size].ljust(size, padding)


def _read_text(raw: bytes) -> str:
    return raw.rstrip(b" \0").decode("latin-1")


@dataclass(frozen=True)
class FieldType:
    blank: int | str | None  # two types with the same blank can stand in for each other
    write: Callable[[Any, int], bytes]
    read: Callable[[bytes], Any]


TYPES = {
    "N": FieldType(0, _write_digits, _read_digits),
    "I": FieldType(0, _write_integer, lambda raw: int.from_bytes(raw, signed=True)),
    "U": FieldType(0, _write_little, lambda raw: int.from_bytes(raw, "little")),
    "L": FieldType(0, _write_little, lambda raw: int.from_bytes(raw, "little", signed=True)),
    "X": FieldType("", _text(b" "), _read_text),
    "Z": FieldType("", _text(b"\0"), _read_text),
    "P": FieldType(None, _write_price, _read_price),
}


class Field(Value, frozen=True):
    name: str
    offset: int
    size: int
    type: str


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


class Layout:
    """`blanks` has every field that the venue knows. One that the layout lacks reads as blank."""

    def __init__(
        self, name: str, code: str, fields: tuple[Field, ...], blanks: Fields, empty: bytes
    ) -> None:
        self.name, self.code, self.fields, self.blanks = name, code, fields, blanks
        self.length = len(empty)
        self.places = {each.name: slice(each.offset, each.offset + each.size) for each in fields}
        self._empty = empty
        self._head = empty[: fields[0].offset] if fields else empty
        self._names, self._slices = tuple(self.places), tuple(self.places.values())
        self._defaults = tuple(map(blanks.get, self._names))
        self._lacking = {name: blank for name, blank in blanks.items() if name not in self.places}

    def pack(self, values: Mapping[str, Any]) -> bytes:
        if not values.keys() <= self.blanks.keys():
            raise KeyError(min(values.keys() - self.blanks.keys()))
        return self.pack_from(values)

    def pack_from(self, known: Mapping[str, Any]) -> bytes:
        """It takes the fields that it has, and passes over the rest."""
        row = map(known.get, self._names, self._defaults)
        return self._head + b"".join(map(getitem, self._writers, row))

    def unpack(self, raw: bytes) -> Fields:
        pieces = map(getitem, repeat(raw), self._slices)
        fields = self._lacking.copy()
        fields.update(zip(self._names, map(getitem, self._readers, pieces)))  # noqa: B905
        return fields

    def read(self, raw: bytes, name: str) -> Any:
        """One field alone."""
        if name not in self.places:
            return self.blanks.get(name)
        return self._readers[self._names.index(name)][raw[self.places[name]]]

    @cached_property
    def _writers(self) -> list[_Remembered]:
        """Each gives its field and the filling after it."""

        def writer(field: Field, next_offset: int) -> _Remembered:
            write, size = TYPES[field.type].write, field.size
            filling = self._empty[field.offset + size : next_offset]
            return _Remembered(lambda value: write(value, size) + filling)

        ends = [*(each.offset for each in self.fields[1:]), self.length]
        return list(map(writer, self.fields, ends))

    @cached_property
    def _readers(self) -> list[_Remembered]:
        def read(field: Field, raw: bytes) -> Any:
            try:
                return TYPES[field.type].read(raw)
            except ValueError as error:
                raise MalformedError(f"{field.name} of {self.name} must be {error}") from None

        return [_Remembered(partial(read, field)) for field in self.fields]
