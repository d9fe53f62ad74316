"""A standard FIX member's market data, folded as the Python client folds it."""

from typing import TYPE_CHECKING

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market_data import ASKS, BIDS, TRADES
from simvenue.ops.chaos import names
from simvenue.ops.chaos.checks.feeds import Feed, levels_of
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.ops.clients.standard.books import Subscription
from simvenue.ops.members.fix import named
from simvenue.ops.members.fix_session import FixFields

if TYPE_CHECKING:
    from simvenue.ops.chaos.members.fix import FixTrader

_DEPTHS = (0, 0, 1, 3)


class Subscriber:
    """It subscribes at each logon. A request that it resends is a subscription of its own."""

    def __init__(self, trader: "FixTrader", symbols: list[str]) -> None:
        self._trader, self._account = trader, trader.account
        self._symbols = tuple(each for each in symbols if each != names.LISTED)
        self._wants_listed = names.LISTED in symbols
        self._subscriptions: dict[str, Subscription] = {}
        self._current: dict[tuple[str, str], Feed] = {}  # by request and symbol
        self.feeds: list[Feed] = []
        self.was_refused = False

    def begin(self) -> None:
        for feed in self._current.values():
            feed.is_current = False
        for subscription in self._subscriptions.values():
            subscription.trades.clear()
        self._current = {}
        self._subscribe(self._symbols)
        self._subscribe((names.LISTED,) * self._wants_listed)

    def has_every_book(self) -> bool:
        """It asks again if it has been refused."""
        lacks = set(self._symbols) - {symbol for _, symbol in self._current}
        if lacks and self.was_refused and self._trader.ready:
            self._subscribe(self._symbols)
        return not lacks

    def take(self, message: FixFields) -> None:
        request_id, kind = message[Tag.MDReqID], message[Tag.MsgType]
        seen = self._account.note(f"gets market data {kind} for {request_id}")
        subscription = self._subscriptions[request_id]
        subscription.take(message)
        self.was_refused |= kind == MsgType.MarketDataRequestReject
        for symbol in dict.fromkeys(value for tag, value in message.pairs if tag == Tag.Symbol):
            feed = self._feed(request_id, symbol, kind)
            book, trades = subscription.books[symbol], subscription.trades.items()
            feed.updates.append((seen.moment, levels_of(book.bids, book.asks)))
            feed.trades = {int(key): each[1:] for key, each in trades if each[0] == symbol}

    def _feed(self, request_id: str, symbol: str, kind: str) -> Feed:
        session, key = self._account.session, (request_id, symbol)
        if key not in self._current:
            if kind != MsgType.MarketDataSnapshotFullRefresh:
                text = f"{session} got an update of {symbol} before this connection's snapshot"
                raise ViolationError(Invariant.PUBLISHED, text)
            self._current[key] = Feed(session, symbol, self._subscriptions[request_id].depth)
            self.feeds.append(self._current[key])
        return self._current[key]

    def _subscribe(self, symbols: tuple[str, ...]) -> None:
        if not symbols:
            return
        member, self.was_refused = self._trader.member, False
        request_id, depth = f"MD{next(member.ids)}", self._trader.random.choice(_DEPTHS)
        self._subscriptions[request_id] = Subscription(symbols, depth)
        request = named(
            MDReqID=request_id,
            SubscriptionRequestType=1,
            MarketDepth=depth,
            MDUpdateType=1,
            NoMDEntryTypes=[named(MDEntryType=each) for each in (BIDS, ASKS, TRADES)],
            NoRelatedSym=[named(Symbol=each) for each in symbols],
        )
        self._trader.write(member.say(MsgType.MarketDataRequest, *request))
