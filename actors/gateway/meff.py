"""Whose logon a frame is, at MEFF."""

from simvenue.actors.gateway.fix import FixLogonReader
from simvenue.actors.logons import LogonReader
from simvenue.actors.specs import ListenerSpec, VenueSpec
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.meff.codec import MeffCodec


class MeffFixLogonReader(FixLogonReader):
    named_by = "SenderCompID and SenderSubID"

    def user_in(self, fields: dict[int, str]) -> str:
        if Tag.SenderSubID in fields:
            return fields.get(Tag.SenderCompID, "") + fields[Tag.SenderSubID]
        return fields.get(Tag.Username, "")

    def _shown_user(self, fields: dict[int, str]) -> str:
        """Username and Password are easily swapped."""
        known = self.discretion.known(fields.get(Tag.Username, ""))
        return super()._shown_user(fields) if Tag.SenderSubID in fields else known


class MeffBinaryLogonReader(LogonReader):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = MeffCodec(venue.catalogs)

    def session_of(self, frame: bytes) -> str:
        message = self._codec.decode(frame)
        if message.name != "logon":
            raise MalformedError("the first message must be a logon")
        session = self.sessions.get(message.fields["username"])
        if session is None:
            user = self.discretion.known(message.fields["username"])
            raise MalformedError(f"unknown user {user!a}")
        return session.name

    def user_of(self, frame: bytes) -> str:
        place = self._codec.meff.layouts["logon"].places.get("username", slice(0))
        return frame[place].decode("latin-1")

    def answer(self, text: str) -> bytes:
        return self._codec.farewell("credentials")

    def essence(self, frame: bytes) -> bytes:
        return self._codec.without_secrets(frame)
