"""How each type of field is written and read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simvenue.codecs.prices import DECIMALS, scaled, unscaled
from simvenue.codecs.value import Value

_NO_PRICE = b" "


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
    write: Callable[..., bytes]  # a value and a size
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
