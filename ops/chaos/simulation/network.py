"""Connections that delay and split what they carry, and lose the rest when they break."""

from collections.abc import Callable
from functools import partial

from simvenue.actors.effects import Datagrams, Write
from simvenue.actors.runtime.peer import Peer
from simvenue.actors.runtime.performer import Performer
from simvenue.actors.signals import Drained, Read
from simvenue.ops.chaos.simulation.clock import Clock, Lane

_FIRST_PORT = 40_001


class Pipe:
    """One direction."""

    def __init__(
        self, clock: Clock, on_data: Callable[[bytes], None], on_end: Callable[[], None]
    ) -> None:
        self._lane, self._random = Lane(clock), clock.random
        self._on_data, self._on_end = on_data, on_end
        self._ending = False
        self.heard = True  # its reader is still there
        self.emptied = False  # its reader has read it to the end
        self._broken = False

    def send(self, data: bytes) -> None:
        split = self._random.randrange(len(data)) if data and self._random.random() < 0.2 else 0
        for piece in () if self._ending else filter(None, (data[:split], data[split:])):
            self._lane.soon(partial(self._arrive, piece))

    def end(self, *, abruptly: bool = False) -> None:
        self._broken |= abruptly
        if not self._ending:
            self._ending = True
            self._lane.soon(self._hang_up)

    def _arrive(self, piece: bytes) -> None:
        if self.heard and self._broken and self._random.random() < 0.5:
            self._on_data(piece[: self._random.randrange(len(piece))])
            self._hang_up()
        elif self.heard:
            self._on_data(piece)

    def _hang_up(self) -> None:
        if self.heard:
            self.heard, self.emptied = False, not self._broken
            self._on_end()


class Connection(Peer):
    """The venue's end. To the member it is a wire."""

    def __init__(
        self,
        performer: Performer,
        listener: str,
        clock: Clock,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> None:
        super().__init__(performer, listener)
        self._clock = clock
        self._outbound = Pipe(clock, on_data, on_end)
        self._closing = False
        self._inbound = Pipe(clock, self._read, self._on_hang_up)

    def send(self, data: bytes) -> None:
        self._inbound.send(data)

    def close(self) -> None:
        self._outbound.heard = False
        self._inbound.end()

    def write(self, write: Write) -> None:
        self._outbound.send(write.data)
        if write.confirm:
            self._post.tell(self.session, Drained(write.connection, write.confirm))

    def finish(self) -> None:
        """All that was written still arrives, unless the member hangs up first."""
        self._closing = True
        self._outbound.end()

    def abort(self, text: str) -> None:
        self._outbound.end(abruptly=self._inbound.heard)
        self._inbound.heard = False
        self._report_end(text)

    def _on_hang_up(self) -> None:
        if self._closing:
            self._report_end("the venue closed the connection", orderly=self._outbound.emptied)
        else:
            self.abort("the member hung up")

    def _read(self, data: bytes) -> None:
        if not self._closing and (cut := self._framer.feed(data)).frames:
            self._pass_on(Read(self.number, cut, self._clock.now_ns))


class Ports:
    """For datagrams. Each port gets its own in order, and with delays of its own."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._open: dict[int, tuple[Lane, Callable[[bytes], None]]] = {}

    def open(self, on_packet: Callable[[bytes], None]) -> int:
        port = _FIRST_PORT + len(self._open)
        self._open[port] = Lane(self._clock), on_packet
        return port

    def send(self, datagrams: Datagrams) -> None:
        lane, on_packet = self._open[datagrams.port]
        for packet in datagrams.packets:
            lane.soon(partial(on_packet, packet))
