"""MEFF's protocols. Their sessions and ports come from the config's `[meff]` tables."""

from dataclasses import replace
from functools import partial

from simvenue.actors.gateway.meff import MeffBinaryLogonReader, MeffFixLogonReader
from simvenue.actors.specs import Protocol
from simvenue.codecs.fix import reference as fix_reference
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fixed.reference import reference_page
from simvenue.codecs.meff.codec import ENVELOPES, MeffCodec, framer
from simvenue.codecs.meff.frames import MeffFrames
from simvenue.ops.protocols.descriptor import Descriptor, Layouts, MemberSide
from simvenue.ops.protocols.fix import FIX, decode
from simvenue.ops.protocols.messages import by_layout
from simvenue.ops.protocols.sentences.meff import sentence

_ELSEWHERE = "a MEFF session is one of meff.traders"

MEFF_FIX = Descriptor(
    name=Protocol.MEFF_FIX,
    title="MEFF FIX",
    short_title="FIX",
    framer=FIX.framer,
    logon_reader=MeffFixLogonReader,
    secrets=FIX.secrets,
    frames=FIX.frames,
    session="simvenue.actors.session.meff.fix.trading:MeffFixSession",
    configured_elsewhere=_ELSEWHERE,
    decoder=lambda _: partial(decode, MEFF),
    sentence=FIX.sentence,
    resumes_at=lambda state: (state.next_in, state.next_sequence, None),
    pages=lambda _: {
        "meff-fix-messages.md": fix_reference.reference_page("MEFF FIX", "meff-fix.md", MEFF)
    },
    member=MemberSide(
        session="simvenue.ops.members.meff_fix:MeffFixMember",
        chaos="simvenue.ops.chaos.members.meff_fix:MeffFixTrader",
        application="simvenue.ops.certification.applications.meff:fix_application",
    ),
)

MEFF_MD = replace(
    MEFF_FIX,
    name=Protocol.MEFF_MD,
    title="MEFF FIX market data",
    short_title="FIX market data",
    session="simvenue.actors.session.meff.fix.market_data:MarketDataSession",
    trades=False,
    member=MemberSide(),
)

MEFF_BINARY = Descriptor(
    name=Protocol.MEFF_BINARY,
    title="MEFF binary",
    short_title="Binary",
    framer=framer,
    logon_reader=MeffBinaryLogonReader,
    secrets=MeffCodec,
    frames=MeffFrames,
    session="simvenue.actors.session.meff.binary.session:MeffBinarySession",
    configured_elsewhere=_ELSEWHERE,
    announced_heartbeat="meff.heartbeat_s",
    audit="simvenue.ops.audit.fixed.meff:BINARY",
    layouts=Layouts("simvenue.codecs.meff", ENVELOPES),
    decoder=lambda catalogs: by_layout(MeffCodec(catalogs).decode),
    sentence=sentence,
    resumes_at=lambda state: (None, state.next_out, None),
    pages=lambda catalogs: {
        "meff-binary-messages.md": reference_page("MEFF binary", {"Messages": catalogs.meff})
    },
    member=MemberSide(
        session="simvenue.ops.members.meff_binary:MeffBinaryMember",
        chaos="simvenue.ops.chaos.members.meff_binary:MeffBinaryTrader",
        application="simvenue.ops.certification.applications.meff:binary_application",
    ),
)
