"""What the clients share: a socket with a reading thread, and waiting for what it brings."""

import contextlib
import select
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Literal, Self, TypeVar

from simvenue.codecs.framing import Framer
from simvenue.ops.clients.tls import READ_BYTES, Tls, Tunnel, context_for
from simvenue.ops.members.base import Output
from simvenue.ops.members.reports import Report

T = TypeVar("T")

SideName = Literal["buy", "sell"]

_TICK_MS = 100


class ClientError(Exception):
    """The venue cannot be reached, hung up, or did not answer in time."""


class RefusedError(ClientError):
    """The venue refused a logon or a start. `reason` is its code, or for FIX its text."""

    def __init__(self, reason: int | str) -> None:
        super().__init__(f"refused: {reason}")
        self.reason = reason


class Line:
    """One connection. Its two callbacks run on its thread, with the client's lock held."""

    def __init__(
        self,
        client: "Client",
        port: int,
        framer: Framer,
        on_frame: Callable[["Line", bytes], None],
        on_tick: Callable[["Line"], None] = lambda _: None,
    ) -> None:
        self._changed, self._on_frame, self._on_tick = client.changed, on_frame, on_tick
        try:
            self._socket = socket.create_connection((client.host, port), client.timeout_s)
        except OSError as error:
            raise ClientError(f"cannot connect to port {port}: {error}") from None
        try:
            self._tunnel = client.tls and Tunnel(self._socket, client.tls, client.host)
        except OSError as error:
            self._socket.close()
            raise ClientError(f"no TLS with port {port}: {error}") from None
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.open = True
        threading.Thread(target=self._read, args=(framer,), daemon=True).start()

    def send(self, frame: bytes) -> None:
        """A broken connection shows in `open`, and not here."""
        with contextlib.suppress(OSError), self._changed:
            self._socket.sendall(self._tunnel.encrypt(frame) if self._tunnel else frame)

    def answer(self, output: Output) -> Iterator[Report]:
        """Send a member's replies, and pass on its reports."""
        for each in output:
            if isinstance(each, bytes):
                self.send(each)
            else:
                yield each

    def close(self) -> None:
        self.open = False
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def has_input(self) -> bool:
        """With the client's lock held: whether anything has come that is not yet dealt with."""
        try:
            self._socket.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
        except BlockingIOError:
            return False
        except OSError:
            pass
        return self.open

    def _read(self, framer: Framer) -> None:
        readable = select.poll()
        readable.register(self._socket, select.POLLIN)
        try:
            with contextlib.suppress(OSError):
                while self.open:
                    has_input = readable.poll(_TICK_MS)
                    with self._changed:  # input is taken only under the lock
                        if has_input:
                            self._take(framer)
                            self._changed.notify_all()
                        if self.open:
                            self._on_tick(self)
        finally:
            with self._changed:
                self.open = False
                self._socket.close()
                self._changed.notify_all()

    def _take(self, framer: Framer) -> None:
        data = self._socket.recv(READ_BYTES)
        cut = framer.feed(self._tunnel.decrypt(data) if self._tunnel else data)
        for frame in cut.frames:
            if self.open:
                self._on_frame(self, frame)
        if cut.fatal or not data:
            self.close()


class Client(ABC):
    def __init__(self, host: str, timeout_s: float, tls: Tls = False) -> None:
        self.host, self.timeout_s = host, timeout_s
        try:
            self.tls = context_for(tls)
        except OSError as error:
            raise ClientError(f"cannot read a certificate to trust in {tls}: {error}") from None
        self.changed = threading.Condition()
        self.notices: list[str] = []  # what the venue has said of dropped and pruned messages

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None:
        """Drop the connection, without a word."""

    def wait(self, condition: Callable[[], T | None], line: Line | None = None) -> T:
        """Block until the condition gives something true, or the line closes first."""
        with self.changed:
            self.changed.wait_for(lambda: condition() or (line and not line.open), self.timeout_s)
            if result := condition():
                return result
        raise ClientError("the venue hung up" if line and not line.open else "no answer in time")


class LineClient(Client):
    """One connection at a time, as in every protocol but MMTP."""

    def __init__(self, host: str, timeout_s: float, tls: Tls = False) -> None:
        super().__init__(host, timeout_s, tls)
        self.line: Line | None = None

    def close(self) -> None:
        if self.line is not None:
            self.line.close()

    def _require_line(self) -> Line:
        if self.line is None:
            raise ClientError("not connected")
        return self.line
