"""A family of layouts with its codes, built from tables that a member may override."""

import re
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from simvenue.codecs.fixed.field_types import TYPES, Field
from simvenue.codecs.fixed.layout import Layout, MalformedError

Table = Mapping[str, Any]
Code = str | int

_ROW = re.compile(r"([0-9]{1,4}):([1-9][0-9]{0,3}) +(\w+)(?: +(\w+))?")
_LONGEST_MESSAGE = 4096
_INDISPENSABLE = ("message_id", "sequence", "admin_length", "data_length")

# Two meanings may share a code, unless the venue has to tell them apart.
_READ_FROM_MEMBERS = (
    "side",
    "price_type",
    "order_type",
    "validity",
    "service",
    "quoted_sides",
    "operation",
)

# The message and the field that carry a table's codes, unless it is any field of the table's name.
_CARRIERS = {
    "logon_refusal": ("", "reason"),
    "start_refusal": ("START-NACK", "reason"),
    "logoff": ("DCNX-REQ", "reason"),
    "group_state": ("group-state", "state"),
    "instrument_state": ("instrument-state", "state"),
}
_LONGEST_NUMBER = {"N": 20, "I": 8, "U": 8, "L": 8, "P": 16}


class LayoutError(Exception):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")


@dataclass(frozen=True)
class Envelope:
    """What all messages of a family share, and no override can move."""

    code_at: slice
    head: int  # bytes before the first field
    tail: int
    filler: bytes
    # For the reference page: the offset, size and meaning of the rest of the head, and of the tail.
    head_parts: tuple[tuple[int, int, str], ...] = ()
    tail_part: str = ""


class Catalog:
    def __init__(self, family: str, envelope: Envelope, defaults: Table, overrides: Table) -> None:
        self._family = family
        self.envelope = envelope
        tables = _merged(family, defaults, overrides)
        self.layouts = {
            name: self._layout(name, table, tables, defaults)
            for name, table in tables["messages"].items()
        }
        self.codes: dict[str, dict[str, Code]] = tables.get("codes", {})
        _inverse(f"{family}.messages", {name: each.code for name, each in self.layouts.items()})
        self._by_code = {_code_bytes(each.code): each for each in self.layouts.values()}
        self._names = {table: self._names_in(table) for table in self.codes}

    def layout_of(self, raw: bytes) -> Layout:
        layout = self._by_code.get(raw[self.envelope.code_at])
        if layout is None:
            raise MalformedError("the type of the message is unknown")
        return layout

    def code(self, table: str, name: str) -> Code:
        return self.codes[table][name]

    def name(self, table: str, code: Code) -> str | None:
        return self._names[table].get(code)

    def _names_in(self, table: str) -> dict[Code, str]:
        key, codes = f"{self._family}.codes.{table}", self.codes[table]
        message, carrier = _CARRIERS.get(table, ("", table))
        layouts = (each for each in self.layouts.values() if message in ("", each.name))
        for field in (field for each in layouts for field in each.fields if field.name == carrier):
            kind = TYPES[field.type]
            for name, code in codes.items():
                if kind.read(kind.write(code, field.size)) != _as_read(code):
                    raise LayoutError(
                        f"{key}.{name}", f"does not fit a field of {field.size} bytes"
                    )
        if table in _READ_FROM_MEMBERS:
            return _inverse(key, codes)
        return {_as_read(code): name for name, code in codes.items()}

    def _layout(self, name: str, table: Table, tables: Table, defaults: Table) -> Layout:
        key, envelope = f"{self._family}.messages.{name}", self.envelope
        code, length = table["code"], table["length"]
        width = envelope.code_at.stop - envelope.code_at.start
        if not code.isascii() or len(_code_bytes(code)) != width:
            raise LayoutError(f"{key}.code", f"must be {width} ASCII characters")
        if not envelope.head + envelope.tail <= length <= _LONGEST_MESSAGE:
            shortest = envelope.head + envelope.tail
            raise LayoutError(f"{key}.length", f"must be from {shortest} to {_LONGEST_MESSAGE}")
        key += ".fields"
        known = _fields(key, defaults["messages"][name]["fields"], defaults.get("blocks", {}))
        blanks = {field.name: TYPES[field.type].blank for field in known}
        fields = _fields(key, table["fields"], tables.get("blocks", {}))
        _check(key, fields, blanks, range(envelope.head, length - envelope.tail))
        empty = bytearray(envelope.filler * length)
        empty[envelope.code_at] = _code_bytes(code)
        return Layout(name, code, fields, blanks, bytes(empty))


