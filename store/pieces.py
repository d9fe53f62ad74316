"""A long value is stored in pieces.

LMDB wants adjoining pages for each value. Those that pruning frees are scattered, so a whole
snapshot would find no room among them, and the file would grow at each one.
"""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

from collections.abc import Callable, Iterable
from io import BytesIO
from itertools import count

import lmdb

from simvenue.store.format import PIECE_BYTES, piece_key


def split(puts: Iterable[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    pieces = []
    for put in puts:
        if len(put[1]) <= PIECE_BYTES:
            pieces.append(put)
        else:
            key, value = put
            pieces.append((key, value[:PIECE_BYTES]))
            for number, start in enumerate(range(PIECE_BYTES, len(value), PIECE_BYTES), 1):
                pieces.append((piece_key(key, number), value[start : start + PIECE_BYTES]))
    return pieces


def get(cursor: lmdb.Cursor[bytes], key: bytes) -> bytes | None:
    return gather(cursor.get, key)


def gather(get_piece: Callable[[bytes], bytes | None], key: bytes) -> bytes | None:
    """A piece that is missing shows as a wrong checksum."""
    value = get_piece(key)
    if value is None or len(value) != PIECE_BYTES:
        return value
    whole, number = BytesIO(), 0  # a list of the pieces would take the memory twice
    while value:
        whole.write(value)
        number += 1
        value = get_piece(piece_key(key, number))
    return whole.getvalue()


def delete(transaction: lmdb.Transaction[bytes], key: bytes) -> None:
    transaction.delete(key)
    for number in count(1):
        if not transaction.delete(piece_key(key, number)):
            return
