"""Euronext Optiq's order entry. Its sessions and ports come from the config's `[optiq]` table."""

from simvenue.actors.gateway.optiq import OptiqLogonReader
from simvenue.actors.optiq import specs
from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.optiq.codec import OptiqSecrets, framer
from simvenue.codecs.optiq.frames import OptiqFrames
from simvenue.codecs.optiq.reference import pages
from simvenue.ops.protocols.descriptor import Descriptor, MemberSide, OwnTable
from simvenue.ops.protocols.sentences.optiq import decoder, sentence


def _login(session: SessionSpec) -> str:
    login = specs.login_of(session)
    named = f"access {login.access}, partition {login.partition}, firm {session.member}"
    return named if login.enabled else f"{named}, disabled"


def _wire_names(venue: VenueSpec) -> dict[str, str]:
    return {
        symbol: f"the index {each.index} with {each.price_decimals} price"
        f" and {each.quantity_decimals} quantity decimals"
        for symbol, each in specs.optiq_of(venue).by_symbol.items()
    }


OPTIQ = Descriptor(
    name=specs.OPTIQ,
    title="Optiq",
    framer=framer,
    logon_reader=OptiqLogonReader,
    secrets=OptiqSecrets,
    frames=OptiqFrames,
    session="simvenue.actors.session.optiq.session:OptiqSession",
    configured_elsewhere="an Optiq session comes from one of optiq.accesses",
    table=OwnTable(
        schema="simvenue.ops.config.optiq.schema:Optiq",
        build="simvenue.ops.config.optiq.build:build_optiq",
        defaults="simvenue.ops.config.optiq",
    ),
    wire_names=_wire_names,
    login=_login,
    decoder=decoder,
    sentence=sentence,
    pages=pages,
    audit="simvenue.ops.audit.optiq.family:OPTIQ",
    member=MemberSide(
        session="simvenue.ops.members.optiq:OptiqMember",
        chaos="simvenue.ops.chaos.members.optiq:OptiqTrader",
        application="simvenue.ops.certification.applications.optiq:application",
    ),
)
