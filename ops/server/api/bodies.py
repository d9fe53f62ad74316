"""Reads a request's body, within bounds of size and time.

aiohttp's own decompression is off: what it does with bad data differs from release to release.
"""

import asyncio
import zlib

from aiohttp import web
from aiohttp.http import HttpProcessingError

from simvenue.ops.server.api.errors import BodyError

MAX_BODY_BYTES = 64 * 1024

_TOO_LARGE = f"the body is too large: the limit is {MAX_BODY_BYTES} bytes"
_GZIP, _ZLIB, _BARE = zlib.MAX_WBITS + 16, zlib.MAX_WBITS, -zlib.MAX_WBITS


async def read_body(request: web.Request, timeout_s: float) -> bytes:
    if not request.body_exists:
        return b""
    encoding = ",".join(request.headers.getall("Content-Encoding", [])).strip().lower()
    if encoding not in ("", "identity", "gzip", "deflate"):
        raise BodyError(415, f"Content-Encoding may be gzip or deflate, not {encoding!r}")
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise BodyError(413, _TOO_LARGE)
    try:
        async with asyncio.timeout(timeout_s):
            body = await request.read()
    except TimeoutError:
        raise BodyError(408, f"the body did not come within {timeout_s:g} s") from None
    except web.HTTPRequestEntityTooLarge:
        raise BodyError(413, _TOO_LARGE) from None
    except (HttpProcessingError, web.RequestPayloadError, OSError):
        raise BodyError(400, "the body is cut short, or its chunks are malformed") from None
    return _unpacked(body, encoding) if body and encoding in ("gzip", "deflate") else body


def _unpacked(body: bytes, encoding: str) -> bytes:
    """Many clients leave zlib's header, whose first byte ends in 8, off what they deflate."""
    unpacker = zlib.decompressobj(
        _GZIP if encoding == "gzip" else _ZLIB if body[0] & 0xF == zlib.DEFLATED else _BARE
    )
    try:
        unpacked = unpacker.decompress(body, MAX_BODY_BYTES + 1)
        if len(unpacked) > MAX_BODY_BYTES:
            raise BodyError(413, f"once unpacked, {_TOO_LARGE}")
        if unpacker.eof and not unpacker.unused_data:
            return unpacked
    except zlib.error:
        pass
    raise BodyError(400, f"Content-Encoding says {encoding}, but the body is not valid {encoding}")
