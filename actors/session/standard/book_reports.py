"""Snapshots (W) and incremental refreshes (X)."""

from simvenue.actors.session import feed_fields
from simvenue.actors.session.feed import Action, BookChanged, BookShown, Entry, Feed
from simvenue.actors.session.standard.publisher import Body, Publisher
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import ASKS, BIDS, TRADES, DepthLevel

_SNAPSHOT = MsgType.MarketDataSnapshotFullRefresh
_TRADE_BUST = 0  # DeleteReason
_LEVEL: Body = {
    Tag.MDEntryID: "{0}:{1}:{2}",
    Tag.MDEntryPx: "{2}",
    Tag.MDEntrySize: "{3}",
    Tag.NumberOfOrders: "{4}",
    Tag.MDEntryPositionNo: "{5}",
    Tag.MDPriceLevel: "{5}",
}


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
    entries += (_entry(event.feed, symbol, each) for each in event.entries if each[0] == TRADES)
    return _SNAPSHOT, {**naming, Tag.NoMDEntries: entries}


def update(event: BookChanged, naming: Body) -> tuple[str, Body]:
    entries = [_change(event.feed, event.symbol, *each) | naming for each in event.changes]
    return MsgType.MarketDataIncrementalRefresh, {Tag.NoMDEntries: entries}


def _entry(feed: Feed, symbol: str, entry: Entry, *, gone: bool = False) -> Body:
    kind, item = entry
    body = feed_fields.amounts(item, feed.scales[symbol], gone=gone)
    body[Tag.MDEntryType] = kind
    if isinstance(item, Trade):
        body[Tag.MDEntryID] = item.id
        body[Tag.MDEntryDate], body[Tag.MDEntryTime] = format_timestamp(item.at_ns).split("-")
    else:
        body[Tag.MDEntryID] = f"{symbol}:{kind}:{body[Tag.MDEntryPx]}"
        body.setdefault(Tag.MDEntrySize, 0)
    return body


def _change(feed: Feed, symbol: str, action: Action, entry: Entry) -> Body:
    body = _entry(feed, symbol, entry, gone=action is Action.DELETE)
    body[Tag.MDUpdateAction] = feed_fields.ACTIONS[action]
    if action is Action.DELETE and isinstance(entry[1], Trade):
        body[Tag.DeleteReason] = _TRADE_BUST
    return body
