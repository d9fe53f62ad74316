"""What an answer repeats of its request: the routing fields, reversed, and the member's own ids."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from simvenue.actors.core import Core
from simvenue.actors.session.state import SessionState
from simvenue.codecs.events.meff import RequestsForgotten, RequestTaken
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields, reverse_route
from simvenue.codecs.market import Memo

MAX_REPEATED_CHARACTERS = 512

_ROUTING_TAGS = (57, 115, 116, 128, 129, 142, 143, 144, 145)  # SenderSubID is always the trader
_ECHOED = {"q": (526, 55, 54, 1151, 1227), "H": (790,), "S": (1166,), "Z": (1166,)}
_ECHOED |= dict.fromkeys("DFG", (526, 583))
_REPEATED_TAGS = frozenset(_ROUTING_TAGS).union(*(t for kind, t in _ECHOED.items() if kind != "q"))


def route_back(given: Mapping[int, str]) -> str:
    if given.keys().isdisjoint(_ROUTING_TAGS):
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
        given, echoed = message.fields, _ECHOED.get(message.type, ())
        if _REPEATED_TAGS.isdisjoint(given) and message.type != "q":
            return NO_ORIGIN
        echo = fields(*((tag, given.get(tag)) for tag in echoed))
        return cls(route_back(given), echo, message.type, session)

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
