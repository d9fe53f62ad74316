"""Standard FIX, as a dialect of the FIX session layer."""

from functools import partial

from simvenue.actors.session.fix.codes import REQUEST_ID_TAGS
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.runs import Run
from simvenue.actors.session.standard.drop_copy import orders_of
from simvenue.actors.session.standard.logon import StandardLogon
from simvenue.actors.session.standard.market_data import MarketData
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import has_route
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.own import within
from simvenue.codecs.fix.standard.releases import RELEASES, Release, version_objection
from simvenue.codecs.fix.standard.tables import stock, type_names
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import first_values
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.operations import LogOut
from simvenue.codecs.value import Event

# Any other message is about as long as the member's own request.
_AS_LONG_AS_THE_MARKET = (
    MsgType.MarketDataSnapshotFullRefresh,
    MsgType.MarketDataIncrementalRefresh,
    MsgType.SecurityList,
)


class StandardDialect(Dialect):
    """Each connection's Logon sets the version, and nothing is read or sent before that."""

    has_feed = True

    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer, FIX42)
        self.release = Release.FIX42
        self.sent: Version = FIX42  # what the member's dictionary lets the venue send
        self._own = layer.spec.fix.dictionary
        self.has_own_dictionary = self._own is not None
        self.logon: StandardLogon = StandardLogon(layer)
        self._orders, self._market_data = orders_of(self), MarketData(self)

    def before_logon(self, frame: bytes) -> None:
        self.release = RELEASES.get(first_values(frame).get(Tag.BeginString, ""), self.release)
        self.sent = self._own or stock(self.release)
        self.layer.speak(taken(self.release, self._own))
        self._orders.follow_version()

    def send(self, kind: str, rest: str) -> None:
        """Some engines know their session by the Logon's routing fields."""
        if self.layer.logon_route and not has_route(rest):
            rest = self.layer.logon_route + rest
        if self._own is not None:
            rest = within(self._own, kind, rest)
        most_bytes = self.logon.max_message_bytes
        if most_bytes and kind in _AS_LONG_AS_THE_MARKET and self._size(kind, rest) > most_bytes:
            self._log_out_for_size(kind)
        else:
            self.numbering.send(kind, rest)

    def on_application(self, message: Message, received_ns: int) -> None:
        kind = message.type
        if Tag.ApplVerID in message.fields and (text := self._version_objection(message)):
            self.layer.reject_message(message, Fault(Why.WRONG_VALUE, Tag.ApplVerID, text))
        elif kind not in self.version.layouts:
            self._reject_type(message)
        elif kind in self._orders.TYPES:
            self._orders.take(message, received_ns)
        elif kind in self._market_data.TYPES:
            self._market_data.take(message, received_ns)
        else:
            self._reject_type(message)

    def lets_pass(self, request_id: str, received_ns: int) -> bool:
        return self._orders.lets_pass(request_id, received_ns)

    def on_not_taken(self, message: Message) -> None:
        self._orders.on_not_taken(message)

    def report(self, event: Event, at_ns: int) -> None:
        if not self._market_data.report(event, at_ns):
            self._orders.report(event, at_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        """A member's own dictionary judges each report, and a drop copy words them otherwise."""
        if self.has_own_dictionary or self.layer.spec.fix.drop_copy:
            super().report_run(run, at_ns)
        else:
            self._orders.report_run(run, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._orders.report_mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self.send(MsgType.News, news(text))
        self._market_data.on_loss()

    def _version_objection(self, message: Message) -> str:
        is_fixt = self.release is Release.FIX50
        return version_objection(message.fields, Tag.ApplVerID) if is_fixt else ""

    def _reject_type(self, message: Message) -> None:
        kind, names = message.type, type_names(Release.FIX50)
        detail = f": {names[kind]}" if kind in names else ""
        if detail and kind not in self.sent.standard_types:
            detail += f", which {self.release.begin_string} does not have"
        self.layer.reject_type(message, REQUEST_ID_TAGS.get(kind, Tag.ClOrdID), detail)

    def _size(self, kind: str, rest: str) -> int:
        now = format_timestamp(self.layer.now_ns)
        return len(self.layer.encoder.encode(kind, self.numbering.next_out, now, rest))

    def _log_out_for_size(self, kind: str) -> None:
        """To leave it out and go on would leave the member with a wrong book."""
        if self.layer.listening and not self.layer.leaving:
            name = type_names(Release.FIX50)[kind]
            self.layer.operate(LogOut(f"A {name} is longer than {label(Tag.MaxMessageSize)}"))


StandardFixSession = partial(FixSession, StandardDialect)
