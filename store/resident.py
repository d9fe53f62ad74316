"""LMDB's compact copy, without the whole journal ending up in the process's resident memory.

LMDB reads through its map, which cannot be made again while the copy runs. So the copy goes
through a pipe, and the kernel is told to drop the mapped pages as each part comes out.
"""

from __future__ import annotations  # lmdb's classes are generic only in its stubs

import ctypes
import mmap
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import lmdb

_PART_BYTES = 2**20


def copy_compactly(
    env: lmdb.Environment, transaction: lmdb.Transaction[bytes], file: BinaryIO
) -> None:
    """The map must not be resized meanwhile."""
    drop_pages = _page_dropper(Path(env.path(), "data.mdb"))
    way_out, way_in = os.pipe()

    def relay() -> None:
        with os.fdopen(way_out, "rb") as pipe:  # its closing ends a copy that cannot be written
            while part := pipe.read(_PART_BYTES):
                file.write(part)
                drop_pages()
        file.flush()

    with ThreadPoolExecutor(1) as thread:
        relayed = thread.submit(relay)
        try:
            env.copyfd(way_in, compact=True, txn=transaction)
        finally:
            os.close(way_in)
            relayed.result()


def _page_dropper(file: Path) -> Callable[[], None]:
    """Dropping a page of a shared map loses nothing: it is read again from the kernel's cache."""
    madvise, name = ctypes.CDLL(None).madvise, os.fsencode(file.resolve())
    madvise.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    spans = []
    with suppress(OSError):  # without /proc the copy only takes more memory
        for line in Path("/proc/self/maps").read_bytes().splitlines():
            addresses, access, *rest = line.split(maxsplit=5)
            if access == b"r--s" and rest[-1] == name:
                start, end = (int(each, 16) for each in addresses.split(b"-"))
                spans.append((start, end - start))

    def drop() -> None:
        for start, length in spans:
            madvise(start, length, mmap.MADV_DONTNEED)

    return drop
