"""One member's socket. Everything here runs on the event loop."""

import asyncio
import contextlib
import fcntl
import socket
import struct
import sys
import termios
import time
from collections.abc import Callable
from typing import cast

from simvenue.actors.effects import Write
from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.peer import RESET_TEXT, Peer
from simvenue.actors.runtime.performer import Performer
from simvenue.actors.signals import Drained, Read
from simvenue.codecs.framing import Cut
from simvenue.codecs.instants import SECOND_NS

# Reading pauses while this much awaits the session's commit, or this much awaits the member.
MAX_UNHANDLED_BYTES = 256 * 1024
MAX_UNSENT_BYTES = 4 * 1024 * 1024

_FRAMES_PER_READ = 200
_RESUME_CHECK_S = 0.005
_BEFORE_RESET_S = 0.02  # for the last write to leave
_NO_LINGER = struct.pack("ii", 1, 0)  # which makes a close send RST
_LINGER_NS = 2 * SECOND_NS


class Connection(Peer, asyncio.Protocol):
    def __init__(
        self,
        performer: Performer,
        listener: str,
        clock: Clock,
        is_welcome: Callable[[], bool],
        reading: Callable[[], None],
    ) -> None:
        super().__init__(performer, listener)
        self._clock, self._is_welcome, self._reading = clock, is_welcome, reading
        self._unhandled_bytes = 0
        self._confirms: list[int] = []
        self._writable = True
        self._paused = False
        self._polling = False
        self._deaf = False  # input is thrown away
        self._closing = False
        self._orderly = False
        self._written_bytes = 0
        self._taken_bytes = 0
        self._progress_ns = time.monotonic_ns()
        self._ending = "the member closed the connection"

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.open(f"{host}:{port}", welcome=self._is_welcome())

    def data_received(self, data: bytes) -> None:
        if self._deaf:
            return
        self._reading()
        cut, now = self._framer.feed(data), self._clock.read()
        self._deaf = bool(cut.fatal)
        for piece in _pieces(cut):
            self._pass_on(Read(self.number, piece, *now))
        self._unhandled_bytes += sum(map(len, cut.frames))
        if not self._paused and self._must_pause():
            self._paused = True
            self._transport.pause_reading()
            if not self._polling:
                self._resume_soon()

    def tls_failed(self, text: str) -> None:
        if self.session or self._early:
            self.abort(text)
        else:  # the gateway refuses it, and records why
            self._post.tell(self.node, Read(self.number, Cut((), fatal=text), *self._clock.read()))

    def eof_received(self) -> None:
        self._orderly = self._closing and self._all_acknowledged()

    def connection_lost(self, error: Exception | None) -> None:
        self._report_end(self._ending, orderly=self._orderly and not error)

    def pause_writing(self) -> None:
        self._writable = False

    def resume_writing(self) -> None:
        self._writable = True
        self._confirm()

    def write(self, write: Write) -> None:
        if self._closing or self._transport.is_closing():
            return
        if write.data:
            self._written_bytes += len(write.data)
            self._transport.write(write.data)
        if write.confirm:
            self._confirms.append(write.confirm)
            self._confirm()
        self._unhandled_bytes -= write.handled_bytes
        self._resume()

    def finish(self) -> None:
        """Our side only. To close with unread input would reset, and lose our last message."""
        if self._closing or self._transport.is_closing():
            return
        self._closing = self._deaf = True
        self._ending = "the venue closed the connection"
        self._progress_ns = time.monotonic_ns()
        if not self._written_bytes:
            self._transport.close()
            return
        self._transport.write_eof()
        self._resume()

    def reset(self) -> None:
        if self._closing or self._transport.is_closing():
            return
        self._closing = self._deaf = True
        self._progress_ns = time.monotonic_ns()
        own = self._transport.get_extra_info("socket")
        with contextlib.suppress(OSError):
            own.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
        asyncio.get_running_loop().call_later(_BEFORE_RESET_S, self.abort, RESET_TEXT)

    def abort(self, text: str) -> None:
        self._closing = self._deaf = True
        self._ending = text
        self._transport.abort()

    def check_progress(self, now_ns: int, slow_reader_ns: int) -> None:
        unsent = self._transport.get_write_buffer_size()
        # TLS adds bytes to each write, so this falls while a member reads nothing.
        before, self._taken_bytes = self._taken_bytes, self._written_bytes - unsent
        if self._taken_bytes > before or not (unsent or self._closing):
            self._progress_ns = now_ns
        elif unsent and now_ns - self._progress_ns > slow_reader_ns:
            self.abort(f"the member read nothing for {slow_reader_ns / SECOND_NS:g} s")
        elif not unsent and now_ns - self._progress_ns > _LINGER_NS:
            self._transport.close()

    def _all_acknowledged(self) -> bool:
        """By the member's machine, apart from our own end of the stream. Only Linux tells."""
        unacknowledged = bytes(4)
        with contextlib.suppress(OSError, ValueError):
            descriptor = self._transport.get_extra_info("socket").fileno()
            unacknowledged = fcntl.ioctl(descriptor, termios.TIOCOUTQ, unacknowledged)
        unsent = self._transport.get_write_buffer_size()
        return not unsent and int.from_bytes(unacknowledged, sys.byteorder) <= 1

    def _confirm(self) -> None:
        if self._writable and self._confirms:
            self._post.tell(self.session, Drained(self.number, sum(self._confirms)))
            self._confirms = []

    def _must_pause(self) -> bool:
        return not self._closing and (
            self._unhandled_bytes > MAX_UNHANDLED_BYTES
            or self._post.congested
            or self._transport.get_write_buffer_size() > MAX_UNSENT_BYTES
        )

    def _resume(self) -> None:
        if self._paused and not self._must_pause() and not self._transport.is_closing():
            self._paused = False
            self._transport.resume_reading()

    def _resume_soon(self) -> None:
        self._resume()
        self._polling = self._paused and not self._transport.is_closing()
        if self._polling:
            asyncio.get_running_loop().call_later(_RESUME_CHECK_S, self._resume_soon)


def _pieces(cut: Cut) -> list[Cut]:
    """Short enough that one member's burst does not make one long step."""
    if len(cut.frames) <= _FRAMES_PER_READ:
        return [cut] if cut.frames or cut.garbled or cut.fatal else []
    starts = range(0, len(cut.frames), _FRAMES_PER_READ)
    pieces = [Cut(cut.frames[start : start + _FRAMES_PER_READ]) for start in starts]
    pieces[-1] = Cut(pieces[-1].frames, cut.garbled, cut.fatal)
    return pieces
