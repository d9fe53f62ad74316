"""MDG's UDP packets: a header, and then whole frames, plain or as one raw LZ4 block."""

import struct
from collections.abc import Iterator

import lz4.block  # type: ignore[import-untyped]

from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.sbe.layout import HEAD
from simvenue.codecs.value import Value

_HEADER = struct.Struct("<QIHH")  # time, the low bits of the number, flags, channel

HEADER_BYTES = _HEADER.size
MAX_PACKET_BYTES = 1400
MAX_EXPANDED_BYTES = 8192

# What a packet holds
START_OF_SNAPSHOT = 1 << 7
END_OF_SNAPSHOT = 1 << 8
STATUS = 1 << 9  # StartOfDay, EndOfDay or HealthStatus

_CONTENTS = START_OF_SNAPSHOT | END_OF_SNAPSHOT | STATUS
_COMPRESSED = 1
_RESTARTS_AT, _HIGH_NUMBER_AT = 1, 4  # each has three bits of the flags
_THREE_BITS = 0b111
_LOW_NUMBER_BITS = 32


class Packet(Value, frozen=True):
    time_ns: int
    number: int
    channel: int
    frames: tuple[bytes, ...]
    restarts: int = 0  # today; on the wire it wraps at 8
    flags: int = 0  # of what it holds
    compressed: bool = False  # as it came; `pack` has an argument for it


def pack(packet: Packet, compress: bool = False) -> bytes:
    """It stays plain if compression would not shorten it."""
    body = b"".join(packet.frames)
    high, low = divmod(packet.number, 1 << _LOW_NUMBER_BITS)
    flags = packet.flags & _CONTENTS
    flags |= (packet.restarts & _THREE_BITS) << _RESTARTS_AT
    flags |= (high & _THREE_BITS) << _HIGH_NUMBER_AT
    if len(body) > MAX_EXPANDED_BYTES:
        raise ValueError(f"a packet's frames may have {MAX_EXPANDED_BYTES} bytes at most")
    if compress and len(block := lz4.block.compress(body, store_size=False)) < len(body):
        body, flags = block, flags | _COMPRESSED
    if HEADER_BYTES + len(body) > MAX_PACKET_BYTES:
        raise ValueError(f"a packet may have {MAX_PACKET_BYTES} bytes at most")
    return _HEADER.pack(packet.time_ns, low, flags, packet.channel) + body


def unpack(datagram: bytes) -> Packet:
    if not HEADER_BYTES <= len(datagram) <= MAX_PACKET_BYTES:
        raise MalformedError(f"a packet must have from {HEADER_BYTES} to {MAX_PACKET_BYTES} bytes")
    time_ns, low, flags, channel = _HEADER.unpack_from(datagram)
    compressed = bool(flags & _COMPRESSED)
    body = _expanded(datagram[HEADER_BYTES:]) if compressed else datagram[HEADER_BYTES:]
    number = (flags >> _HIGH_NUMBER_AT & _THREE_BITS) << _LOW_NUMBER_BITS | low
    restarts = flags >> _RESTARTS_AT & _THREE_BITS
    frames = tuple(_frames(body))
    return Packet(time_ns, number, channel, frames, restarts, flags & _CONTENTS, compressed)


def _expanded(block: bytes) -> bytes:
    try:
        body: bytes = lz4.block.decompress(block, uncompressed_size=MAX_EXPANDED_BYTES)
    except lz4.block.LZ4BlockError:
        cause = f"the packet is not an LZ4 block of at most {MAX_EXPANDED_BYTES} bytes"
        raise MalformedError(cause) from None
    return body


def _frames(body: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(body):
        length = int.from_bytes(body[start : start + 2], "little")
        if length < HEAD.size or start + length > len(body):
            raise MalformedError("a packet must hold whole frames")
        yield body[start : start + length]
        start += length
