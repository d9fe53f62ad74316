"""What every protocol's framer offers."""

from typing import Protocol

from simvenue.codecs.value import Value


class Cut(Value, frozen=True):
    """What one read from a socket came to."""

    frames: tuple[bytes, ...]
    garbled: tuple[str, ...] = ()  # why each ignored stretch of bytes was ignored
    fatal: str = ""  # why the stream cannot be read any further


class Framer(Protocol):
    def feed(self, data: bytes) -> Cut: ...
