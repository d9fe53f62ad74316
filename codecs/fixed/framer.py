"""Cuts a stream into frames that state their own length."""

from collections.abc import Callable

from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.framing import Cut


class LengthFramer:
    """Binary data can look like the start of a frame, so a broken frame ends the stream."""

    def __init__(
        self,
        head_bytes: int,
        length_of: Callable[[bytes], int],
        last_byte: int | None,
        max_bytes: int,
    ) -> None:
        self._head_bytes = head_bytes
        self._length_of = length_of
        self._last_byte = last_byte
        self._max_bytes = max_bytes
        self._buffer = b""

    def feed(self, data: bytes) -> Cut:
        buffer = self._buffer + data
        frames = []
        start = 0
        try:
            while len(buffer) - start >= self._head_bytes:
                length = self._length_of(buffer[start : start + self._head_bytes])
                if not self._head_bytes < length <= self._max_bytes:
                    limits = f"{self._head_bytes + 1} to {self._max_bytes}"
                    raise MalformedError(f"a frame's length must be from {limits}")
                if start + length > len(buffer):
                    break
                if self._last_byte not in (None, buffer[start + length - 1]):
                    raise MalformedError(f"a frame must end in 0x{self._last_byte:02X}")
                frames.append(buffer[start : start + length])
                start += length
        except MalformedError as error:
            self._buffer = b""
            return Cut(tuple(frames), (), str(error))
        self._buffer = buffer[start:]
        return Cut(tuple(frames))
