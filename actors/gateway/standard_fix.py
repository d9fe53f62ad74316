"""Whose logon a frame is at the standard gateway, where a session is a pair of CompIDs."""

from collections import defaultdict

from simvenue.actors.gateway.fix import FixLogonReader
from simvenue.actors.logons import LogonRefusedError
from simvenue.actors.specs import ListenerSpec, SessionSpec, VenueSpec
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS, Encoder, fields, reverse_route
from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.releases import RELEASES
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp, parse_timestamp
from simvenue.codecs.fix.tokens import first_values


class StandardLogonReader(FixLogonReader):
    def __init__(self, venue: VenueSpec, listener: ListenerSpec) -> None:
        super().__init__(venue, listener)
        self._by_sender = defaultdict[str, list[SessionSpec]](list)
        for session in sorted(venue.sessions.values(), key=lambda each: -len(each.fix.routing)):
            if session.endpoint == listener.endpoint:
                self._by_sender[session.user].append(session)

    def meant(self, frame: bytes = b"") -> str:
        addressed = self._addressed(first_values(frame))
        return addressed[0].name if addressed else super().meant(frame)

    def choose(self, session: SessionSpec, logon: dict[int, str]) -> SessionSpec:
        """Strangers get no answer. A member with the wrong version is told so."""
        if not (addressed := self._addressed(logon)):
            own = self._by_sender[session.user]
            if any(each.fix.venue_comp_id == logon.get(Tag.TargetCompID) for each in own):
                raise LogonRefusedError(
                    f"no session of {session.user} has its sub and location ids"
                )
            targets = (each.fix.venue_comp_id for each in own)
            wanted = " or ".join(map(repr, dict.fromkeys(targets)))
            given = self.quoted(logon, Tag.TargetCompID)
            raise LogonRefusedError(f"{session.user} gave the TargetCompID {given}, not {wanted}")
        begin_string = logon[Tag.BeginString]
        for each in addressed:
            if begin_string in RELEASES and each.fix.begin_string in ("", begin_string):
                # Built here once, or each session that logs on meanwhile would build it too.
                taken(RELEASES[begin_string], each.fix.dictionary)
                return each
        spoken = [each.fix.begin_string for each in addressed if each.fix.begin_string]
        given, wanted = self.quoted(logon, Tag.BeginString), " or ".join(spoken or RELEASES)
        text = f"{session.user} gave the BeginString {given}, not {wanted}"
        raise LogonRefusedError(text, _logout(addressed[0], logon, text))

    def _addressed(self, logon: dict[int, str]) -> list[SessionSpec]:
        sessions = self._by_sender.get(self.user_in(logon), ())
        return [each for each in sessions if is_addressed(each, logon)]


def is_addressed(session: SessionSpec, logon: dict[int, str]) -> bool:
    wanted = ((Tag.TargetCompID, session.fix.venue_comp_id), *session.fix.routing)
    return all(logon.get(tag) == value for tag, value in wanted)


def _logout(session: SessionSpec, logon: dict[int, str], text: str) -> bytes:
    """It is of no session's series. A reader has no clock, so it takes the member's."""
    encoder = Encoder(logon[Tag.BeginString], session.fix.venue_comp_id, session.user)
    sent_ns = parse_timestamp(logon.get(Tag.SendingTime, ""))
    if sent_ns is None:
        return b""
    route = reverse_route({tag: logon[tag] for tag in SESSION_ROUTING_TAGS if tag in logon})
    whole_seconds = format_timestamp(sent_ns).partition(".")[0]  # as FIX 4.1 has them
    return encoder.encode(MsgType.Logout, 1, whole_seconds, route + fields((Tag.Text, text)))
