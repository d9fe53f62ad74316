"""The standard gateway's market data. What a member has asked for ends with its connection."""

from typing import TYPE_CHECKING

from simvenue.actors.session.standard.books import MAX_SUBSCRIPTIONS, Books
from simvenue.actors.session.standard.inquiries import Inquiries, Inquiry
from simvenue.actors.session.standard.publisher import Publisher
from simvenue.actors.session.standard.securities import DefinitionInquiry, ListInquiry
from simvenue.actors.session.standard.statuses import SecurityInquiry, SessionInquiry
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect

_INQUIRIES: dict[str, type[Inquiry]] = {
    MsgType.SecurityListRequest: ListInquiry,
    MsgType.SecurityDefinitionRequest: DefinitionInquiry,
    MsgType.SecurityStatusRequest: SecurityInquiry,
    MsgType.TradingSessionStatusRequest: SessionInquiry,
}


class MarketData:
    TYPES = frozenset({MsgType.MarketDataRequest, *_INQUIRIES})

    def __init__(self, dialect: "StandardDialect") -> None:
        self._dialect, self._state = dialect, dialect.layer.state
        self._publisher = Publisher(dialect)
        dialect.numbering.is_stale = self._publisher.is_stale
        dialect.layer.subscriptions.limit = MAX_SUBSCRIPTIONS
        self._connection: int | None = None  # the last that asked for any
        self._begin()

    def take(self, message: Message, received_ns: int) -> None:
        """A valid message of one of its types."""
        if self._connection != self._state.connection:
            self._connection = self._state.connection
            self._begin()
        if message.type in _INQUIRIES:
            self._inquiries.take(_INQUIRIES[message.type], message, received_ns)
        else:
            self._books.take(message, received_ns)

    def report(self, event: Event, at_ns: int) -> bool:
        """Whether the event was market data that this connection has asked for."""
        if self._connection != self._state.connection:
            return False
        return self._books.report(event) or self._inquiries.report(event, at_ns)

    def on_loss(self) -> None:
        """The member has been told that reports were dropped or pruned."""
        if self._connection == self._state.connection:
            self._books.start_again()

    def _begin(self) -> None:
        self._books = Books(self._dialect, self._publisher)
        self._inquiries = Inquiries(self._dialect, self._publisher)
