"""The layout of a message: a block of fixed fields, and then its repeating groups."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import cached_property

HEAD = struct.Struct("<5H")  # the frame's length, the block's, template, schema and version
GROUP_HEAD = struct.Struct("<BB")  # the size of an entry, and their number
WIDE_GROUP_HEAD = struct.Struct("<HB")


class Kind(StrEnum):
    NUMBER = auto()
    TEXT = auto()
    SET = auto()  # of bits; it is 0 where another field would be null


@dataclass(frozen=True)
class Type:
    name: str
    kind: Kind
    format: str  # as `struct` has it
    null: int | bytes
    values: Mapping[int | str, str] = field(default_factory=dict)  # an enum's, or a set's bits

    @property
    def size(self) -> int:
        return struct.calcsize(f"<{self.format}")

    @property
    def is_enum(self) -> bool:
        return bool(self.values) and self.kind is not Kind.SET

    @property
    def blank(self) -> int | None:
        """What an absent field reads as."""
        return 0 if self.kind is Kind.SET else None


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    offset: int  # within its block
    optional: bool

    @property
    def end(self) -> int:
        return self.offset + self.type.size


@dataclass(frozen=True)
class Block:
    """The fixed part of a message, or one entry of a group."""

    fields: tuple[Field, ...]
    size: int
    start: int = 0  # where `places` count from
    absent: tuple[Field, ...] = ()  # that the venue knows, and this version lacks

    @cached_property
    def format(self) -> str:
        parts, end = [], 0
        for each in self.fields:
            parts.append(f"{each.offset - end}x{each.type.format}")
            end = each.end
        return f"{''.join(parts)}{self.size - end}x"

    @cached_property
    def places(self) -> dict[str, slice]:
        return {f.name: slice(self.start + f.offset, self.start + f.end) for f in self.fields}

    @cached_property
    def by_name(self) -> dict[str, Field]:
        return {each.name: each for each in (*self.fields, *self.absent)}

    @cached_property
    def blanks(self) -> dict[str, int | None]:
        return {name: each.type.blank for name, each in self.by_name.items()}

    @cached_property
    def _nulls(self) -> bytes:
        return struct.pack(f"<{self.format}", *(each.type.null for each in self.fields))

    def completed(self, short: bytes) -> bytes:
        """An older sender's block, with null for every field that it does not hold whole."""
        end = max((each.end for each in self.fields if each.end <= len(short)), default=0)
        return short[:end] + self._nulls[end:]


@dataclass(frozen=True)
class Group:
    name: str
    entry: Block
    head: struct.Struct = GROUP_HEAD


@dataclass(frozen=True)
class Layout:
    name: str
    id: int
    block: Block
    groups: tuple[Group, ...] = ()
    absent_groups: tuple[Group, ...] = ()  # that the venue knows, and this version lacks
    whole: bool = True  # otherwise it has only the few fields that a reject repeats

    @cached_property
    def entries(self) -> dict[str, Block]:
        return {each.name: each.entry for each in (*self.groups, *self.absent_groups)}

    def field(self, name: str) -> Field | None:
        """The first of that name, in the block or in a group."""
        blocks = (self.block, *self.entries.values())
        return next((each.by_name[name] for each in blocks if name in each.by_name), None)


@dataclass(frozen=True)
class Schema:
    id: int
    version: int
    layouts: Mapping[str, Layout]
