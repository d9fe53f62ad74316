"""Standard FIX, as a dialect of the FIX session layer."""

from functools import partial

from simvenue.actors.session.fix.codes import REQUEST_ID_TAGS
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.standard.logon import StandardLogon
from simvenue.actors.session.standard.market_data import MarketData
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import has_route
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.releases import RELEASES, Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import first_values
from simvenue.codecs.value import Event


class StandardDialect(Dialect):
    """Each connection's Logon sets the version, and nothing is read or sent before that."""

    has_feed = True

    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer, FIX42)
        self.release = Release.FIX42
        self.sent: Version = FIX42  # what the member's dictionary lets the venue send
        self.has_own_dictionary = False
        self.logon = StandardLogon(layer)
        self._market_data = MarketData(self)

    def before_logon(self, frame: bytes) -> None:
        self.release = RELEASES.get(first_values(frame).get(Tag.BeginString, ""), self.release)
        self.sent = stock(self.release)
        self.layer.speak(taken(self.release))

    def send(self, kind: str, rest: str) -> None:
        """Some engines know their session by the Logon's routing fields."""
        if self.layer.logon_route and not has_route(rest):
            rest = self.layer.logon_route + rest
        self.numbering.send(kind, rest)

    def on_application(self, message: Message, received_ns: int) -> None:
        kind = message.type
        if kind in self._market_data.TYPES and kind in self.version.layouts:
            self._market_data.take(message, received_ns)
        else:
            self.layer.reject_type(message, REQUEST_ID_TAGS.get(kind, Tag.ClOrdID))

    def report(self, event: Event, at_ns: int) -> None:
        self._market_data.report(event, at_ns)

    def announce(self, text: str) -> None:
        self.send(MsgType.News, news(text))


StandardFixSession = partial(FixSession, StandardDialect)
