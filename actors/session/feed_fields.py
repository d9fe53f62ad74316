"""A subscription to books in FIX's words, as far as every dialect has the same."""

from simvenue.actors.session.feed import Action
from simvenue.actors.session.fix import values
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Trade
from simvenue.codecs.market_data import ASKS, BIDS, TRADES, DepthLevel
from simvenue.codecs.scales import Scale

SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = "012"  # SubscriptionRequestType
FULL_REFRESH, INCREMENTAL = "01"  # MDUpdateType
ENTRY_TYPES = BIDS, ASKS, TRADES  # FIX spells them as the market does
ACTIONS = {Action.NEW: 0, Action.CHANGE: 1, Action.DELETE: 2}


def entry_types(request: Message) -> str:
    """Each once. A request that names none asks for all."""
    listed = (e.fields[Tag.MDEntryType] for e in values.entries(request, Tag.NoMDEntryTypes))
    return "".join(dict.fromkeys("".join(listed) or ENTRY_TYPES))


def amounts(item: DepthLevel | Trade, scale: Scale, *, gone: bool = False) -> dict[int, object]:
    """A level that has gone has only its price."""
    price = {Tag.MDEntryPx: scale.format_price(item.price)}
    size = {Tag.MDEntrySize: scale.format_quantity(int(item.quantity))}
    if isinstance(item, Trade):
        return {**price, **size, Tag.TradeID: item.id}
    return {**price} if gone else {**price, **size, Tag.NumberOfOrders: item.orders}
