"""Journaled frames of any protocol, decoded for people."""

import contextlib

from simvenue.actors.persist_file.contents import Contents
from simvenue.actors.specs import Protocol
from simvenue.codecs.events.session import Path
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.tokens import readable_fields, without_secrets
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Fields, MalformedError
from simvenue.codecs.meff.codec import MeffCodec
from simvenue.codecs.mmtp.codec import MmtpCodec
from simvenue.codecs.prices import format_price
from simvenue.codecs.utp.codec import UtpCodec
from simvenue.codecs.value import Value

UNREADABLE = "unreadable"
_FIX_VERSIONS: dict[str, Version] = {
    Protocol.FIX: FIX42,
    Protocol.MEFF_FIX: MEFF,
    Protocol.MEFF_MD: MEFF,
}


class WireField(Value, frozen=True):
    name: str
    value: str | int
    tag: int | None = None  # in FIX


class WireMessage(Value, frozen=True):
    name: str
    fields: list[WireField]

    def get(self, name: str) -> str | int:
        return next((field.value for field in self.fields if field.name == name), "")


class FiledMessage(Value, frozen=True):
    path: Path
    message_id: str
    reference: str


class Wire:
    def __init__(self, catalogs: Catalogs) -> None:
        self._mmtp, self._utp = MmtpCodec(catalogs), UtpCodec(catalogs)
        self._meff = MeffCodec(catalogs)

    def decode(self, protocol: str, frame: bytes) -> WireMessage:
        if protocol in _FIX_VERSIONS:
            return _fix(frame, _FIX_VERSIONS[protocol])
        try:
            if protocol != Protocol.MMTP:
                message = (self._utp if protocol == Protocol.UTP else self._meff).decode(frame)
                return _named(message.name, message.fields)
            return self._primitive(frame)
        except MalformedError as error:
            return _named(UNREADABLE, {"cause": str(error), "bytes": frame.decode("latin-1")})

    def persist_file(self, held: Contents) -> list[FiledMessage]:
        sent = [self._mmtp.decode_data(self._mmtp.decode(frame)) for frame in held.outbound]
        return [
            *(FiledMessage(Path.IN, *each) for each in held.inbound),
            *(FiledMessage(Path.OUT, each.message_id, each.reference) for each in sent),
        ]

    def _primitive(self, frame: bytes) -> WireMessage:
        message = self._mmtp.decode(frame)
        if message.name != "DATA-MSG":
            data = {"data": message.data.decode("latin-1")} if message.data else {}
            return _named(message.name, message.fields | data)
        carried = self._mmtp.decode_data(message)
        fields: Fields = {"sequence": carried.sequence, "message_id": carried.message_id}
        fields |= {"function": carried.function, "reference": carried.reference}
        with contextlib.suppress(MalformedError):
            business = self._mmtp.decode_business(carried)
            fields |= {"business": business.name, **business.fields}
            if "status" in fields:
                fields["meaning"] = self._mmtp.sle.name("status", fields["status"])
            for field in self._mmtp.sle.layouts[business.name].fields:
                if field.type == "P" and fields[field.name] is not None:
                    fields[field.name] = format_price(fields[field.name])
        return _named(message.name, fields)


def _named(name: str, fields: Fields) -> WireMessage:
    return WireMessage(name, [WireField(*each) for each in fields.items() if each[1] is not None])


def _fix(frame: bytes, version: Version) -> WireMessage:
    pairs = readable_fields(without_secrets(frame))  # an older release may have stored a slip
    kind = dict(reversed(pairs)).get(35, "")
    fields = [
        WireField(version.fields[tag].name if tag in version.fields else "", text, tag)
        for tag, text in pairs
    ]
    return WireMessage(version.layouts[kind].name if kind in version.layouts else kind, fields)
