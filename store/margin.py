"""Zeros behind the journal's last page, which LMDB then writes over.

A sync that makes a file longer must also wait for the file system's own records, and takes about
a quarter more time. With a margin only one small commit in many pays that.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

_SMALL_COMMIT_BYTES = 4096
_COMMITS_PER_LOOK = 16
_BLOCK = bytes(4096)  # one write for each, or the kernel would cache and sync them as larger units
_LEAST_BYTES, _MOST_BYTES = 64 * 1024, 256 * 1024
_SHARE_OF_FILE = 8  # it is at most an eighth


class Margin:
    """Only for the thread that commits. The file is not taken past `max_bytes`."""

    def __init__(self, file: Path, spanned_bytes: Callable[[], int], max_bytes: int | None) -> None:
        self._file, self._spanned_bytes, self._max_bytes = file, spanned_bytes, max_bytes
        self._small_commits = 0  # in a row
        self._made = False

    def keep(self, committed_bytes: int) -> None:
        """After each commit. Large ones would use a margin up at once, and gain nothing."""
        self._small_commits = (
            self._small_commits + 1 if committed_bytes < _SMALL_COMMIT_BYTES else 0
        )
        if self._small_commits >= _COMMITS_PER_LOOK:
            self._small_commits = 0
            with suppress(OSError):  # if the disk is full, a commit will say so
                self._widen()

    def give_back(self) -> None:
        """Before the journal is closed."""
        if self._made:
            self._made = False
            with suppress(OSError):
                os.truncate(self._file, min(self._file.stat().st_size, self._spanned_bytes()))

    def _widen(self) -> None:
        size, spanned = self._file.stat().st_size, self._spanned_bytes()
        wanted = min(spanned // _SHARE_OF_FILE, _MOST_BYTES)
        if wanted < _LEAST_BYTES or not 0 <= size - spanned < _LEAST_BYTES // 2:
            return
        if self._max_bytes is not None and spanned + wanted > self._max_bytes:
            return
        self._made = True
        with self._file.open("ab", buffering=0) as file:
            try:
                for _ in range((spanned + wanted - size) // len(_BLOCK)):
                    if file.write(_BLOCK) != len(_BLOCK):
                        raise OSError
            except OSError:
                file.truncate(size)
