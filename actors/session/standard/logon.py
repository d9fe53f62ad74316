"""The standard gateway's Logon, which also settles the version for a series of numbers."""

from collections.abc import Iterator

from msgspec.structs import replace

from simvenue.actors.session.fix import checks
from simvenue.actors.session.fix.repeating_logon import RepeatingLogon
from simvenue.codecs.discretion import HIDDEN
from simvenue.codecs.events.session import VersionChosen
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.fields import SECRET_TAGS, label, tags_named
from simvenue.codecs.fix.standard.releases import FIX50_SP2, version_objection
from simvenue.codecs.fix.tags import MsgType, Tag

_LEAST_MESSAGE_BYTES = 512
_ANSWERED_TAGS = tags_named("""
    EncryptMethod HeartBtInt NextExpectedMsgSeqNum DefaultApplVerID MaxMessageSize
""")


class StandardLogon(RepeatingLogon):
    max_message_bytes = 0  # that the member takes, if its Logon says so

    def objection(self, logon: Message) -> str:
        given, version = logon.fields, self.layer.dialect.version
        in_sp2 = replace(logon, fields=given | {Tag.DefaultApplVerID: FIX50_SP2})
        if text := super().objection(in_sp2):
            return text
        username = self.layer.spec.fix.username.encode().decode("latin-1")
        if username and given.get(Tag.Username) != username:
            return f"Wrong {label(Tag.Username)}"
        if Tag.NewPassword in given or Tag.EncryptedNewPassword in given:
            new_password = label(Tag.NewPassword, version.fields)
            return f"{new_password} is not supported: the venue's config has the password"
        if 0 < int(given.get(Tag.MaxMessageSize, 0)) < _LEAST_MESSAGE_BYTES:
            return f"{label(Tag.MaxMessageSize)} must be at least {_LEAST_MESSAGE_BYTES}"
        if version.application_version and (text := version_objection(given, Tag.DefaultApplVerID)):
            return text
        chosen = self.layer.state.begin_string
        restarts = checks.asks_for_reset(logon) or self.restarts_at(logon)
        if chosen not in ("", version.begin_string) and not restarts:
            remedy = f"to change to {version.begin_string}, set {label(Tag.ResetSeqNumFlag)}"
            return f"This session's sequence numbers began in {chosen}: {remedy}"
        return ""

    def before_answer(self, logon: Message) -> str:
        layer = self.layer
        if not layer.state.begin_string:
            layer.emit(VersionChosen(layer.dialect.version.begin_string))
        self.max_message_bytes = max(int(logon.fields.get(Tag.MaxMessageSize, 0)), 0)
        own_limit = layer.venue.limits.max_frame_bytes if self.max_message_bytes else None
        return fields((Tag.MaxMessageSize, own_limit), *self._also_required(logon))

    def _also_required(self, logon: Message) -> Iterator[tuple[int, object]]:
        """What the member's own dictionary requires of a Logon, it requires of the answer too."""
        version, given = self.layer.dialect.version, logon.fields
        answered = (*_ANSWERED_TAGS, *[Tag.ResetSeqNumFlag] * checks.asks_for_reset(logon))
        data_tags = set(version.data_tags.values())
        for tag, slot in version.layouts[MsgType.Logon].slots.items():
            if not slot.required or tag in answered:
                continue
            if slot.members:
                yield tag, 0
            elif tag in version.data_tags:
                yield tag, len(HIDDEN)
            else:
                yield tag, HIDDEN if tag in SECRET_TAGS or tag in data_tags else given[tag]

    def repeat(self, frame: bytes) -> None:
        """A report in another version would be refused."""
        if frame.partition(b"\x01")[0].endswith(self.layer.dialect.version.begin_string.encode()):
            super().repeat(frame)
        elif self.is_report(frame):
            self.layer.announce("A report of an earlier day was in another version of FIX")
