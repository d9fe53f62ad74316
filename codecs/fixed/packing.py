"""Functions that write and read a whole message, generated from its fields.

Their source holds only names of our own making. Every size, constant and field name reaches them
through their globals, so nothing from a member's overrides becomes code.
"""

import struct
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from types import CodeType
from typing import Any, NamedTuple

from simvenue.codecs.fixed.field_types import TYPES, Field

Pack = Callable[..., bytes]

_REMEMBERED_VALUES = 256
_ORDERS = {"I": ">", "L": "<", "U": "<"}
_SIGNED_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}


class UnreadableError(Exception):
    """Has the field's name, and what it must be."""


class Recurring(NamedTuple):
    """One argument that stands for several fields, which are encoded only when it is new."""

    names: tuple[str, ...]
    values: Callable[[Any], Sequence[Any]] = tuple  # those of the fields, from the argument


class _Source:
    """Of one function. `struct` takes binary integers as they are, and any other field as bytes."""

    def __init__(self, fields: Sequence[Field]) -> None:
        self.order = next((_ORDERS[each.type] for each in fields if each.type in _ORDERS), "<")
        self.lines: list[str] = []
        self._globals: dict[str, Any] = {"struct": struct}

    def name(self, value: object) -> str:
        """By which the function knows it."""
        name = f"g{len(self._globals)}"
        self._globals[name] = value
        return name

    def integer_code(self, field: Field) -> str:
        code = _SIGNED_CODES.get(field.size, "") if _ORDERS.get(field.type) == self.order else ""
        return code.upper() if field.type == "U" else code

    def written(self, field: Field, value: str) -> str:
        """The expression for what `struct` takes. It cuts a text short, and fills it with zeros."""
        if self.integer_code(field):
            return value
        kind, size, text = TYPES[field.type], field.size, f"{value}.encode('latin-1', 'replace')"
        blank = self.name(kind.write(kind.blank, size))
        match field.type:
            case "Z":
                return text
            case "X" if size == 1:
                return f"({text} or {blank})"
            case "X":
                return f"({text}.ljust({self.name(size)}) if {value} else {blank})"
            case "N":
                digits, limit = self.name(b"%%0%dd" % size), self.name(10**size)
                return f"({digits} % ({value} % {limit}) if {value} else {blank})"
        return f"{self.name(_remembered(partial(kind.write, size=size)))}({value})"

    def read(self, field: Field, raw: str) -> str:
        """The expression for the value of what `struct` gives."""
        if self.integer_code(field):
            return raw
        kind, slow = TYPES[field.type], partial(_read, field)
        blank = self.name(kind.write(kind.blank, field.size))
        match field.type:
            case "X" | "Z":
                return f"'' if {raw} == {blank} else {raw}.rstrip(b' \\0').decode('latin-1')"
            case "N":
                number = f"int({raw}) if {raw}.isdigit() else {self.name(slow)}({raw})"
                return f"0 if {raw} == {blank} else {number}"
        return f"{self.name(_remembered(slow))}({raw})"

    def function(self, parameters: Sequence[str]) -> Callable[..., Any]:
        text = "\n    ".join([f"def function({', '.join(parameters)}):", *self.lines])
        exec(_compiled(text), self._globals)
        function: Callable[..., Any] = self._globals.pop("function")
        return function


def packer(fields: Sequence[Field], empty: bytes, arguments: Sequence[str | Recurring]) -> Pack:
    """The function takes a value for each argument, and writes the other fields blank.

    It passes over a name that no field has. Of two arguments for one field, the later counts.
    """
    source, given = _Source(fields), dict[str, str]()
    by_name = {field.name: field for field in fields}
    parameters = [f"a{place}" for place in range(len(arguments))]
    for parameter, argument in reversed(list(zip(parameters, arguments, strict=True))):
        if isinstance(argument, Recurring):
            own = [by_name[n] for n in argument.names if n in by_name and n not in given]
            parts = {field.name: f"{parameter}_{place}" for place, field in enumerate(own)}
            encode = source.name(_remembered(_row_writer(fields, own, argument)))
            source.lines.append(f"[{', '.join(parts.values())}] = {encode}({parameter})")
            given |= parts
        elif argument in by_name and argument not in given:
            given[argument] = source.written(by_name[argument], parameter)
    blank = bytearray(empty)
    for each in fields:
        kind = TYPES[each.type]
        blank[each.offset : each.offset + each.size] = kind.write(kind.blank, each.size)
    codes, row, integers, end = source.order, list[str](), dict[int, Field](), 0
    for field in [*(each for each in fields if each.name in given), None]:
        if gap := bytes(blank[end : field.offset if field else None]):
            codes += f"{len(gap)}s"
            row.append(source.name(gap))
        if field is not None:
            if code := source.integer_code(field):
                integers[len(row)] = field
            codes, end = codes + (code or f"{field.size}s"), field.offset + field.size
            row.append(given[field.name])
    pack = struct.Struct(codes).pack
    source.lines += (
        f"row = ({''.join(f'{each}, ' for each in row)})",
        f"try: return {source.name(pack)}(*row)",
        f"except struct.error: return {source.name(partial(_wrapped, pack, integers))}(row)",
    )
    return source.function(parameters)


