"""A member's connection as the actors see it, over a real socket or a simulated one."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from simvenue.actors.effects import Write
from simvenue.actors.signals import Closed, Connected, Opened, Read

if TYPE_CHECKING:
    from simvenue.actors.runtime.performer import Performer

RESET_TEXT = "the venue reset the connection"


class Peer(ABC):
    """Its first read goes to a gateway node. Once that has admitted it, all go to the session."""

    def __init__(self, performer: "Performer", listener: str) -> None:
        venue = performer.venue
        self.number, self.listener = next(performer.connection_numbers), listener
        self.node = self.session = ""
        self._performer, self._post = performer, performer.post
        protocol = venue.protocols[venue.listeners[listener].protocol]
        self._framer = protocol.framer(venue.limits.max_frame_bytes)
        self._early: list[Read] = []  # read before the admission

    @abstractmethod
    def write(self, write: Write) -> None: ...

    @abstractmethod
    def finish(self) -> None:
        """Close the venue's side, behind all that has been written."""

    @abstractmethod
    def abort(self, text: str) -> None: ...

    def reset(self) -> None:
        """End it by RST. What has just been written may be lost."""
        self.abort(RESET_TEXT)

    def open(self, address: str, *, welcome: bool) -> None:
        node = self._performer.serving.get(self.listener)
        if node is None or not welcome:
            self.abort("the gateway takes no connections now")
            return
        self.node, self._performer.peers[self.number] = node, self
        self._post.tell(node, Opened(self.number, self.listener, address))

    def admit(self, session: str) -> None:
        if not self._post.tell(session, Connected(self.number, self.listener)):
            self.abort(f"the session {session} is down")
            return
        self.session, early, self._early = session, self._early, []
        for read in early:
            self._post.tell(session, read)

    def _pass_on(self, read: Read) -> None:
        if self.session or not self._early:
            self._post.tell(self.session or self.node, read)
        if not self.session:
            self._early.append(read)

    def _report_end(self, text: str, *, orderly: bool = False) -> None:
        if self._performer.peers.pop(self.number, None):
            for actor in (self.session, self.node):
                self._post.tell(actor, Closed(self.number, text, orderly))
