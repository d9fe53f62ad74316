"""What an answer repeats of its request: the routing fields, reversed, and the member's own ids."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from simvenue.actors.core import Core
from simvenue.actors.session.fix.codes import ORDER_ENTRY
from simvenue.actors.session.state import SessionState
from simvenue.codecs.events.meff import RequestsForgotten, RequestTaken
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import copied, reverse_route
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Memo

MAX_REPEATED_CHARACTERS = 512

_ECHOED: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(ORDER_ENTRY, (Tag.SecondaryClOrdID, Tag.ClOrdLinkID)),
    **dict.fromkeys((MsgType.Quote, MsgType.QuoteCancel), (Tag.QuoteMsgID,)),
    MsgType.OrderStatusRequest: (Tag.OrdStatusReqID,),
}
_ROUTING_TAGS = frozenset(  # SenderSubID is always the trader
    tags_named(
        "TargetSubID SenderLocationID TargetLocationID OnBehalfOfCompID OnBehalfOfSubID"
        " OnBehalfOfLocationID DeliverToCompID DeliverToSubID DeliverToLocationID"
    )
)
_REPEATED_TAGS = _ROUTING_TAGS.union(*_ECHOED.values())
_MASS_CANCEL = MsgType.OrderMassCancelRequest  # what it repeats, other requests have too
_SELECTION = Tag.Symbol, Tag.Side, Tag.SecurityGroup, Tag.ProductComplex
_ECHOED[_MASS_CANCEL] = (Tag.SecondaryClOrdID, *_SELECTION)


def route_back(given: Mapping[int, str]) -> str:
    if _ROUTING_TAGS.isdisjoint(given):
        return ""
    return reverse_route({tag: given[tag] for tag in _ROUTING_TAGS if tag in given})


class Origin(NamedTuple):
    """It travels as the end of a command's memo. `route` and `echo` are encoded fields."""

    route: str = ""
    echo: str = ""
    type: str = ""
    session: str = ""

    @classmethod
    def of_message(cls, message: Message, session: str) -> "Origin":
        if _REPEATED_TAGS.isdisjoint(message.fields) and message.type != _MASS_CANCEL:
            return NO_ORIGIN
        echo = copied(message.fields, *_ECHOED.get(message.type, ()))
        return cls(route_back(message.fields), echo, message.type, session)

    @classmethod
    def of_memo(cls, memo: Memo, session: str) -> Self:
        """Another trader's request gives this session no route."""
        if len(memo) < len(cls._fields):
            return cls()
        origin = cls(*memo[-len(cls._fields) :])
        return origin if origin.session == session else origin._replace(route="")

    @property
    def memo(self) -> Memo:
        return tuple(self) if self.route or self.echo else ()


NO_ORIGIN = Origin()


class TakenRequests:
    """The day's latest requests other than orders, by their type and id."""

    def __init__(self, session: Core[SessionState]) -> None:
        self._session = session
        self.deal_route = ""  # of the last block trade or request for quote: its fill comes next

    def has(self, kind: str, request_id: object) -> bool:
        return f"{kind} {request_id}" in self._session.state.sequence.requests

    def route(self, kind: str, request_id: object) -> str:
        return self._session.state.sequence.requests.get(f"{kind} {request_id}", "")

    def add(self, kind: str, request_id: object, route: str) -> None:
        key = f"{kind} {request_id}"
        if self._session.state.sequence.requests.get(key) != route:
            self._session.emit(RequestTaken(key, route))

    def note_route(self, kind: str, request_id: object, route: str) -> None:
        """For what no PossResend looks up, and so needs no entry unless it has a route."""
        if route != self.route(kind, request_id):
            self.add(kind, request_id, route)

    def remove(self, kind: str, request_id: object) -> None:
        if self.has(kind, request_id):
            self._session.emit(RequestTaken(f"{kind} {request_id}", None))

    def clear(self) -> None:
        if self._session.state.sequence.requests:
            self._session.emit(RequestsForgotten())
