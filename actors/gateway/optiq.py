"""Whose Logon an Optiq frame is. Anything but a readable Logon gets no answer."""

from contextlib import suppress

from simvenue.actors.logons import LogonReader, LogonRefusedError
from simvenue.actors.optiq.specs import EXCHANGE_ID, login_of
from simvenue.actors.specs import ListenerSpec, VenueSpec
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.values import LogonRejectCode


class OptiqLogonReader(LogonReader):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._catalogs = venue.catalogs
        logins = map(login_of, self.sessions.values())
        self._names = {(each.access, each.partition): each.session for each in logins}

    def session_of(self, frame: bytes) -> str:
        message = oeg_codec(self._catalogs).decode(frame)
        if message.name != "Logon":
            raise MalformedError("the first message must be a Logon")
        access, partition = message.fields["logicalAccessID"], message.fields["oEPartitionID"]
        if access is None or partition is None:
            text = "the Logon lacks its logicalAccessID or its oEPartitionID"
            raise LogonRefusedError(text, self._refusal(LogonRejectCode.BAD_FORMAT))
        if (access, partition) not in self._names:
            text = f"this port has no logical access {access} on partition {partition}"
            raise LogonRefusedError(text, self._refusal(LogonRejectCode.UNKNOWN_ID))
        return self._names[access, partition]

    def user_of(self, frame: bytes) -> str:
        with suppress(MalformedError):
            access = oeg_codec(self._catalogs).decode(frame).fields.get("logicalAccessID")
            return next((name for (each, _), name in self._names.items() if each == access), "")
        return ""

    def _refusal(self, code: LogonRejectCode) -> bytes:
        return oeg_codec(self._catalogs).encode(
            "LogonReject",
            exchangeID=EXCHANGE_ID,
            logonRejectCode=code,
            lastClMsgSeqNum=0,
            lastMsgSeqNum=0,
        )
