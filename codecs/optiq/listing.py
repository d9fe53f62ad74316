"""What a frame does not say of its instrument: the symbol, and the decimals of its numbers."""

from collections.abc import Mapping
from functools import lru_cache

import msgspec

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.value import Value

LISTING = "optiq-instruments"  # its name in the catalogs' `own`


class Listing(Value, frozen=True):
    symbol: str
    price_decimals: int
    quantity_decimals: int
    partition: int | None = None


def listings(catalogs: Catalogs) -> Mapping[int, Listing]:
    """By symbol index."""
    return _decoded(catalogs.own.get(LISTING, b"{}"))


def partition_of(catalogs: Catalogs, symbol: str) -> int | None:
    return next((e.partition for e in listings(catalogs).values() if e.symbol == symbol), None)


@lru_cache(maxsize=4)
def _decoded(document: bytes) -> Mapping[int, Listing]:
    return msgspec.json.decode(document, type=dict[int, Listing])
