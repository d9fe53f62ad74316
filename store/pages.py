"""Reads LMDB's tree straight from the file, and loses only what a damaged page stands for.

LMDB itself refuses a file that is cut short, and a bad page can kill its process. The layouts are
those of its versions 0.9 and 1.0, on a 64-bit machine.
"""

import mmap
import os
import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

_MAGIC = struct.pack("=I", 0xBEEFC0DE)
_OLD_HEADER_BYTES, _NEW_HEADER_BYTES = 16, 24
_META = struct.Struct("=24xI44x40xQ8xQ")  # the size of a page, the root, the commit's number
_BOUNDS = struct.Struct("=HH2x")  # a header's end: the page's kind, and where its pointers end
_NODE = struct.Struct("=IHH")  # the value's size, flags, the key's size
_OVERFLOW_PAGES, _PAGE_NUMBER = struct.Struct("=I"), struct.Struct("=Q")
_BRANCH, _LEAF, _ON_OTHER_PAGES = 1, 2, 1
_PAGE_SIZES = [2**power for power in range(9, 17)]
_MAX_DEPTH = 32
_PAGES_KEPT = 32


class PageError(Exception):
    pass


class _Branch(NamedTuple):
    keys: list[bytes]  # the least under each child but the first
    children: list[int]


class _Overflow(NamedTuple):
    page: int
    size: int


_Leaf = dict[bytes, bytes | _Overflow]


class Tree:
    """The newest commit. No writer may reuse its pages while this is in use.

    Every commit writes the root anew. So where the newest tree is damaged, this reads the one
    before it, which LMDB also keeps.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._page = lru_cache(_PAGES_KEPT)(self._parse)
        self._header_bytes, self._page_bytes = _OLD_HEADER_BYTES, mmap.PAGESIZE
        first = self._meta(0)
        found = [meta for meta in (first, self._meta(self._page_bytes)) if meta]
        self._roots = [root for _, root in sorted(found, reverse=True)]

    def get(self, key: bytes) -> bytes | None:
        for root in self._roots[:1]:
            with suppress(PageError):
                return self._find(root, key)
        for root in self._roots[1:]:
            if (value := self._find(root, key)) is not None:
                return value
        raise PageError("a page on the way to it is damaged")

    def keys(self, low: bytes, high: bytes) -> Iterator[bytes]:
        """From `low` up, and below `high`. After damage it may give one again."""
        for root in self._roots:
            with suppress(PageError):
                yield from self._walk(root, low, high, 1)
                return
        raise PageError("a page on the way to it is damaged")

    def last_key(self, low: bytes, high: bytes) -> bytes | None:
        """In the newest commit alone."""
        if len(self._roots) < 2:
            raise PageError("one of the two first pages is damaged")
        return next(self._walk(self._roots[0], low, high, -1), None)

    def leaves(self) -> Iterator[tuple[int, Iterable[bytes]]]:
        """The number and the keys of each leaf in the file, in the tree or not."""
        for number in range(os.fstat(self._descriptor).st_size // self._page_bytes):
            with suppress(PageError):
                # A page begins with its number, unless it is the rest of a long value.
                head = self._read(number * self._page_bytes, _PAGE_NUMBER.size)
                if head == _PAGE_NUMBER.pack(number) and isinstance(
                    page := self._page(number), dict
                ):
                    yield number, page.keys()

    def value_on(self, leaf: int, key: bytes) -> bytes | None:
        with suppress(PageError):
            return self._find(leaf, key)
        return None

    def _meta(self, offset: int) -> tuple[int, int] | None:
        """The commit's number and its root. It also learns the layout."""
        with suppress(PageError):
            raw = self._read(offset, _NEW_HEADER_BYTES + _META.size)
            for header_bytes in (_OLD_HEADER_BYTES, _NEW_HEADER_BYTES):
                page_bytes, root, commit = _META.unpack_from(raw, header_bytes)
                if raw.startswith(_MAGIC, header_bytes) and page_bytes in _PAGE_SIZES:
                    self._header_bytes, self._page_bytes = header_bytes, page_bytes
                    return commit, root
        return None

    def _find(self, number: int, key: bytes) -> bytes | None:
        for _ in range(_MAX_DEPTH):
            page = self._page(number)
            if not isinstance(page, _Branch):
                value = page.get(key)
                return self._overflow(value) if isinstance(value, _Overflow) else value
            number = page.children[bisect_right(page.keys, key)]
        raise PageError(f"page {number} leads back to itself")

    def _walk(
        self, number: int, low: bytes, high: bytes, step: int, above: tuple[int, ...] = ()
    ) -> Iterator[bytes]:
        if number in above or len(above) == _MAX_DEPTH:
            raise PageError(f"page {number} leads back to itself")
        page = self._page(number)
        if isinstance(page, _Branch):
            first, last = bisect_right(page.keys, low), bisect_right(page.keys, high)
            for child in page.children[first : last + 1][::step]:
                yield from self._walk(child, low, high, step, (*above, number))
        else:
            yield from sorted(key for key in page if low <= key < high)[::step]

    def _parse(self, number: int) -> _Branch | _Leaf:
        raw, header = self._read(number * self._page_bytes, self._page_bytes), self._header_bytes
        kind, pointers_end = _BOUNDS.unpack_from(raw, header - _BOUNDS.size)
        base = 0 if header == _OLD_HEADER_BYTES else header  # of the page's offsets
        count = (base + pointers_end - header) // 2
        if kind not in (_BRANCH, _LEAF) or not 0 < count <= len(raw) // _NODE.size:
            raise PageError(f"page {number} is damaged")
        branch = _Branch([], [])
        leaf: _Leaf = {}
        for pointer in struct.unpack_from(f"={count}H", raw, header):
            with suppress(struct.error):  # only this node is lost
                size, flags, key_bytes = _NODE.unpack_from(raw, base + pointer)
                start = base + pointer + _NODE.size
                key = raw[start : start + key_bytes]
                start += key_bytes + (key_bytes % 2 if base else 0)
                if kind == _BRANCH:
                    branch.keys.append(key)
                    branch.children.append(size | flags << 32)
                elif flags & _ON_OTHER_PAGES:
                    leaf.setdefault(key, _Overflow(_PAGE_NUMBER.unpack_from(raw, start)[0], size))
                else:
                    leaf.setdefault(key, raw[start : start + size])
        return _Branch(branch.keys[1:], branch.children) if branch.children else leaf

    def _overflow(self, value: _Overflow) -> bytes:
        start = value.page * self._page_bytes + self._header_bytes
        [pages] = _OVERFLOW_PAGES.unpack(self._read(start - 4, _OVERFLOW_PAGES.size))
        if pages != (self._header_bytes + value.size - 1) // self._page_bytes + 1:
            raise PageError(f"page {value.page} is damaged")
        return self._read(start, value.size)

    def _read(self, offset: int, size: int) -> bytes:
        with suppress(OSError, OverflowError):
            if len(raw := os.pread(self._descriptor, size, offset)) == size:
                return raw
        raise PageError(f"page {offset // self._page_bytes} cannot be read")
