"""Whose logon a UTP Direct frame is."""

from simvenue.actors.logons import LogonReader, LogonRefusedError
from simvenue.actors.specs import ListenerSpec, VenueSpec
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.utp.codec import UtpCodec


class UtpLogonReader(LogonReader):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = UtpCodec(venue.catalogs)

    def session_of(self, frame: bytes) -> str:
        message = self._codec.decode(frame)
        if message.name != "logon":
            raise MalformedError("the first message must be a logon")
        user: str = message.fields["user"]
        if user not in self.sessions:
            text = f"unknown user {self.discretion.name(user)!a}"
            raise LogonRefusedError(text, self._codec.refusal("disabled", text))
        return user

    def user_of(self, frame: bytes) -> str:
        place = self._codec.utp.layouts["logon"].places.get("user", slice(0))
        return frame[place].decode("latin-1")

    def answer(self, text: str) -> bytes:
        return self._codec.refusal("wrong_type", text)
