"""TLS between a socket and a protocol. Everything here runs on the event loop.

The loop's own TLS hides a connection until its handshake is over, so nothing could count it among
those awaiting a logon. It also has no `write_eof`, and leaves the socket's buffer out of its size.
"""

import asyncio
import contextlib
import ssl
from collections.abc import Callable
from typing import Any, cast

_RECORD_BYTES = 16 * 1024


class TlsLayer(asyncio.Protocol, asyncio.Transport):
    """To the socket a protocol, and to `inner` a transport from the moment of the accept.

    Whoever owns `inner` bounds the handshake, and ends the connection when told that it `failed`.
    """

    def __init__(
        self, context: ssl.SSLContext, inner: asyncio.Protocol, failed: Callable[[str], None]
    ) -> None:
        super().__init__()
        self._inner, self._failed = inner, failed
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._incoming, self._outgoing, server_side=True)
        self._established = False
        self._ended = False

    # From the socket

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._socket = cast(asyncio.Transport, transport)
        self._inner.connection_made(self)

    def data_received(self, data: bytes) -> None:
        if self._ended:
            return
        self._incoming.write(data)
        pieces, goodbye, failure = [], False, ""
        try:
            if not self._established:
                self._tls.do_handshake()
                self._established = True
            while piece := self._tls.read(_RECORD_BYTES):
                pieces.append(piece)
            goodbye = True
        except ssl.SSLWantReadError:
            pass
        except ssl.SSLError as error:
            cause = (error.reason or "unknown cause").lower().replace("_", " ")
            failure = f"{'TLS' if self._established else 'the TLS handshake'} failed: {cause}"
            self._ended = True
        self._flush()
        if pieces:
            self._inner.data_received(b"".join(pieces))
        if failure:
            self._failed(failure)
        elif goodbye:
            self.close()

    def eof_received(self) -> None:
        self._inner.eof_received()

    def connection_lost(self, error: Exception | None) -> None:
        self._ended = True
        self._inner.connection_lost(error)

    def pause_writing(self) -> None:
        self._inner.pause_writing()

    def resume_writing(self) -> None:
        self._inner.resume_writing()

    # From the inner protocol

    def write(self, data: "bytes | bytearray | memoryview[Any]") -> None:
        """Nothing is ever sent in the clear: without a handshake, the data is dropped."""
        if data and self._established and not self._ended:
            self._tls.write(data)
            self._flush()

    def write_eof(self) -> None:
        self._say_goodbye()
        self._socket.write_eof()

    def close(self) -> None:
        self._say_goodbye()
        self._socket.close()

    def abort(self) -> None:
        self._ended = True
        self._socket.abort()

    def is_closing(self) -> bool:
        return self._socket.is_closing()

    def pause_reading(self) -> None:
        self._socket.pause_reading()

    def resume_reading(self) -> None:
        self._socket.resume_reading()

    def get_write_buffer_size(self) -> int:
        return self._socket.get_write_buffer_size()

    def get_extra_info(self, name: str, default: Any = None) -> Any:
        if name == "sslcontext":
            return self._tls.context
        return self._socket.get_extra_info(name, default)

    def _say_goodbye(self) -> None:
        if self._established and not self._ended:
            with contextlib.suppress(ssl.SSLError):  # it would go on to await the peer's
                self._tls.unwrap()
            self._flush()
        self._ended = True

    def _flush(self) -> None:
        if (data := self._outgoing.read()) and not self._socket.is_closing():
            self._socket.write(data)
