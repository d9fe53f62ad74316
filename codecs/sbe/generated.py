"""Writes a message's encoder, decoder and check as Python, with no loop over its fields.

The names of a schema begin with a letter, so those of the generated code begin with `_`.
"""

import struct
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from simvenue.codecs.fixed.layout import Fields, MalformedError, Message
from simvenue.codecs.sbe.layout import HEAD, Block, Field, Group, Kind, Layout, Schema
from simvenue.codecs.sbe.tables import range_of

Encoder = Callable[..., bytes]
Decoder = Callable[[bytes, int], Message]  # given the frame and the size of its block


class Flaw(NamedTuple):
    field: str
    missing: bool  # it is required and null; otherwise it is an enum with a value that is unknown


Check = Callable[[Fields], Flaw | None]

_LARGEST_FRAME_BYTES = 2**16 - 1
_MOST_ENTRIES = 255


def encoder(schema: Schema, layout: Layout) -> Encoder:
    block, groups = layout.block, layout.groups
    scope: dict[str, Any] = {"_pack": struct.Struct(HEAD.format + block.format).pack}
    tails = []
    for at, group in enumerate(groups):
        scope[f"_group{at}"] = _group_encoder(group)
        empty = group.head.pack(group.entry.size, 0)
        tails.append(f"_group{at}({group.name}) if {group.name} else {empty!r}")
    head = [f"{HEAD.size + block.size} + _len(_tail)", block.size, layout.id]
    values = [*map(str, (*head, schema.id, schema.version)), *map(_written, block.fields)]
    tail = f"b''.join([{', '.join(tails)}])" if tails else "b''"
    body = [f"_tail = {tail}", f"return _pack({', '.join(values)}) + _tail"]
    return _packing(layout.name, block, [*block.by_name, *layout.entries], body, scope)


def _group_encoder(group: Group) -> Callable[[list[Fields]], bytes]:
    entry, pack_head = group.entry, group.head.pack
    scope = {"_pack": struct.Struct(f"<{entry.format}").pack}
    body = [f"return _pack({', '.join(map(_written, entry.fields))})"]
    pack_entry = _packing(group.name, entry, list(entry.by_name), body, scope)

    def encode(entries: list[Fields]) -> bytes:
        if len(entries) == 1:
            return pack_head(entry.size, 1) + pack_entry(**entries[0])
        if len(entries) > _MOST_ENTRIES:
            raise ValueError(f"{group.name} has more than {_MOST_ENTRIES} entries")
        packed = [pack_entry(**each) for each in entries]
        return pack_head(entry.size, len(packed)) + b"".join(packed)

    return encode


def _packing(
    name: str, block: Block, parameters: list[str], body: list[str], scope: dict[str, Any]
) -> Encoder:
    def misfit(values: Mapping[str, Any]) -> ValueError:
        for field in block.fields:
            if not _fits(field, values[field.name]):
                return ValueError(f"{field.name} of {name} does not fit its type")
        return ValueError(f"{name} is longer than {_LARGEST_FRAME_BYTES} bytes")

    scope |= {"_len": len, "_locals": locals, "_misfit": misfit}
    scope["_errors"] = struct.error, AttributeError
    signature = ", ".join(["*", *(f"{each}=None" for each in parameters)]) if parameters else ""
    lines = ["try:", *_indented(body), "except _errors:", "    raise _misfit(_locals()) from None"]
    encode: Encoder = _function(name, signature, lines, scope)
    return encode


def _written(field: Field) -> str:
    name = field.name
    if field.type.kind is Kind.TEXT:
        return f"b'' if {name} is None else {name}.encode('latin-1', 'replace')"
    return f"{field.type.null!r} if {name} is None else {name}"


def _fits(field: Field, value: object) -> bool:
    if value is None:
        return True
    if field.type.kind is Kind.TEXT:
        return isinstance(value, str)
    return isinstance(value, int) and int(value) in range_of(field.type)


