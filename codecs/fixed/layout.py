"""One message's table of fields."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

from simvenue.codecs.fixed.field_types import TYPES, Field
from simvenue.codecs.fixed.packing import Pack, Recurring, UnreadableError, packer, unpacker
from simvenue.codecs.value import Value

Fields = dict[str, Any]


class MalformedError(Exception):
    """The text names what is wrong, and never quotes a value."""


class Message(Value, frozen=True):
    name: str
    fields: Fields
    data: bytes = b""  # what follows the fixed part


class Layout:
    """`blanks` has every field that the venue knows. One that the layout lacks reads as blank."""

    def __init__(
        self, name: str, code: str, fields: tuple[Field, ...], blanks: Fields, empty: bytes
    ) -> None:
        self.name, self.code, self.fields, self.blanks = name, code, fields, blanks
        self.length = len(empty)
        self.places = {each.name: slice(each.offset, each.offset + each.size) for each in fields}
        self._empty = empty
        self._names = tuple(self.places)
        self._defaults = tuple(map(blanks.get, self._names))

    @cached_property
    def _pack(self) -> Pack:
        return self.packer(*self._names)

    @cached_property
    def _unpack(self) -> Callable[[bytes], Fields]:
        return unpacker(self.fields, self.blanks)

    def packer(self, *arguments: str | Recurring, framed: Callable[[bytes], bytes] = bytes) -> Pack:
        """A function that takes these fields by position. `framed` may fill in the envelope."""
        return packer(self.fields, framed(self._empty), arguments)

    def pack(self, values: Mapping[str, Any]) -> bytes:
        if not values.keys() <= self.blanks.keys():
            raise KeyError(min(values.keys() - self.blanks.keys()))
        return self.pack_from(values)

    def pack_from(self, known: Mapping[str, Any]) -> bytes:
        """It takes the fields that it has, and passes over the rest."""
        return self._pack(*map(known.get, self._names, self._defaults))

    def unpack(self, raw: bytes) -> Fields:
        try:
            return self._unpack(raw.ljust(self.length, b"\0"))
        except UnreadableError as error:
            name, wanted = error.args
            raise MalformedError(f"{name} of {self.name} must be {wanted}") from None

    def writer(self, name: str) -> Callable[[Any], bytes]:
        """Of one field alone."""
        [field] = (each for each in self.fields if each.name == name)
        return partial(TYPES[field.type].write, size=field.size)
