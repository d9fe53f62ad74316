"""The two bases of everything that actors exchange."""

from typing import Annotated, TypeVar

import msgspec

T = TypeVar("T")
Internal = Annotated[T, "internal"]  # a field of this type is stored, and never shown


class Value(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """An immutable value, stored as an array.

    Field order is therefore part of the journal's format: add a field last, with a default.
    """


class Event(Value, frozen=True, tag=True):
    """A fact in an actor's stream. The class's name is part of the journal's format."""
