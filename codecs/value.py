"""The two bases of everything that actors exchange."""

import msgspec


class Value(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """An immutable value, stored as an array.

    Field order is therefore part of the journal's format: add a field last, with a default.
    """


class Event(Value, frozen=True, tag=True):
    """A fact in an actor's stream. The class's name is part of the journal's format."""
