"""Cuts a stream into frames that state their own length."""

from collections.abc import Callable
from functools import lru_cache, partial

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
        self._length_in = lru_cache(maxsize=32)(partial(_checked, length_of, max_bytes))
        self._last_byte = last_byte
        self._buffer = b""

    def feed(self, data: bytes) -> Cut:
        buffer = self._buffer + data
        frames = []
        start, size, head_bytes = 0, len(buffer), self._head_bytes
        try:
            while size - start >= head_bytes:
                end = start + self._length_in(buffer[start : start + head_bytes])
                if end > size:
                    break
                if buffer[end - 1] != self._last_byte and self._last_byte is not None:
                    raise MalformedError(f"a frame must end in 0x{self._last_byte:02X}")
                frames.append(buffer[start:end])
                start = end
        except MalformedError as error:
            self._buffer = b""
            return Cut(tuple(frames), (), str(error))
        self._buffer = buffer[start:]
        return Cut(tuple(frames))


def _checked(length_of: Callable[[bytes], int], max_bytes: int, head: bytes) -> int:
    if not len(head) < (length := length_of(head)) <= max_bytes:
        raise MalformedError(f"a frame's length must be from {len(head) + 1} to {max_bytes}")
    return length
