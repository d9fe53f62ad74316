"""Inputs that are not in the journal. One that is lost in a kill is simply lost."""

from simvenue.codecs.framing import Cut
from simvenue.codecs.operations import Operation
from simvenue.codecs.value import Value


class Signal(Value, frozen=True):
    pass


class Wake(Signal, frozen=True):
    """A deadline has come, or there is more to catch up on."""


class Request(Signal, frozen=True):
    token: int
    operation: Operation


class Opened(Signal, frozen=True):
    connection: int
    listener: str
    peer: str


class Connected(Signal, frozen=True):
    """To a session: a gateway admitted this connection, whose first frames follow."""

    connection: int
    listener: str


class Read(Signal, frozen=True):
    connection: int
    cut: Cut
    received_ns: int
    stepped_ns: int = 0  # the sum of the wall clock's steps at that time


class Drained(Signal, frozen=True):
    """The member has taken the bytes that a Write wanted confirmed."""

    connection: int
    size: int


class Closed(Signal, frozen=True):
    connection: int
    text: str
    orderly: bool = False  # the venue closed first, and the member took all and closed too


class Replayed(Signal, frozen=True):
    """From a persist file: the frames from `first` to `last`, or none if it lacks them."""

    connection: int
    series: int
    first: int
    last: int
    frames: tuple[bytes, ...]
    pruned: bool = False  # which is why it lacks them


class Restored(Signal, frozen=True):
    actor: str
    epoch: int
    recovery_ns: int


class Crashed(Signal, frozen=True):
    actor: str
    epoch: int
    text: str
    suspect: str
