"""Loads aiohttp for a process that only serves."""

import os
from importlib import import_module

_AUTHORITIES = "SSL_CERT_FILE"


def load_without_authorities() -> None:
    """Its client would read every authority's certificate twice, in a tenth of a start's time."""
    before = os.environ.get(_AUTHORITIES)
    os.environ[_AUTHORITIES] = os.devnull
    try:
        import_module("aiohttp")
    finally:
        if before is None:
            del os.environ[_AUTHORITIES]
        else:
            os.environ[_AUTHORITIES] = before
