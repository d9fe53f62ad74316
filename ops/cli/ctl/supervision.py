"""Commands for orders and trades."""

from functools import partial
from typing import Annotated, Any

import typer

from simvenue.codecs.market import Side
from simvenue.ops.cli.ctl.terminal import (
    Context,
    Limit,
    OneSession,
    OneSymbol,
    app,
    post,
    show,
    table,
)

supervision = partial(app.command, rich_help_panel="Supervision")
OneMember = Annotated[str | None, typer.Option("--member", help="Only this member.")]
ForSession = Annotated[str, typer.Option(help="The session whose order it is.")]
Lots = Annotated[int, typer.Option(help="What the exchange offers, and what is left over.")]
_trades = table("id", "symbol", "price", "quantity", "buy_order", "sell_order", "kind", "busted")
_orders = table(
    *("id", "session", "member", "client_id", "symbol", "side", "type", "validity"),
    *("price", "open", "filled", "status"),
    flat=lambda order: order | order["terms"],
)


def _cancelled(answer: Any) -> None:
    count = len(answer["cancelled"])
    print(f"Cancelled {count} order{'' if count == 1 else 's'}.")


@supervision()
def orders(
    context: Context, symbol: OneSymbol = None, session: OneSession = None, limit: Limit = 100
) -> None:
    """List live orders, oldest first."""
    show(context, _orders, "orders", symbol=symbol, session=session, limit=limit)


@supervision()
def cancel(context: Context, order_id: int) -> None:
    """Cancel one order."""
    post(context, _cancelled, "orders", order_id, "cancel")


@supervision()
def cancel_all(
    context: Context, symbol: OneSymbol = None, session: OneSession = None, member: OneMember = None
) -> None:
    """Cancel live orders one by one: all, or an instrument's, a session's or a member's."""
    post(context, _cancelled, "orders", "cancel", symbol=symbol, session=session, member=member)


@supervision()
def global_cancel(
    context: Context, symbol: OneSymbol = None, session: OneSession = None, member: OneMember = None
) -> None:
    """Eliminate live orders, as a global cancellation by the exchange."""
    chosen = {"symbol": symbol, "session": session, "member": member}
    post(context, _cancelled, "orders", "global-cancel", **chosen)


@supervision()
def mass_cancel(
    context: Context, session: str, symbol: OneSymbol = None, member: OneMember = None
) -> None:
    """Send a global cancellation as if the session's member had."""
    chosen = {"symbol": symbol, "member": member}
    post(context, lambda _: print("Sent."), "sessions", session, "mass-cancel", **chosen)


@supervision()
def corporate_event(
    context: Context,
    symbol: str,
    price: Annotated[str | None, typer.Option(help="The new reference price.")] = None,
) -> None:
    """Eliminate all of an instrument's orders."""
    post(context, _cancelled, "books", symbol, "corporate-event", price=price)


@supervision()
def enter(
    context: Context,
    symbol: str,
    side: Side,
    quantity: int,
    price: Annotated[str | None, typer.Argument(help="Without one, a market order.")] = None,
    validity: Annotated[str, typer.Option(help="day, ioc or gtc.")] = "day",
    session: Annotated[str | None, typer.Option(help="Enter it on this session's behalf.")] = None,
    member: Annotated[str | None, typer.Option(help="For this member.")] = None,
) -> None:
    """Enter an order: the exchange's own, unless it is for a session."""
    terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price}
    post(context, _orders, "orders", **terms, validity=validity, session=session, member=member)


@supervision()
def modify(
    context: Context, order_id: int, price: str | None = None, quantity: int | None = None
) -> None:
    """Change an order's price or total quantity."""
    post(context, _orders, "orders", order_id, "modify", price=price, quantity=quantity)


@supervision()
def collar_breach(context: Context, symbol: str, session: ForSession, lots: Lots = 10) -> None:
    """Enter a buy for the session that trades in part, and whose rest the collar rejects."""
    post(context, _orders, "books", symbol, "collar-breach", session=session, lots=lots)


@supervision()
def ioc_remainder(context: Context, symbol: str, session: ForSession, lots: Lots = 10) -> None:
    """Enter an IOC buy for the session that trades in part, and whose rest is eliminated."""
    post(context, _orders, "books", symbol, "ioc-remainder", session=session, lots=lots)


@supervision()
def ask_for_quote(context: Context, symbol: str) -> None:
    """Ask a warrant's liquidity provider for a quote."""
    post(context, table("asked"), "books", symbol, "ask-for-quote")


@supervision()
def trades(context: Context, symbol: OneSymbol = None, limit: Limit = 100) -> None:
    """List today's latest trades."""
    show(context, _trades, "trades", symbol=symbol, limit=limit)


@supervision()
def create_trade(
    context: Context,
    symbol: str,
    buyer: Annotated[str, typer.Option(help="A session, or EXCHANGE.")],
    seller: Annotated[str, typer.Option(help="A session, or EXCHANGE.")],
    price: Annotated[str, typer.Option()],
    quantity: Annotated[int, typer.Option()],
) -> None:
    """Create a trade between two sessions, outside the book."""
    parties = {"buyer": buyer, "seller": seller}
    post(context, _trades, "trades", symbol=symbol, price=price, quantity=quantity, **parties)


@supervision()
def bust(context: Context, trade_id: int) -> None:
    """Bust a trade."""
    post(context, _trades, "trades", trade_id, "bust")


@supervision()
def correct(
    context: Context, trade_id: int, price: str | None = None, quantity: int | None = None
) -> None:
    """Correct a trade's price, or lower its quantity."""
    post(context, _trades, "trades", trade_id, "correct", price=price, quantity=quantity)
