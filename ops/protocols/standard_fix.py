"""Standard FIX 4.2, 4.4 and 5.0 SP2."""

from simvenue.actors.gateway.standard_fix import StandardLogonReader
from simvenue.actors.specs import Protocol, SessionSpec
from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.reference import reference_page
from simvenue.codecs.fix.standard.releases import RELEASES, Release
from simvenue.codecs.fix.standard.tables import type_names
from simvenue.codecs.fix.tags import Tag
from simvenue.ops.protocols.descriptor import Descriptor, MemberSide
from simvenue.ops.protocols.fix import FIX, decode
from simvenue.ops.protocols.messages import WireMessage

ROUTING_KEYS = {
    "sender_sub_id": Tag.SenderSubID,
    "sender_location_id": Tag.SenderLocationID,
    "target_sub_id": Tag.TargetSubID,
    "target_location_id": Tag.TargetLocationID,
}
OWN_KEYS = (  # of a session, which no other protocol takes
    *("sender_comp_id", "target_comp_id", "username", "dictionary", "transport_dictionary"),
    *("drop_copy", "self_trade_prevention", "echo_custom_tags", "port", *ROUTING_KEYS),
)


def _decode(frame: bytes) -> WireMessage:
    """With the names of the frame's own version."""
    begin_string = frame.partition(b"\x01")[0].partition(b"=")[2].decode("latin-1")
    release = RELEASES.get(begin_string, Release.FIX44)
    message = decode(taken(release), frame)
    names = {**type_names(Release.FIX50), **type_names(release)}
    return WireMessage(names.get(message.name, message.name), message.fields)


def _login(session: SessionSpec) -> str:
    fix = session.fix
    version = fix.begin_string or "FIX 4.2, 4.4 or 5.0 SP2"
    return f"SenderCompID {fix.member_comp_id}, TargetCompID {fix.venue_comp_id}, {version}"


STANDARD_FIX = Descriptor(
    name=Protocol.STANDARD_FIX,
    title="Standard FIX",
    framer=FIX.framer,
    logon_reader=StandardLogonReader,
    secrets=FIX.secrets,
    frames=FIX.frames,
    session="simvenue.actors.session.standard.dialect:StandardFixSession",
    endpoint="fix",
    port=9878,
    port_moves=True,
    comp_id="SIMVENUE",
    keys=("password", "begin_string", *OWN_KEYS),
    login=_login,
    decoder=lambda _: _decode,
    sentence=FIX.sentence,
    pages=lambda _: {"standard-fix-messages.md": reference_page()},
    member=MemberSide(
        session="simvenue.ops.members.standard_fix:StandardFixMember",
        application="simvenue.ops.certification.applications.fix:application",
        chaos="simvenue.ops.chaos.members.standard_fix:StandardFixTrader",
    ),
)
