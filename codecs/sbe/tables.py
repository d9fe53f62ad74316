"""Builds a schema from tables, whose form the head of codecs/optiq/oeg.toml describes."""

import keyword
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from simvenue.codecs.sbe.layout import (
    GROUP_HEAD,
    HEAD,
    WIDE_GROUP_HEAD,
    Block,
    Field,
    Group,
    Kind,
    Layout,
    Schema,
    Type,
)

Tables = Mapping[str, Any]

LARGEST_BLOCK_BYTES = 4096

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,99}")
_FIELD = re.compile(r"([^:]+):(\w+)(?:/(-?[0-9]{1,20}))?(\??)")
_GAP = re.compile(r"\+([0-9]{1,5})")
_TEXT = re.compile(r"text([1-9][0-9]{0,3})")


class SchemaError(Exception):
    """The text names the place and the cause."""


def _integers() -> dict[str, Type]:
    types = {}
    for bits, signed in ((8, "b"), (16, "h"), (32, "i"), (64, "q")):
        types[f"u{bits}"] = Type(f"u{bits}", Kind.NUMBER, signed.upper(), 2**bits - 1)
        types[f"i{bits}"] = Type(f"i{bits}", Kind.NUMBER, signed, -(2 ** (bits - 1)))
    return types


INTEGERS = _integers()


def range_of(type_: Type) -> range:
    """Of a type that is not text."""
    count = 256**type_.size
    return range(count) if type_.format.isupper() else range(-count // 2, count // 2)


def schema_of(tables: Tables) -> Schema:
    types = dict(INTEGERS)
    types |= {name: _enum(name, text) for name, text in tables.get("enums", {}).items()}
    types |= {name: _set(name, text) for name, text in tables.get("sets", {}).items()}
    layouts = [_layout(name, table, types) for name, table in tables["messages"].items()]
    for name, text in tables.get("others", {}).items():
        number, *words = text.split()
        block = _block(name, words, types, HEAD.size)
        layouts.append(Layout(_checked(name), int(number), block, whole=False))
    _refuse_repeats("the messages", [each.name for each in layouts])
    _refuse_repeats("the ids of the messages", [str(each.id) for each in layouts])
    numbers = tables["id"], tables["version"], *(each.id for each in layouts)
    if any(each not in range(2**16) for each in numbers):
        raise SchemaError("the schema's id and version, and each message's id, must fit two bytes")
    return Schema(tables["id"], tables["version"], {each.name: each for each in layouts})


def _layout(name: str, table: Tables, types: Mapping[str, Type]) -> Layout:
    block = _block(name, table["fields"].split(), types, HEAD.size)
    groups = []
    for group, text in table.get("groups", {}).items():
        entry = _block(f"{name}.{group}", text.split(), types)
        head = WIDE_GROUP_HEAD if group in table.get("wide", ()) else GROUP_HEAD
        if head is GROUP_HEAD and entry.size > 255:
            raise SchemaError(f"{name}.{group}: the size of an entry must fit one byte")
        groups.append(Group(_checked(group), entry, head))
    _refuse_repeats(name, [*block.by_name, *(each.name for each in groups)])
    return Layout(_checked(name), table["id"], block, tuple(groups))


def _block(place: str, words: list[str], types: Mapping[str, Type], start: int = 0) -> Block:
    fields, offset = [], 0
    for word in words:
        if gap := _GAP.fullmatch(word):
            offset += int(gap[1])
        elif match := _FIELD.fullmatch(word):
            type_ = _type(f"{place}.{match[1]}", match[2], match[3], types)
            fields.append(Field(_checked(match[1]), type_, offset, optional=bool(match[4])))
            offset += type_.size
        else:
            raise SchemaError(f"{place}: {word!r:.60} is not a field")
        if offset > LARGEST_BLOCK_BYTES:
            raise SchemaError(f"{place} is longer than {LARGEST_BLOCK_BYTES} bytes")
    _refuse_repeats(place, [each.name for each in fields])
    return Block(tuple(fields), offset, start)


def _type(place: str, name: str, null: str | None, types: Mapping[str, Type]) -> Type:
    if text := _TEXT.fullmatch(name):
        return Type(name, Kind.TEXT, f"{text[1]}s", b"")
    if name not in types:
        raise SchemaError(f"{place}: there is no type {name!r:.60}")
    if null is None:
        return types[name]
    if types[name].kind is not Kind.NUMBER or int(null) not in range_of(types[name]):
        raise SchemaError(f"{place}: its null value does not fit its type")
    return replace(types[name], null=int(null))


def _enum(name: str, text: str) -> Type:
    base, *words = text.split()
    pairs = [word.rsplit("=", 1) for word in words]
    if base == "text1":
        return Type(name, Kind.TEXT, "1s", b"", {pair[0]: pair[1] for pair in pairs})
    values: dict[int | str, str] = {int(value): meaning for value, meaning in pairs}
    return replace(INTEGERS[base], name=name, values=values)


def _set(name: str, text: str) -> Type:
    return replace(_enum(name, text), kind=Kind.SET, null=0)


def _checked(name: str) -> str:
    """Names become part of generated code."""
    if not _NAME.fullmatch(name) or keyword.iskeyword(name):
        raise SchemaError(f"{name!r:.60} cannot be the name of a message, a group or a field")
    return name


def _refuse_repeats(place: str, names: list[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise SchemaError(f"{place}: {name} stands there twice")
        seen.add(name)
