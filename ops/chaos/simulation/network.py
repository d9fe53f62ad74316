"""Connections that delay and split what they carry, and lose the rest when they break."""

from collections.abc import Callable
from functools import partial

from simvenue.actors.effects import Write
from simvenue.actors.runtime.post import Post
from simvenue.actors.signals import Closed, Connected, Drained, Opened, Read
from simvenue.codecs.framing import Framer
from simvenue.ops.chaos.simulation.clock import Clock, Lane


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


class Connection:
    """The venue's end. To the member it is a wire."""

    def __init__(
        self, clock: Clock, on_data: Callable[[bytes], None], on_end: Callable[[], None]
    ) -> None:
        self._clock = clock
        self._outbound = Pipe(clock, on_data, on_end)
        self._closing = False
        self._inbound = Pipe(clock, self._read, self._on_hang_up)
        self._early: list[Read] = []
        self._post: Post | None = None
        self.node = self.session = ""

    def send(self, data: bytes) -> None:
        self._inbound.send(data)

    def close(self) -> None:
        self._outbound.heard = False
        self._inbound.end()

    def accept(self, post: Post, node: str, opened: Opened, framer: Framer) -> None:
        self._post, self.node, self._opened, self._framer = post, node, opened, framer
        post.tell(node, opened)

    def admit(self, session: str) -> None:
        if self._post is None:
            return
        if not self._post.tell(session, Connected(self._opened.connection, self._opened.listener)):
            self.abort(f"the session {session} is down")
            return
        self.session = session
        for read in self._early:
            self._post.tell(session, read)

    def write(self, write: Write) -> None:
        self._outbound.send(write.data)
        if write.confirm and self._post is not None:
            self._post.tell(self.session, Drained(write.connection, write.confirm))

    def finish(self) -> None:
        """All that was written still arrives, unless the member hangs up first."""
        self._closing = True
        self._outbound.end()

    def abort(self, text: str) -> None:
        self._outbound.end(abruptly=self._inbound.heard)
        self._leave(text)

    def _on_hang_up(self) -> None:
        if self._closing:
            self._leave("the venue closed the connection", orderly=self._outbound.emptied)
        else:
            self.abort("the member hung up")

    def _leave(self, text: str, *, orderly: bool = False) -> None:
        post, self._post, self._inbound.heard = self._post, None, False
        if post is not None:
            for actor in (self.session, self.node):
                post.tell(actor, Closed(self._opened.connection, text, orderly))

    def _read(self, data: bytes) -> None:
        assert self._post is not None
        if self._closing:
            return
        read = Read(self._opened.connection, self._framer.feed(data), self._clock.now_ns)
        if not read.cut.frames:
            return
        if self.session or not self._early:
            self._post.tell(self.session or self.node, read)
        if not self.session:
            self._early.append(read)
