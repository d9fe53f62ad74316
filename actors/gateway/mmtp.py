"""Whose logon an MMTP frame is."""

from simvenue.actors.logons import LogonReader, LogonRefusedError
from simvenue.actors.specs import ListenerSpec, VenueSpec
from simvenue.codecs.mmtp.codec import MmtpCodec


class MmtpLogonReader(LogonReader):
    """The port names the session, which then judges the logon."""

    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._codec = MmtpCodec(venue.catalogs)

    def session_of(self, frame: bytes) -> str:
        name = self._codec.decode(frame).name
        if name != "CONX-REQ":
            text = f"the first primitive is {name}, not CONX-REQ"
            raise LogonRefusedError(text, self._error("out_of_context"))
        [session] = self.sessions
        return session

    def answer(self, text: str) -> bytes:
        return self._error("invalid_field")

    def essence(self, frame: bytes) -> bytes:
        return self._codec.without_secrets(frame)

    def _error(self, name: str) -> bytes:
        return self._codec.encode("ERR-IND", error=self._codec.mmtp.code("error", name))
