"""One venue to a data folder. LMDB's own lock would let two take turns."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from simvenue.store.errors import StoreError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The kernel holds the lock on the folder itself, and frees it however the process ends."""
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StoreError(f"{folder} is locked: another venue is running on it") from None
        yield
    finally:
        os.close(descriptor)