class Catalogs:
    """Each family's catalog is an attribute, under the family's name."""

    # What else a protocol needs to read its frames, which the config gives: JSON documents, by name
    own: Mapping[str, bytes] = {}

    def __init__(
        self, envelopes: Mapping[str, Envelope], defaults: Table, overrides: Table
    ) -> None:
        _merged("", defaults, overrides)
        for family, envelope in envelopes.items():
            catalog = Catalog(family, envelope, defaults[family], overrides.get(family, {}))
            setattr(self, family, catalog)

    def with_own(self, own: Mapping[str, bytes]) -> "Catalogs":
        catalogs = copy(self)
        catalogs.own = own
        return catalogs

    if TYPE_CHECKING:

        def __getattr__(self, family: str) -> Catalog: ...


def _code_bytes(code: str) -> bytes:
    """Characters, or one byte in the form 0x41."""
    return bytes.fromhex(code[2:]) if re.fullmatch("0x[0-9A-Fa-f]{2}", code) else code.encode()


def _merged(key: str, default: Any, override: Any) -> Any:
    """An override can change any value, and add no key."""
    if type(override) is not type(default):
        raise LayoutError(key, f"must be of the same kind as the default, {default!r:.40}")
    if not isinstance(default, dict):
        return override
    merged = dict(default)
    for name, value in override.items():
        inner = f"{key}.{name}".lstrip(".")
        if name not in default:
            raise LayoutError(inner, f"unknown key; there are: {', '.join(default)}")
        merged[name] = _merged(inner, default[name], value)
    return merged


def _fields(key: str, rows: list[object], blocks: Table) -> tuple[Field, ...]:
    fields: list[Field] = []
    for row in rows:
        match = _ROW.fullmatch(row.strip()) if isinstance(row, str) else None
        if match and match[3] in blocks:
            inner, suffix = _fields(key, blocks[match[3]], {}), match[4] or ""
            fields += (
                Field(f.name + suffix, int(match[1]) + f.offset, f.size, f.type) for f in inner
            )
        elif match and match[3] in TYPES and match[4]:
            fields.append(Field(match[4], int(match[1]), int(match[2]), match[3]))
        else:
            form = f"'offset:size type name', with a type of {', '.join(TYPES)}"
            raise LayoutError(key, f"{row!r} is not {form}")
    return tuple(sorted(fields, key=lambda field: field.offset))


def _check(key: str, fields: tuple[Field, ...], blanks: Table, room: range) -> None:
    _inverse(key, {f"{each.offset}:{each.size}": each.name for each in fields})
    for field in fields:
        if field.name not in blanks:
            cause = f"the venue has no field {field.name!r} here, so leave it out"
            raise LayoutError(key, f"{cause}; there are: {', '.join(blanks)}")
        if TYPES[field.type].blank != blanks[field.name]:
            kinds = [kind for kind, each in TYPES.items() if each.blank == blanks[field.name]]
            raise LayoutError(key, f"{field.name} must be of type {' or '.join(kinds)}")
        if field.size > _LONGEST_NUMBER.get(field.type, field.size):
            raise LayoutError(key, f"{field.name} is too long for type {field.type}")
        if field.type == "P" and field.size < 2:
            raise LayoutError(key, f"{field.name} is too short for a price")
        if field.offset not in room or field.offset + field.size > room.stop:
            raise LayoutError(key, f"{field.name} is not within {room.start} to {room.stop}")
    for name in _INDISPENSABLE:
        if name in blanks and name not in (field.name for field in fields):
            raise LayoutError(key, f"the protocol cannot work without {name}")
    for earlier, later in pairwise(fields):
        if earlier.offset + earlier.size > later.offset:
            raise LayoutError(key, f"{earlier.name} overlaps {later.name}")


def _inverse(key: str, codes: Mapping[str, Code]) -> dict[Code, str]:
    names: dict[Code, str] = {}
    for name, code in codes.items():
        code = _as_read(code)
        if code in names:
            raise LayoutError(key, f"{names[code]} and {name} both have {code!r}")
        names[code] = name
    return names


def _as_read(code: Code) -> Code:
    return code.rstrip() if isinstance(code, str) else code
