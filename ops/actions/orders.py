"""Orders and trades, in which the operator is market supervision."""

from decimal import Decimal
from operator import attrgetter
from typing import Annotated, Literal

from msgspec import Meta

from simvenue.codecs import operations as ops
from simvenue.codecs.market import OrderType, Side, Terms, Validity
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import (
    About,
    Limit,
    OneMember,
    OneSession,
    OneSymbol,
    Quantity,
    scaled,
)
from simvenue.ops.actions.results import Cancelled, Order, Trade
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import Row, table


def _conditions(terms: Row) -> list[str]:
    asked = terms.get("conditions") or {}
    flags = [name.replace("_", "-") for name in ("post_only", "all_or_none") if asked.get(name)]
    return flags + [f"self-match={each}" for each in [asked.get("self_match")] if each]


ORDERS = Group(
    "Orders",
    table(
        *("id", "session", "member", "client_id", "symbol", "side", "type", "validity"),
        *("price", "open", "filled", "status", "conditions"),
        flat=lambda order: {**order, **order["terms"], "conditions": _conditions(order["terms"])},
    ),
)
TRADES = Group(
    "Trades",
    table("id", "symbol", "price", "quantity", "buy_order", "sell_order", "kind", "busted"),
)

OrderId = Annotated[int, About(http="id", noun="order")]
TradeId = Annotated[int, About(http="id", noun="trade")]
Owner = Annotated[str, Meta(min_length=1), About("The session whose order it is.")]
Lots = Annotated[int, Meta(ge=1, le=10**6), About("What the exchange offers, and what is left.")]
Party = Annotated[str, About("A session, or EXCHANGE.")]


def print_cancelled(answer: Row) -> None:
    count = len(answer["cancelled"])
    print(f"Cancelled {count} order{'' if count == 1 else 's'}.")


@ORDERS.action("GET orders")
async def orders(
    venue: Venue, symbol: OneSymbol = "", *, session: OneSession = "", limit: Limit = 100
) -> list[Order]:
    """List live orders, oldest first."""
    found = await venue.ask_units(ops.ShowOrders(symbol, session, limit), symbol)
    return sorted(found, key=attrgetter("received_ns", "id"))[:limit]


@ORDERS.action("POST orders", arguments=4)
async def enter(
    venue: Venue,
    symbol: str,
    side: Side,
    quantity: Quantity,
    price: Annotated[Decimal | None, About("Without one, a market order.")] = None,
    *,
    validity: Annotated[Literal["day", "ioc", "gtc"], About("day, ioc or gtc.", parse=str)] = "day",
    session: Annotated[str, About("Enter it on this session's behalf.")] = "",
    member: Annotated[str, About("For this member.")] = "",
) -> Order:
    """Enter an order: the exchange's own, unless it is for a session."""
    kind = OrderType.MARKET if price is None else OrderType.LIMIT
    limit, count, scale = scaled(price, quantity)
    terms = Terms(symbol, side, kind, count, limit, Validity(validity), scale=scale)
    return await venue.ask_unit_of(symbol, ops.EnterOrder(terms, session, member))


@ORDERS.action("POST orders/{id}/modify")
async def modify(
    venue: Venue,
    order_id: OrderId,
    *,
    price: Decimal | None = None,
    quantity: Quantity | None = None,
) -> Order:
    """Change an order's price or total quantity."""
    unit = venue.issuer_of("order", order_id)
    return await venue.ask(unit, ops.AmendOrder(order_id, *scaled(price, quantity)))


@ORDERS.action("POST orders/{id}/cancel", show=print_cancelled, gives="cancelled")
async def cancel(venue: Venue, order_id: OrderId) -> Cancelled:
    """Cancel one order."""
    unit = venue.issuer_of("order", order_id)
    return Cancelled(await venue.ask(unit, ops.RemoveOrder(order_id)))


@ORDERS.action("POST orders/cancel", show=print_cancelled, gives="cancelled")
async def cancel_all(
    venue: Venue, symbol: OneSymbol = "", *, session: OneSession = "", member: OneMember = ""
) -> Cancelled:
    """Cancel live orders one by one: all, or an instrument's, a session's or a member's."""
    return Cancelled(await venue.ask_units(ops.RemoveOrders(symbol, session, member), symbol))


@ORDERS.action("POST orders/global-cancel", show=print_cancelled, gives="cancelled")
async def global_cancel(
    venue: Venue, symbol: OneSymbol = "", *, session: OneSession = "", member: OneMember = ""
) -> Cancelled:
    """Eliminate live orders, as a global cancellation by the exchange."""
    return Cancelled(await venue.ask_units(ops.RemoveOrders(symbol, session, member, True), symbol))


@ORDERS.action("POST books/{symbol}/corporate-event", show=print_cancelled, gives="cancelled")
async def corporate_event(
    venue: Venue,
    symbol: str,
    price: Annotated[Decimal | None, About("The new reference price.")] = None,
) -> Cancelled:
    """Eliminate all of an instrument's orders."""
    given = scaled(price)
    operation = ops.CorporateEvent(symbol, given.price, given.scale)
    return Cancelled(await venue.ask_units(operation, symbol))


@ORDERS.action("POST books/{symbol}/collar-breach", arguments=1)
async def collar_breach(venue: Venue, symbol: str, session: Owner, lots: Lots = 10) -> Order:
    """Enter a buy for the session that trades in part, and whose rest the collar rejects."""
    return await venue.ask_unit_of(symbol, ops.ProvokeRemainder(symbol, session, True, lots))


@ORDERS.action("POST books/{symbol}/ioc-remainder", arguments=1)
async def ioc_remainder(venue: Venue, symbol: str, session: Owner, lots: Lots = 10) -> Order:
    """Enter an IOC buy for the session that trades in part, and whose rest is eliminated."""
    return await venue.ask_unit_of(symbol, ops.ProvokeRemainder(symbol, session, False, lots))


@TRADES.action("GET trades")
async def trades(
    venue: Venue, symbol: OneSymbol = "", *, session: OneSession = "", limit: Limit = 100
) -> list[Trade]:
    """List today's latest trades."""
    found = await venue.ask_units(ops.ShowTrades(symbol, limit, session), symbol)
    return sorted(found, key=attrgetter("at_ns", "id"))[-limit:]


@TRADES.action("POST trades", arguments=1)
async def create_trade(
    venue: Venue, symbol: str, quantity: Quantity, price: Decimal, *, buyer: Party, seller: Party
) -> Trade:
    """Create a trade between two sessions, outside the book."""
    operation = ops.CreateTrade(symbol, buyer, seller, *scaled(price, quantity))
    return await venue.ask_unit_of(symbol, operation)


@TRADES.action("POST trades/{id}/bust")
async def bust(venue: Venue, trade_id: TradeId) -> Trade:
    """Bust a trade."""
    return await venue.ask(venue.issuer_of("trade", trade_id), ops.BustTrade(trade_id))


@TRADES.action("POST trades/{id}/correct")
async def correct(
    venue: Venue,
    trade_id: TradeId,
    *,
    price: Decimal | None = None,
    quantity: Quantity | None = None,
) -> Trade:
    """Correct a trade's price, or lower its quantity."""
    unit = venue.issuer_of("trade", trade_id)
    return await venue.ask(unit, ops.CorrectTrade(trade_id, *scaled(price, quantity)))
