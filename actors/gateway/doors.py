"""What a gateway needs to know of each protocol: where a frame ends, and whose logon it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from simvenue.actors.logons import Logons
from simvenue.actors.specs import ListenerSpec, Protocol, VenueSpec
from simvenue.codecs.discretion import HIDDEN
from simvenue.codecs.fix import tokens
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.framing import Framer
from simvenue.codecs.meff import codec as meff
from simvenue.codecs.mmtp import codec as mmtp
from simvenue.codecs.utp import codec as utp

# Each is given the largest frame allowed.
FRAMERS: dict[Protocol, Callable[[int], Framer]] = {
    Protocol.FIX: FixFramer,
    Protocol.MMTP: mmtp.framer,
    Protocol.UTP: utp.framer,
    Protocol.MEFF_FIX: FixFramer,
    Protocol.MEFF_MD: FixFramer,
    Protocol.MEFF_BINARY: meff.framer,
}


class StrangerError(Exception):
    """The first frame does not lead to a session. `answer` is the protocol's refusal, if any."""

    def __init__(self, text: str, answer: bytes = b"") -> None:
        super().__init__(text)
        self.answer = answer


class Door(ABC):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        sessions = venue.sessions.values()
        self.sessions = {each.user: each for each in sessions if each.endpoint == listener.endpoint}
        self.logons = Logons(venue, listener.protocol)
        self._discretion = venue.discretion

    def identify(self, frame: bytes) -> str:
        """The session's name, or StrangerError."""
        try:
            return self._session_of(frame)
        except MalformedError as error:
            raise self.malformed(str(error)) from None

    @abstractmethod
    def _session_of(self, frame: bytes) -> str: ...

    def meant(self, frame: bytes = b"") -> str:
        """The session that a refused connection was most likely meant for, or blank."""
        if len(self.sessions) == 1:
            return next(iter(self.sessions.values())).name
        user = self._discretion.known(self._user_of(frame)).removesuffix(HIDDEN)
        return self.sessions[user].name if user in self.sessions else ""

    def _user_of(self, frame: bytes) -> str:
        """As far as the frame can be read."""
        return ""

    def malformed(self, text: str) -> StrangerError:
        return StrangerError(text)

    def essence(self, frame: bytes) -> bytes:
        """By which a frame that crashed the node is known again."""
        return frame


class _FixDoor(Door):
    named_by = "SenderCompID"

    def user_in(self, fields: dict[int, str]) -> str:
        return fields.get(49, "")

    def _user_of(self, frame: bytes) -> str:
        return self.user_in(tokens.first_values(frame))

    def _session_of(self, frame: bytes) -> str:
        fields = tokens.first_values(frame)

        def quoted(tag: int) -> str:
            return ascii(self._discretion.name(fields.get(tag, "")))

        if fields.get(35) != "A":
            raise StrangerError(f"the first message is of type {quoted(35)}, not a Logon")
        session = self.sessions.get(self.user_in(fields))
        if session is None:
            user = ascii(self._shown_user(fields))
            raise StrangerError(f"no session has the {self.named_by} {user}")
        for tag, name, wanted in (
            (56, "TargetCompID", session.fix.venue_comp_id),
            (8, "BeginString", session.fix.begin_string),
        ):
            if fields.get(tag) != wanted:
                raise StrangerError(f"{session.name} gave the {name} {quoted(tag)}, not {wanted!r}")
        return session.name

    def _shown_user(self, fields: dict[int, str]) -> str:
        return self._discretion.name(self.user_in(fields))

    def essence(self, frame: bytes) -> bytes:
        return tokens.essence(frame)


class _MeffFixDoor(_FixDoor):
    named_by = "SenderCompID and SenderSubID"

    def user_in(self, fields: dict[int, str]) -> str:
        return fields.get(49, "") + fields[50] if 50 in fields else fields.get(553, "")

    def _shown_user(self, fields: dict[int, str]) -> str:
        """Username and Password are easily swapped."""
        known = self._discretion.known(fields.get(553, ""))
        return super()._shown_user(fields) if 50 in fields else known


class _MmtpDoor(Door):
    """The port names the session, which then judges the logon."""

    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = mmtp.MmtpCodec(venue.catalogs)

    def _session_of(self, frame: bytes) -> str:
        name = self._codec.decode(frame).name
        if name != "CONX-REQ":
            raise self._error("out_of_context", f"the first primitive is {name}, not CONX-REQ")
        [session] = self.sessions
        return session

    def malformed(self, text: str) -> StrangerError:
        return self._error("invalid_field", text)

    def essence(self, frame: bytes) -> bytes:
        return self._codec.without_secrets(frame)

    def _error(self, name: str, text: str) -> StrangerError:
        code = self._codec.mmtp.code("error", name)
        return StrangerError(text, self._codec.encode("ERR-IND", error=code))


class _UtpDoor(Door):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = utp.UtpCodec(venue.catalogs)

    def _session_of(self, frame: bytes) -> str:
        message = self._codec.decode(frame)
        if message.name != "logon":
            raise self.malformed("the first message must be a logon")
        user: str = message.fields["user"]
        if user not in self.sessions:
            text = f"unknown user {self._discretion.name(user)!a}"
            raise StrangerError(text, self._codec.refusal("disabled", text))
        return user

    def _user_of(self, frame: bytes) -> str:
        place = self._codec.utp.layouts["logon"].places.get("user", slice(0))
        return frame[place].decode("latin-1")

    def malformed(self, text: str) -> StrangerError:
        return StrangerError(text, self._codec.refusal("wrong_type", text))


class _MeffBinaryDoor(Door):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = meff.MeffCodec(venue.catalogs)

    def _session_of(self, frame: bytes) -> str:
        message = self._codec.decode(frame)
        if message.name != "logon":
            raise self.malformed("the first message must be a logon")
        session = self.sessions.get(message.fields["username"])
        if session is None:
            user = self._discretion.known(message.fields["username"])
            raise self.malformed(f"unknown user {user!a}")
        return session.name

    def _user_of(self, frame: bytes) -> str:
        place = self._codec.meff.layouts["logon"].places.get("username", slice(0))
        return frame[place].decode("latin-1")

    def malformed(self, text: str) -> StrangerError:
        return StrangerError(text, self._codec.farewell("credentials"))

    def essence(self, frame: bytes) -> bytes:
        return self._codec.without_secrets(frame)


_DOORS: dict[Protocol, Callable[[VenueSpec, ListenerSpec], Door]] = {
    Protocol.FIX: _FixDoor,
    Protocol.MMTP: _MmtpDoor,
    Protocol.UTP: _UtpDoor,
    Protocol.MEFF_FIX: _MeffFixDoor,
    Protocol.MEFF_MD: _MeffFixDoor,
    Protocol.MEFF_BINARY: _MeffBinaryDoor,
}


def door_of(venue: VenueSpec, listener: str) -> Door:
    spec = venue.listeners[listener]
    return _DOORS[spec.protocol](venue, spec)
