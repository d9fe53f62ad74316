"""What HF MEFFGate's two dialects share: that of trading, and that of market data."""

from abc import abstractmethod
from functools import partial

from simvenue.actors.session.fix.checks import comp_id_fault
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.meff.fix import codes, origins, unread
from simvenue.actors.session.meff.fix.logon import MeffLogon
from simvenue.actors.session.meff.fix.numbering import MeffNumbering
from simvenue.actors.session.meff.fix.origins import MAX_REPEATED_CHARACTERS, Origin, TakenRequests
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.events.session import MessageRefused
from simvenue.codecs.events.unit import OrderEnded
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.validation import Fault, Why
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.market_data import Topic

_FULL_STATUS = 1  # a NetworkStatusResponseType
_CONNECTED, _DOWN = 1, 2  # StatusValue


class MeffGate(Dialect):
    logon: MeffLogon
    numbering: MeffNumbering
    request_types: frozenset[str]
    implied_topics: tuple[Topic, ...] = (Topic.CONTRACTS, Topic.STATUS, Topic.SESSION)
    sends_heartbeats = False

    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer, MEFF)
        self.name, self.spec = layer.name, layer.spec
        self.venue, self.filing = layer.venue, layer.filing
        self.access = self.line = MeffLine(layer, self)
        self.numbering = MeffNumbering(layer, self.line.trader.code)
        self.logon = MeffLogon(layer, self.line, self.numbering, self.implied_topics)
        self.send_private, self.publish = self.numbering.report, self.numbering.publish
        self.taken = TakenRequests(layer)

    @abstractmethod
    def request(self, message: Message, received_ns: int) -> None:
        """Raises RejectionError."""

    @abstractmethod
    def reject(self, message: Message, error: RejectionError) -> None: ...

    def answer(self, kind: str, body: str, route: str = "") -> None:
        self.numbering.send(kind, (route or self.layer.logon_route) + body)

    def check_fields(self, message: Message, origin: Origin) -> None:
        """Raises RejectionError."""
        if len(origin.route) + len(origin.echo) > MAX_REPEATED_CHARACTERS:
            text = f"The fields that answers repeat are limited to {MAX_REPEATED_CHARACTERS} bytes"
            raise RejectionError(Reason.LIMIT, text)
        unread.check(message)

    # For the session layer

    def on_application(self, message: Message, received_ns: int) -> None:
        layer, throttle, trader = self.layer, self.line.throttle, self.line.trader.code
        if message.fields.get(Tag.SenderSubID, trader) != trader:
            layer.reject_message(message, comp_id_fault(Tag.SenderSubID, trader))
        elif message.type not in self.request_types:
            layer.reject_type(message, codes.ID_TAGS.get(message.type, Tag.ClOrdID))
        elif throttle.admits(received_ns - layer.read_stepped_ns):
            self._act_on(message, received_ns)
        else:
            over = Fault(Why.OTHER, None, throttle.refusal_text)
            throttle.defer(
                partial(self._act_on, message, received_ns),
                partial(layer.reject_message, message, over, Reason.LIMIT),
            )

    def announce(self, text: str) -> None:
        self.send_private(MsgType.News, news(text))

    def route_back(self, message: Message) -> str:
        return origins.route_back(message.fields)

    def before_logout(self) -> None:
        """A resend is finished first. The rest of a recovery waits for the next logon."""
        self.line.throttle.refuse_waiting()
        if not self.numbering.resending:
            self.layer.outbox.abandon_replays()

    def on_new_day(self) -> None:
        self.taken.clear()

    # For the line

    def refusal_of_takeover(self, logon: bytes) -> bytes:
        text = self.logon.foreseen_objection(logon)
        return self.numbering.first_and_last(text) if text else b""

    def tell_network(self, *, connected: bool) -> None:
        status = fields(
            (Tag.NetworkStatusResponseType, _FULL_STATUS),
            (Tag.NetworkResponseID, self.filing.sent_count),
            (Tag.NoCompIDs, 1),
            (Tag.RefCompID, self.spec.fix.venue_comp_id),
            (Tag.StatusValue, _CONNECTED if connected else _DOWN),
        )
        self.publish(MsgType.NetworkCounterpartySystemStatusResponse, status)

    def report_cancelled_quote(self, sides: list[OrderEnded], at_ns: int) -> None:
        """Only a trading session has quotes."""

    def forget_connection(self) -> None:
        self.numbering.forget_connection()

    def _act_on(self, message: Message, received_ns: int) -> None:
        if self.line.leaves_unanswered():
            self.on_not_taken(message)
            return
        try:
            self.request(message, received_ns)
        except RejectionError as error:
            self.layer.emit(MessageRefused(error.reason, error.text))
            self.reject(message, error)
