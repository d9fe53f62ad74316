"""The CCG's FIX, and what any other FIX protocol can take from it."""

from collections.abc import Iterator
from functools import partial

from simvenue.actors.gateway.fix import FixLogonReader
from simvenue.actors.specs import Protocol, SessionSpec
from simvenue.codecs.discretion import Secrets
from simvenue.codecs.faults.frames import FixFrames
from simvenue.codecs.fix import logons
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.layouts import FIX42, VERSIONS, Version
from simvenue.codecs.fix.reference import reference_page
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.tokens import readable_fields, without_secrets
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.protocols.descriptor import Descriptor, MemberSide, Misfit
from simvenue.ops.protocols.messages import WireField, WireMessage
from simvenue.ops.protocols.sentences.fix import sentence


class _FixSecrets(Secrets):
    accepted_logon = staticmethod(logons.accepted)
    refused_logon = staticmethod(logons.refused)
    answer_to_refused = staticmethod(logons.refusal)


def decode(version: Version, frame: bytes) -> WireMessage:
    pairs = readable_fields(without_secrets(frame))  # an older release may have stored a slip
    kind = dict(reversed(pairs)).get(Tag.MsgType, "")
    fields = [
        WireField(version.fields[tag].name if tag in version.fields else "", text, tag)
        for tag, text in pairs
    ]
    return WireMessage(version.layouts[kind].name if kind in version.layouts else kind, fields)


def _misfits(session: SessionSpec, _: Catalogs) -> Iterator[Misfit]:
    if session.fix.begin_string not in VERSIONS:
        cause = f'the CCG does not speak it: add protocol = "{Protocol.STANDARD_FIX}"'
        yield "begin_string", cause


def _login(session: SessionSpec) -> str:
    fix = session.fix
    return f"SenderCompID {session.name}, TargetCompID {fix.venue_comp_id}, {fix.begin_string}"


FIX = Descriptor(
    name=Protocol.FIX,
    title="FIX",
    framer=FixFramer,
    logon_reader=FixLogonReader,
    secrets=lambda _: _FixSecrets(),
    frames=FixFrames,
    session="simvenue.actors.session.ccg.dialect:CcgFixSession",
    endpoint="ccg-fix",
    port=9880,
    keys=("password", "begin_string", "euronext_tags"),
    misfits=_misfits,
    login=_login,
    decoder=lambda _: partial(decode, FIX42),
    sentence=sentence,
    pages=lambda _: {"fix-messages.md": reference_page("FIX", "fix.md", FIX42)},
    member=MemberSide(
        session="simvenue.ops.members.ccg_fix:CcgFixMember",
        chaos="simvenue.ops.chaos.members.fix:FixTrader",
        application="simvenue.ops.certification.applications.fix:application",
    ),
)
