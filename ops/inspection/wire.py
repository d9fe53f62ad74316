"""Journaled frames of any protocol, decoded for people."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.messages import WireMessage, named

UNREADABLE = "unreadable"


class Wire:
    def __init__(self, catalogs: Catalogs) -> None:
        self._catalogs = catalogs
        self._decoders = {name: each.decoder(catalogs) for name, each in PROTOCOLS.items()}

    def decode(self, protocol: str, frame: bytes) -> WireMessage:
        try:
            return self._decoders[protocol](frame)
        except MalformedError as error:
            return named(UNREADABLE, {"cause": str(error), "bytes": frame.decode("latin-1")})

    def sentence(self, protocol: str, message: WireMessage) -> str:
        """What the message says, such as "fill 100 at 99.50". It may quote the member's text."""
        if message.name == UNREADABLE:
            return f"{UNREADABLE}: {message.get('cause')}"
        return PROTOCOLS[protocol].sentence(self._catalogs, message)
