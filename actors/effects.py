"""What a step asks of the world. Each is carried out only once the step is committed."""

from simvenue.codecs.operations import RefusedError
from simvenue.codecs.value import Value


class Effect(Value, frozen=True):
    pass


class Write(Effect, frozen=True):
    connection: int
    data: bytes
    handled_bytes: int = 0  # of inbound frames dealt with, so that as many more may be read
    confirm: int = 0  # if not 0, the size to name in a Drained
    ordered_ns: int = 0  # if not 0, when the oldest order that this acknowledges was read


class Close(Effect, frozen=True):
    connection: int
    reset: bool = False  # by RST


class Datagrams(Effect, frozen=True):
    host: str
    port: int
    packets: tuple[bytes, ...]
    interface: str  # these two are for multicast, and the same throughout a venue
    ttl: int


class Alarm(Effect, frozen=True):
    """Wake the actor punctually. Any deadline is met without one, but up to a tick late."""

    actor: str
    after_ns: int


class Admit(Effect, frozen=True):
    connection: int
    session: str


class Serve(Effect, frozen=True):
    node: str
    listeners: tuple[str, ...]


class Launch(Effect, frozen=True):
    actor: str
    epoch: int
    crashes: dict[str, int]


class Bury(Effect, frozen=True):
    """Drop all that a killed actor held: its listeners, connections and open requests."""

    actor: str


class Reply(Effect, frozen=True, gc=True):
    """An error has a traceback, which leads back here and to the whole state of its actor."""

    token: int
    result: object
    error: RefusedError | None = None