def unpacker(fields: Sequence[Field], blanks: Mapping[str, Any]) -> Callable[[bytes], Any]:
    """The function gives a dict with the keys of `blanks`, or raises UnreadableError."""
    source = _Source(fields)
    values, _ = _read_into(source, fields, None)
    items = (f"{source.name(n)}: {values.get(n) or source.name(blanks[n])}" for n in blanks)
    source.lines.append(f"return {{{', '.join(items)}}}")
    return source.function(["raw"])


def cutter(
    fields: Sequence[Field], blanks: Mapping[str, Any], length: int
) -> Callable[[bytes], tuple[Any, ...]]:
    """The function gives all the bytes outside the fields, and then the values that `blanks` names.

    It takes messages of that length, and may raise UnreadableError.
    """
    source = _Source(fields)
    values, gaps = _read_into(source, fields, length)
    named = (values.get(name) or source.name(blank) for name, blank in blanks.items())
    source.lines.append(f"return ({''.join(f'{gap}, ' for gap in gaps)}), {', '.join(named)}")
    return source.function(["raw"])


def _read_into(
    source: _Source, fields: Sequence[Field], length: int | None
) -> tuple[dict[str, str], list[str]]:
    """Gives the variable of each field. With a length, also those of the bytes between them."""
    codes, end = source.order, 0
    variables, values, gaps = list[str](), dict[str, str](), list[str]()
    for field in [*fields, None]:
        size = (field.offset if field else length or end) - end
        if size and length:
            gaps.append(f"v{len(variables)}")
            variables.append(gaps[-1])
        codes += f"{size}{'s' if size and length else 'x'}"
        if field is not None:
            values[field.name] = f"v{len(variables)}"
            variables.append(values[field.name])
            codes += source.integer_code(field) or f"{field.size}s"
            end = field.offset + field.size
    unpack = source.name(struct.Struct(codes).unpack_from)
    source.lines.append(f"[{', '.join(variables)}] = {unpack}(raw)")
    for field in fields:
        source.lines.append(f"{values[field.name]} = {source.read(field, values[field.name])}")
    return values, gaps


def _row_writer(
    every: Sequence[Field], own: Sequence[Field], argument: Recurring
) -> Callable[[Any], Any]:
    source = _Source(every)
    variables = {name: f"v{place}" for place, name in enumerate(argument.names)}
    source.lines += (
        f"[{', '.join(variables.values())}] = {source.name(argument.values)}(given)",
        f"return [{', '.join(source.written(field, variables[field.name]) for field in own)}]",
    )
    return source.function(["given"])


def _wrapped(pack: Pack, integers: Mapping[int, Field], row: Sequence[Any]) -> bytes:
    """A counter too wide for its field wraps round."""
    fitting = list(row)
    for place, field in integers.items():
        fitting[place] = _read(field, TYPES[field.type].write(row[place], field.size))
    return pack(*fitting)


def _read(field: Field, raw: bytes) -> Any:
    try:
        return TYPES[field.type].read(raw)
    except ValueError as error:
        raise UnreadableError(field.name, error) from None


def _remembered(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lru_cache(maxsize=_REMEMBERED_VALUES)(function)


@lru_cache(maxsize=1024)
def _compiled(text: str) -> CodeType:
    return compile(text, "<generated from a layout>", "exec")
