"""UTP Direct."""

from collections.abc import Iterator

from simvenue.actors.gateway.utp import UtpLogonReader
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.reference import reference_page
from simvenue.codecs.utp.codec import ENVELOPES, UtpCodec, framer
from simvenue.codecs.utp.frames import UtpFrames
from simvenue.ops.protocols.descriptor import Descriptor, Layouts, MemberSide, Misfit, too_long
from simvenue.ops.protocols.messages import by_layout
from simvenue.ops.protocols.sentences.utp import sentence


def _misfits(session: SessionSpec, catalogs: Catalogs) -> Iterator[Misfit]:
    yield from too_long("name", [session.name], catalogs.utp.layouts["logon"], "user")
    yield from too_long("routes_for", session.routes_for, catalogs.utp.layouts["new-order"], "firm")


UTP = Descriptor(
    name="utp",
    title="UTP Direct",
    framer=framer,
    logon_reader=UtpLogonReader,
    secrets=UtpCodec,
    frames=UtpFrames,
    session="simvenue.actors.session.utp.session:UtpSession",
    endpoint="utp-direct",
    port=9881,
    keys=("heartbeat_s",),
    heartbeat_s=10,
    misfits=_misfits,
    layouts=Layouts("simvenue.codecs.utp", ENVELOPES),
    decoder=lambda catalogs: by_layout(UtpCodec(catalogs).decode),
    sentence=sentence,
    pages=lambda catalogs: {
        "utp-direct-messages.md": reference_page("UTP Direct", {"Messages": catalogs.utp})
    },
    audit="simvenue.ops.audit.fixed.utp:UTP",
    member=MemberSide(
        session="simvenue.ops.members.utp:UtpMember",
        chaos="simvenue.ops.chaos.members.utp:UtpTrader",
        application="simvenue.ops.certification.applications.orders:utp_application",
    ),
)
