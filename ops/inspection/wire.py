"""Journaled frames of any protocol, decoded for people."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.messages import WireMessage, named

UNREADABLE = "unreadable"


class Wire:
    def __init__(self, catalogs: Catalogs) -> None:
        self._decoders = {name: each.decoder(catalogs) for name, each in PROTOCOLS.items()}

    def decode(self, protocol: str, frame: bytes) -> WireMessage:
        try:
            return self._decoders[protocol](frame)
        except MalformedError as error:
            return named(UNREADABLE, {"cause": str(error), "bytes": frame.decode("latin-1")})
