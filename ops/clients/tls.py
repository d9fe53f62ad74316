"""Whom a client trusts, and TLS over a socket that stays free to be peeked at."""

import contextlib
import os
import socket
import ssl
from pathlib import Path

from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.trust import pinned_to

Tls = bool | str | os.PathLike[str] | ssl.SSLContext
READ_BYTES = 1 << 16


def context_for(tls: Tls) -> ssl.SSLContext | None:
    """True trusts the system's authorities, a file its own, and a data folder its venue alone."""
    if isinstance(tls, ssl.SSLContext):
        return tls
    if isinstance(tls, bool):
        return ssl.create_default_context() if tls else None
    if (path := Path(tls)).is_dir():
        return pinned_to(DataFolder(path).certificate_file.read_text())
    context = ssl.create_default_context(cafile=path)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT  # which refuses most self-made certificates
    return context


class Tunnel:
    """Its handshake is done once it is made. Only one thread at a time may use it."""

    def __init__(self, connection: socket.socket, context: ssl.SSLContext, host: str) -> None:
        self._in, self._out = ssl.MemoryBIO(), ssl.MemoryBIO()
        self._tls = context.wrap_bio(self._in, self._out, server_hostname=host)
        while True:
            try:
                self._tls.do_handshake()
                return
            except ssl.SSLWantReadError:
                pass
            finally:
                with contextlib.suppress(OSError):  # which the next read shows
                    connection.sendall(self._out.read())
            if not (data := connection.recv(READ_BYTES)):
                raise ConnectionError("it hung up in the TLS handshake; does the venue have TLS?")
            self._in.write(data)

    def encrypt(self, data: bytes) -> bytes:
        self._tls.write(data)
        return self._out.read()

    def decrypt(self, data: bytes) -> bytes:
        self._in.write(data)
        pieces = []
        with contextlib.suppress(ssl.SSLWantReadError, ssl.SSLZeroReturnError):
            while piece := self._tls.read(READ_BYTES):
                pieces.append(piece)
        return b"".join(pieces)
