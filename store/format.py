"""Keys and values of the journal, format version 1.

One LMDB database holds everything, so that a commit is a single call. A position is 8 bytes,
big-endian; a name ends in NUL.

    v                               the format version, in ASCII
    r position                      a record
    s actor position                empty: the record is in the actor's stream
    i recipient sender position     empty: the record has events for the recipient
    p actor position                a snapshot, as of that record
    h                               the horizon, once the journal has been pruned
    b actor                         a base: the actor at the horizon
    a                               the names of the actors that have a base
    c key number                    a further piece of the key's value, counted from 1

A record that outlives the horizon is a remnant: it has only the events that somebody awaits,
and is in no stream. Further pieces of a snapshot whose first piece is not there are loose: a kill
came while it was being stored or removed, and no reader looks at them.

Each value but the version is empty or MessagePack, after the CRC-32 of those bytes.
"""

import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import msgspec

from simvenue.store.errors import DamagedError

T = TypeVar("T")

VERSION = 1
VERSION_KEY = b"v"
RECORDS = b"r"
STREAMS = b"s"
INBOXES = b"i"
SNAPSHOTS = b"p"
PIECES = b"c"
HORIZON_KEY = b"h"
BASED_KEY = b"a"
PIECE_BYTES = 4 * 4096 - 16  # with LMDB's header, it fills four pages

_POSITION_BYTES = 8
CRC_BYTES = 4
LAST_POSITION: int = 2 ** (8 * _POSITION_BYTES) - 1


def stream_prefix(actor: str) -> bytes:
    return f"s{actor}\0".encode()


def inbox_prefix(recipient: str, sender: str) -> bytes:
    return f"i{recipient}\0{sender}\0".encode()


def index_prefixes(actor: str, recipients: Iterable[str]) -> list[bytes]:
    """Of every index that lists a record."""
    return [stream_prefix(actor), *(inbox_prefix(each, actor) for each in recipients)]


def snapshot_prefix(actor: str) -> bytes:
    return f"p{actor}\0".encode()


def base_key(actor: str) -> bytes:
    return f"b{actor}".encode()


def piece_key(key: bytes, number: int) -> bytes:
    return PIECES + key + number.to_bytes(_POSITION_BYTES)


def names_in(prefix: bytes) -> list[str]:
    return prefix[1:-1].decode().split("\0")


def prefix_of(key: bytes) -> bytes:
    return key[:-_POSITION_BYTES]


def key(prefix: bytes, position: int) -> bytes:
    return prefix + position.to_bytes(_POSITION_BYTES)


def position_of(key: bytes) -> int:
    return int.from_bytes(key[-_POSITION_BYTES:])


def crc_of(payload: bytes | memoryview) -> bytes:
    return zlib.crc32(payload).to_bytes(CRC_BYTES)


def seal(payload: bytes) -> bytes:
    return crc_of(payload) + payload


def unseal(value: bytes) -> memoryview:
    """A view, because a copy of a large snapshot takes longer than its checksum."""
    payload = memoryview(value)[CRC_BYTES:]
    if crc_of(payload) != value[:CRC_BYTES]:
        raise ValueError("its checksum is wrong")
    return payload


def decoded(journal: Path, value: bytes, decode: Callable[[memoryview], T], what: str) -> T:
    try:
        return decode(unseal(value))
    except (ValueError, msgspec.DecodeError) as error:
        raise DamagedError(journal, f"{what} is unreadable: {error}") from None
