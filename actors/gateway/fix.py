"""Whose logon a FIX frame is."""

from simvenue.actors.logons import LogonReader, LogonRefusedError
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fix import tokens
from simvenue.codecs.fix.logons import discretion_for
from simvenue.codecs.fix.tags import MsgType, Tag


class FixLogonReader(LogonReader):
    named_by = "SenderCompID"

    def user_in(self, fields: dict[int, str]) -> str:
        return fields.get(Tag.SenderCompID, "")

    def user_of(self, frame: bytes) -> str:
        return self.user_in(tokens.first_values(frame))

    def session_of(self, frame: bytes) -> str:
        fields = tokens.first_values(frame)
        if fields.get(Tag.MsgType) != MsgType.Logon:
            kind = self.quoted(fields, Tag.MsgType)
            raise LogonRefusedError(f"the first message is of type {kind}, not a Logon")
        session = self.sessions.get(self.user_in(fields))
        if session is None:
            user = ascii(self._shown_user(fields))
            raise LogonRefusedError(f"no session has the {self.named_by} {user}")
        return self.choose(session, fields).name

    def choose(self, session: SessionSpec, logon: dict[int, str]) -> SessionSpec:
        """The logon has this session's user. Raises LogonRefusedError."""
        for tag, name, wanted in (
            (Tag.TargetCompID, "TargetCompID", session.fix.venue_comp_id),
            (Tag.BeginString, "BeginString", session.fix.begin_string),
        ):
            if logon.get(tag) != wanted:
                text = f"{session.name} gave the {name} {self.quoted(logon, tag)}, not {wanted!r}"
                raise LogonRefusedError(text)
        return session

    def quoted(self, fields: dict[int, str], tag: int) -> str:
        return ascii(discretion_for(fields, self.discretion).name(fields.get(tag, "")))

    def _shown_user(self, fields: dict[int, str]) -> str:
        return discretion_for(fields, self.discretion).name(self.user_in(fields))

    def essence(self, frame: bytes) -> bytes:
        return tokens.essence(frame)
