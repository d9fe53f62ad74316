"""MMTP, and the SLE messages that it carries."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from simvenue.actors.gateway.mmtp import MmtpLogonReader
from simvenue.actors.specs import Protocol, Reset, SessionSpec
from simvenue.codecs.events.session import Path
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields, MalformedError
from simvenue.codecs.fixed.reference import reference_page
from simvenue.codecs.mmtp.codec import ENVELOPES, MmtpCodec, framer
from simvenue.codecs.mmtp.frames import MmtpFrames
from simvenue.codecs.prices import format_price
from simvenue.ops.protocols.descriptor import Descriptor, Layouts, MemberSide, Misfit, too_long
from simvenue.ops.protocols.messages import FiledMessage, WireMessage, named
from simvenue.ops.protocols.sentences.mmtp import sentence

if TYPE_CHECKING:
    from simvenue.actors.persist_file.contents import Contents


def persist_file(catalogs: Catalogs, held: "Contents") -> list[FiledMessage]:
    codec = MmtpCodec(catalogs)
    sent = [codec.decode_data(codec.decode(frame)) for frame in held.outbound]
    return [
        *(FiledMessage(Path.IN, *each) for each in held.inbound),
        *(FiledMessage(Path.OUT, each.message_id, each.reference) for each in sent),
    ]


def _misfits(session: SessionSpec, catalogs: Catalogs) -> Iterator[Misfit]:
    if session.reset is Reset.LOGON:
        yield "reset", "an MMTP session cannot reset at logon"
    logon, outcome = catalogs.mmtp.layouts["CONX-REQ"], catalogs.sle.layouts["outcome"]
    yield from too_long("name", [session.name], logon, "subscriber")
    yield from too_long("password", [session.password], logon, "password")
    yield from too_long("member", [session.member], outcome, "member")
    yield from too_long("routes_for", session.routes_for, outcome, "member")


def _decode(codec: MmtpCodec, frame: bytes) -> WireMessage:
    message = codec.decode(frame)
    if message.name != "DATA-MSG":
        data = {"data": message.data.decode("latin-1")} if message.data else {}
        return named(message.name, message.fields | data)
    carried = codec.decode_data(message)
    fields: Fields = {"sequence": carried.sequence, "message_id": carried.message_id}
    fields |= {"function": carried.function, "reference": carried.reference}
    with suppress(MalformedError):
        business = codec.decode_business(carried)
        fields |= {"business": business.name, **business.fields}
        if "status" in fields:
            fields["meaning"] = codec.sle.name("status", fields["status"])
        for field in codec.sle.layouts[business.name].fields:
            if field.type == "P" and fields[field.name] is not None:
                fields[field.name] = format_price(fields[field.name])
    return named(message.name, fields)


def _pages(ours: Catalogs) -> dict[str, str]:
    parts = {"Primitives": ours.mmtp, "Admin blocks": ours.admin, "SLE messages": ours.sle}
    return {"mmtp-messages.md": reference_page("MMTP", parts)}


MMTP = Descriptor(
    name=Protocol.MMTP,
    title="MMTP",
    framer=framer,
    logon_reader=MmtpLogonReader,
    secrets=MmtpCodec,
    frames=MmtpFrames,
    session="simvenue.actors.session.mmtp.session:MmtpSession",
    paths=True,
    ids_go_on=True,
    client_ids=False,
    endpoint="mmtp",
    keys=("ports", "password", "heartbeat_s"),
    heartbeat_s=5,
    misfits=_misfits,
    layouts=Layouts("simvenue.codecs.mmtp", ENVELOPES),
    login=lambda session: f"subscriber {session.name}, member {session.member}",
    decoder=lambda catalogs: partial(_decode, MmtpCodec(catalogs)),
    sentence=sentence,
    persist_file=persist_file,
    resumes_at=lambda state: (None, None, state.last_in_id),
    pages=_pages,
    audit="simvenue.ops.audit.fixed.mmtp:MMTP",
    member=MemberSide(
        session="simvenue.ops.members.sle:SleMember",
        chaos="simvenue.ops.chaos.members.sle:SleTrader",
        application="simvenue.ops.certification.applications.mmtp:application",
    ),
)
