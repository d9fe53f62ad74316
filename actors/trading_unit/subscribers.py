"""The part of a unit's state that says who is sent market data."""

from collections.abc import Iterator

import msgspec
from msgspec import field

from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import (
    BooksReleased,
    BookWithheld,
    StatusFollowed,
    Unwatched,
    Watch,
    Watched,
)
from simvenue.codecs.order_feed import FollowBooks, UnfollowBooks
from simvenue.codecs.value import Event


class Subscribers(msgspec.Struct):
    watches: dict[str, dict[str, Watch]] = field(default_factory=dict)  # by session and request id
    followers: dict[str, None] = field(default_factory=dict)  # the sessions that follow statuses
    feed: FollowBooks | None = None
    withheld: dict[str, list[Trade]] = field(default_factory=dict)  # by symbol

    def watching(self, symbol: str, *, deep: bool) -> Iterator[str]:
        for session, watches in self.watches.items():
            covering = (w for w in watches.values() if not w.symbols or symbol in w.symbols)
            if any(each.is_deep == deep for each in covering):
                yield session

    def apply(self, event: Event) -> None:
        match event:
            case Watched(command) if command.updates:
                self.watches.setdefault(command.session, {})[command.request_id] = command
            case FollowBooks():
                self.feed = event
            case UnfollowBooks():
                self.feed = None
            case BookWithheld(symbol, trades):
                self.withheld.setdefault(symbol, []).extend(trades)
            case BooksReleased():
                self.withheld = {}
            case StatusFollowed(session):
                self.followers[session] = None
            case Unwatched(session, ""):
                self.watches.pop(session, None)
                self.followers.pop(session, None)
            case Unwatched(session, request_id) if session in self.watches:
                self.watches[session].pop(request_id, None)
                if not self.watches[session]:
                    del self.watches[session]
