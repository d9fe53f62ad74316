"""What is read of a connection's first frame, and what the journal keeps of it."""

from abc import ABC, abstractmethod

from simvenue.actors.specs import ListenerSpec, VenueSpec
from simvenue.codecs.discretion import HIDDEN


class Logons:
    """The journal keeps no password, and little of a logon that is refused."""

    def __init__(self, venue: VenueSpec, protocol: str) -> None:
        self.protocol, self.discretion = protocol, venue.discretion
        self._secrets = venue.protocols[protocol].secrets(venue.catalogs)

    def accepted(self, frame: bytes) -> bytes:
        return self._secrets.accepted_logon(frame, self.discretion)

    def refused(self, frame: bytes) -> bytes:
        """Any first frame of a connection, whether or not it is a logon."""
        return self._secrets.refused_logon(frame, self.discretion)

    def refusal(self, frame: bytes) -> bytes:
        return self._secrets.answer_to_refused(frame, self.discretion)


class LogonRefusedError(Exception):
    """The first frame does not lead to a session. `answer` is the protocol's refusal, if any."""

    def __init__(self, text: str, answer: bytes = b"") -> None:
        super().__init__(text)
        self.answer = answer


class LogonReader(ABC):
    """Tells a gateway whose logon a first frame is. Each protocol has a subclass."""

    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        sessions = venue.sessions.values()
        self.sessions = {each.user: each for each in sessions if each.endpoint == listener.endpoint}
        self.logons = Logons(venue, listener.protocol)
        self.discretion = venue.discretion

    @abstractmethod
    def session_of(self, frame: bytes) -> str:
        """The session's name. Raises LogonRefusedError or MalformedError."""

    def meant(self, frame: bytes = b"") -> str:
        """The session that a refused connection was most likely meant for, or blank."""
        if len(self.sessions) == 1:
            return next(iter(self.sessions.values())).name
        user = self.discretion.known(self.user_of(frame)).removesuffix(HIDDEN)
        return self.sessions[user].name if user in self.sessions else ""

    def user_of(self, frame: bytes) -> str:
        """As far as the frame can be read."""
        return ""

    def answer(self, text: str) -> bytes:
        """To a first frame that is malformed in this way."""
        return b""

    def essence(self, frame: bytes) -> bytes:
        """By which a frame that crashed the node is known again."""
        return frame
