"""The CheckSum field."""

from zlib import adler32

from simvenue.codecs.fix.tags import Tag

# Adler-32's low half is the sum of the bytes modulo 65521, which so few bytes cannot reach.
_EXACT_BYTES = 256
EXACT_ASCII_BYTES = 512

TRAILERS = [b"%d=%03d\x01" % (Tag.CheckSum, total) for total in range(256)]


def checksum(data: bytes) -> int:
    """The same as `sum(data) % 256`, several times faster."""
    if len(data) <= EXACT_ASCII_BYTES and data.isascii():
        return adler32(data, 0) & 0xFF
    size = EXACT_ASCII_BYTES if data.isascii() else _EXACT_BYTES
    starts = range(0, len(data), size)
    return sum([adler32(data[start : start + size], 0) for start in starts]) & 0xFF
