"""The entries of MDG's repeating groups: levels, trades, orders, prices and states."""

from itertools import groupby
from operator import attrgetter
from typing import Any

from simvenue.actors.mdg.book import Level, PublicBook
from simvenue.actors.mdg.settings import MdgSettings
from simvenue.actors.optiq.specs import Listed
from simvenue.codecs.market import BUY, SELL, Phase, Trade
from simvenue.codecs.optiq import values
from simvenue.codecs.optiq.mdg_values import Action, BookState, Update
from simvenue.codecs.order_feed import ShownOrder

Fields = dict[str, Any]

STATES = {
    Phase.CLOSED: BookState.CLOSED,
    Phase.OPENING_CALL: BookState.CALL,
    Phase.CONTINUOUS: BookState.CONTINUOUS,
    Phase.CLOSING_CALL: BookState.CALL,
}
PERIODS = {Phase.OPENING_CALL: 1, Phase.CONTINUOUS: 2, Phase.CLOSING_CALL: 3, Phase.CLOSED: 3}
NO_QUALIFIER = 1  # bit 0 of phaseQualifier

_SCHEDULED, _BY_MARKET_OPERATIONS = 0, 15
_STATUS_CHANGE = 0
_BOTH_SIDES = 4
_MAX_ORDERS, _MAX_QUANTITY = 2**16 - 2, 2**64 - 2  # one more is null
_SIDES = {BUY: values.Side.BUY, SELL: values.Side.SELL}


def wire_price(listed: Listed, price: int | None) -> int | None:
    return None if price is None else price // listed.price_factor


def update(
    listed: Listed,
    kind: int,
    price: int | None = None,
    quantity: int | None = None,
    orders: int | None = None,
) -> Fields:
    return {
        "updateType": kind,
        "symbolIndex": listed.index,
        "numberOfOrders": orders and min(orders, _MAX_ORDERS),
        "price": wire_price(listed, price),
        "quantity": quantity and min(quantity, _MAX_QUANTITY),
    }


def best(listed: Listed, top: Level) -> Fields:
    kind = Update.BEST_BID if top.side is BUY else Update.BEST_OFFER
    return update(listed, kind, top.price, top.quantity, top.orders)


def level(listed: Listed, changed: Level, is_new: bool) -> Fields:
    if changed.side is BUY:
        kind = Update.NEW_BID if is_new else Update.CHANGED_BID
    else:
        kind = Update.NEW_OFFER if is_new else Update.CHANGED_OFFER
    return update(listed, kind, changed.price, changed.quantity, changed.orders)


def trades(listed: Listed, made: list[Trade], settings: MdgSettings) -> list[Fields]:
    """Those of one aggressor follow their execution summary."""
    entries = []
    for (aggressor, busted), group in groupby(made, attrgetter("aggressor", "busted")):
        some = list(group)
        if aggressor is not None and not busted and some[0].version == 1:
            side = aggressor if settings.summary_side == "aggressor" else aggressor.opposite
            kind = Update.BID_SUMMARY if side is BUY else Update.OFFER_SUMMARY
            entries.append(update(listed, kind, some[-1].price, sum(t.quantity for t in some)))
        kind = Update.BUST if busted else Update.TRADE
        entries += (update(listed, kind, each.price, each.quantity) for each in some)
    return entries


def collars(book: PublicBook, settings: MdgSettings) -> list[Fields]:
    if book.limits.low_price is None:
        return []
    return [
        update(book.listed, settings.low_collar_type, book.limits.low_price),
        update(book.listed, settings.high_collar_type, book.limits.high_price),
    ]


def reference_price(book: PublicBook, settings: MdgSettings) -> Fields:
    return {
        "priceType": settings.reference_price_type,
        "symbolIndex": book.listed.index,
        "price": wire_price(book.listed, book.limits.reference_price),
    }


def order(listed: Listed, action: Action, shown: ShownOrder, previous: int | None = None) -> Fields:
    return {
        "symbolIndex": listed.index,
        "actionType": action,
        "orderPriority": shown.priority,
        "previousPriority": previous,
        "orderType": values.OrderType.MARKET if shown.price is None else values.OrderType.LIMIT,
        "orderPx": wire_price(listed, shown.price),
        "orderSide": _SIDES[shown.side],
        "orderQuantity": 0 if action is Action.DELETE else shown.quantity,
    }


def order_change(
    listed: Listed, before: ShownOrder | None, after: ShownOrder, settings: MdgSettings
) -> Fields:
    if before is None:
        return order(listed, Action.NEW, after)
    if not after.quantity:
        entry = order(listed, Action.DELETE, before, before.priority)
        return entry if settings.deletion_has_priority else entry | {"orderPriority": None}
    if after.priority == before.priority:
        return order(listed, Action.CHANGE, after)
    return order(listed, Action.REQUEUE, after, before.priority)


def no_orders(listed: Listed) -> Fields:
    return {"symbolIndex": listed.index, "actionType": Action.DELETE_ALL, "orderQuantity": 0}


def state(book: PublicBook, settings: MdgSettings, at_ns: int, passing: int = 0) -> Fields:
    """The book's own, or a `passing` one that its trading unit does not know."""
    now = book.state
    book_state = passing or (settings.halted_state if now.halted else STATES[now.phase])
    by_operations = not passing and (now.halted or not now.scheduled)
    return {
        "changeType": _STATUS_CHANGE,
        "symbolIndex": book.listed.index,
        "eventTime": at_ns,
        "bookState": book_state,
        "statusReason": _BY_MARKET_OPERATIONS if by_operations else _SCHEDULED,
        "phaseQualifier": NO_QUALIFIER,
        "tradingPeriod": PERIODS[now.phase],
        "tradingSide": _BOTH_SIDES,
        "orderEntryQualifier": int(book_state in (BookState.CALL, BookState.CONTINUOUS)),
        "session": settings.session,
    }