def decoder(layout: Layout) -> Decoder:
    scope: dict[str, Any] = {"_Message": Message, "_overrun": _overrun}
    items = [*_items(layout.block), *(f"{name!r}: ()" for name in layout.entries)]
    lines = [
        f"_at, _end = {HEAD.size} + _size, len(_frame)",
        "if _at > _end:",
        f"    raise _overrun({layout.name!r})",
        *_unpacking(layout.block, str(HEAD.size), scope),
        f"_fields = {{{', '.join(items)}}}",
    ]
    done = f"return _Message({layout.name!r}, _fields)"
    for at, group in enumerate(layout.groups):
        scope[f"_group{at}"] = _group_decoder(group)
        head = group.head.size
        size = "_frame[_at]" if head == 2 else "_frame[_at] | _frame[_at + 1] << 8"
        lines += [
            f"if _at + {head} > _end:",
            "    if _at < _end:",
            f"        raise _overrun({group.name!r})",
            f"    {done}",  # an older sender has fewer groups
            f"if _count := _frame[_at + {head - 1}]:",
            f"    _size = {size}",
            f"    _fields[{group.name!r}] = _group{at}(_frame, _at + {head}, _size, _count)",
            "    _at += _size * _count",
            f"_at += {head}",
        ]
    decode: Decoder = _function(layout.name, "_frame, _size", [*lines, done], scope)
    return decode


def _group_decoder(group: Group) -> Any:
    scope: dict[str, Any] = {"_overrun": _overrun}
    lines = [
        "if _at + _size * _count > len(_frame):",
        f"    raise _overrun({group.name!r})",
        "_entries = []",
        "while _count:",
        *_indented(_unpacking(group.entry, "_at", scope)),
        f"    _entries.append({{{', '.join(_items(group.entry))}}})",
        "    _at += _size",
        "    _count -= 1",
        "return _entries",
    ]
    return _function(group.name, "_frame, _at, _size, _count", lines, scope)


def _unpacking(block: Block, start: str, scope: dict[str, Any]) -> list[str]:
    """Lines that put the values of a block of `_size` bytes into `_0`, `_1` and so on."""
    scope["_unpack"] = struct.Struct(f"<{block.format}").unpack_from
    scope["_completed"] = block.completed
    targets = f"[{', '.join(f'_{at}' for at in range(len(block.fields)))}]"
    return [
        f"if _size >= {block.size}:",
        f"    {targets} = _unpack(_frame, {start})",
        "else:",
        f"    {targets} = _unpack(_completed(_frame[{start} : {start} + _size]))",
    ]


def _items(block: Block) -> Iterator[str]:
    for at, field in enumerate(block.fields):
        yield f"{field.name!r}: {_read(field, f'_{at}')}"
    for field in block.absent:
        yield f"{field.name!r}: {field.type.blank}"


def _read(field: Field, raw: str) -> str:
    match field.type.kind:
        case Kind.TEXT:
            return f"{raw}.partition(b'\\0')[0].decode('latin-1') or None"
        case Kind.SET:
            return raw
    return f"None if {raw} == {field.type.null!r} else {raw}"


def _overrun(name: str) -> MalformedError:
    return MalformedError(f"{name} reaches past the end of its frame")


def check(layout: Layout) -> Check:
    scope: dict[str, Any] = {"_Flaw": Flaw}
    lines = [*_checks(layout.block, "_fields", scope)]
    for group in layout.groups:
        if inner := [*_checks(group.entry, "_entry", scope)]:
            lines += [f"for _entry in _fields[{group.name!r}]:", *_indented(inner)]
    first_flaw: Check = _function(layout.name, "_fields", [*lines, "return None"], scope)
    return first_flaw


def _checks(block: Block, holder: str, scope: dict[str, Any]) -> Iterator[str]:
    for field in block.fields:
        value = f"{holder}[{field.name!r}]"
        if field.type.is_enum:
            allowed = f"_allowed{len(scope)}"
            scope[allowed] = frozenset([*field.type.values, *([None] if field.optional else [])])
            yield f"if {value} not in {allowed}:"
            yield f"    return _Flaw({field.name!r}, {value} is None)"
        elif not field.optional and field.type.kind is not Kind.SET:
            yield f"if {value} is None:"
            yield f"    return _Flaw({field.name!r}, True)"


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def _function(name: str, signature: str, lines: list[str], scope: dict[str, Any]) -> Any:
    source = "\n".join([f"def _generated({signature}):", *_indented(lines)])
    exec(compile(source, f"<generated for {name}>", "exec"), scope)
    function = scope["_generated"]
    function.__name__ = function.__qualname__ = name
    return function
