"""Snapshots (W) and incremental refreshes (X)."""

from functools import lru_cache
from typing import NamedTuple

from simvenue.actors.session import feed_fields
from simvenue.actors.session.feed import Action, BookChanged, BookShown, Entry, action_of
from simvenue.actors.session.standard.publisher import Body, Entries, Publisher, entry_in
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import ASKS, BIDS, TRADES, DepthLevel
from simvenue.codecs.scales import Scale

_SNAPSHOT = MsgType.MarketDataSnapshotFullRefresh
_UPDATE = MsgType.MarketDataIncrementalRefresh
_TRADE_BUST = 0  # DeleteReason
_LEVEL: Body = {
    Tag.MDEntryID: "{0}:{1}:{2}",
    Tag.MDEntryPx: "{2}",
    Tag.MDEntrySize: "{3}",
    Tag.NumberOfOrders: "{4}",
    Tag.MDEntryPositionNo: "{5}",
    Tag.MDPriceLevel: "{5}",
}
_TRADE: Body = {
    Tag.MDEntryType: TRADES,
    Tag.MDEntryID: "{0}",
    Tag.TradeID: "{0}",
    Tag.MDEntryPx: "{1}",
    Tag.MDEntrySize: "{2}",
    Tag.MDEntryDate: "{3}",
    Tag.MDEntryTime: "{4}",
}


class _Style(NamedTuple):
    """All that an update's entries depend on, besides the changes."""

    version: Version
    symbol: str
    scale: Scale
    naming: tuple[tuple[int, object], ...]


class _Same:
    """A key that is equal only for the very same trades, and so costs nothing to compare."""

    def __init__(self, trades: tuple[Trade, ...]) -> None:
        self.trades = trades

    def __hash__(self) -> int:
        return id(self.trades)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.trades is self.trades


def snapshot(publisher: Publisher, event: BookShown, naming: Body) -> tuple[str, Body]:
    """A book may have a great many levels, so each side's are written from one template."""
    symbol, scale = event.symbol, event.feed.scales[event.symbol]
    entries: list[str | Body] = []
    for side in (BIDS, ASKS):
        template = publisher.entry(_SNAPSHOT, Tag.NoMDEntries, {Tag.MDEntryType: side, **_LEVEL})
        levels = (it for kind, it in event.entries if kind == side and type(it) is DepthLevel)
        for place, level in enumerate(levels, 1):
            price = scale.format_price(level.price)
            size = scale.format_quantity(int(level.quantity))
            entries.append(template.format(symbol, side, price, size, level.orders, place))
    entries += (_entry(scale, symbol, each) for each in event.entries if each[0] == TRADES)
    return _SNAPSHOT, {**naming, Tag.NoMDEntries: entries}


def update(publisher: Publisher, event: BookChanged, naming: Body) -> tuple[str, Body]:
    scale = event.feed.scales[event.symbol]
    style = _Style(publisher.version(_UPDATE), event.symbol, scale, tuple(naming.items()))
    text = _trades(style, _Same(event.trades)) if event.trades else ""
    text += "".join([_level(style, action, entry) for action, entry in event.levels])
    return _UPDATE, {Tag.NoMDEntries: Entries(len(event.trades) + len(event.levels), text)}


# The next two are pure, so sessions that are given the same event can share their results.


@lru_cache(maxsize=32)
def _trades(style: _Style, same: _Same) -> str:
    return "".join([_trade(style, each) for each in same.trades])


@lru_cache(maxsize=4096)
def _level(style: _Style, action: Action, entry: Entry) -> str:
    return _change(style, action, _entry(style.scale, style.symbol, entry, action))


def _trade(style: _Style, trade: Trade) -> str:
    price, size = style.scale.format_price(trade.price), style.scale.format_quantity(trade.quantity)
    day, time = format_timestamp(trade.at_ns).split("-")
    return _trade_template(style, action_of(trade)).format(trade.id, price, size, day, time)


@lru_cache(maxsize=1024)
def _trade_template(style: _Style, action: Action) -> str:
    named = tuple((tag, _without_braces(value)) for tag, value in style.naming)
    reason = _TRADE_BUST if action is Action.DELETE else None
    return _change(style._replace(naming=named), action, {**_TRADE, Tag.DeleteReason: reason})


def _without_braces(value: object) -> object:
    return value.replace("{", "{{").replace("}", "}}") if isinstance(value, str) else value


def _entry(scale: Scale, symbol: str, entry: Entry, action: Action = Action.NEW) -> Body:
    kind, item = entry
    body = feed_fields.amounts(item, scale, gone=action is Action.DELETE)
    body[Tag.MDEntryType] = kind
    if isinstance(item, Trade):
        body[Tag.MDEntryID] = item.id
        body[Tag.MDEntryDate], body[Tag.MDEntryTime] = format_timestamp(item.at_ns).split("-")
    else:
        body[Tag.MDEntryID] = f"{symbol}:{kind}:{body[Tag.MDEntryPx]}"
        body.setdefault(Tag.MDEntrySize, 0)
    return body


def _change(style: _Style, action: Action, body: Body) -> str:
    body = {**body, Tag.MDUpdateAction: feed_fields.ACTIONS[action], **dict(style.naming)}
    return entry_in(style.version, _UPDATE, Tag.NoMDEntries, body)
