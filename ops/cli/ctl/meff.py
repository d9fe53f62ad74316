"""`simvenue ctl meff`."""

import re
from enum import StrEnum
from typing import Annotated, Any

import typer

from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives.negotiations import RfqKind
from simvenue.codecs.market import Side
from simvenue.ops.cli.ctl.terminal import Context, app, post, show, table
from simvenue.ops.errors import UserError

meff = typer.Typer(help="Supervise MEFF, and act as the counterparty.", no_args_is_help=True)
app.add_typer(meff, name="meff", rich_help_panel="Supervision")

Text = str | None
Market = Annotated[str, typer.Option(help="M3, M7 or MD.")]
AsMember = Annotated[Text, typer.Option("--member", help="Act as this member. Default: EXCHANGE.")]
Expiry = Annotated[Text, typer.Option(help="For a flexible contract, whose underlying SYMBOL is.")]
Put = Annotated[bool, typer.Option("--put", help="The flexible option is a put.")]
FilterKind = StrEnum("FilterKind", "kill price volume position xrolling")
BlockAction = StrEnum("BlockAction", "accept decline register reject")
RfqAction = StrEnum("RfqAction", "offer pass accept cancel fill")


def _contract(listed: Any) -> Any:
    contract = listed["contract"]
    return listed | contract | {"legs": [leg["symbol"] for leg in contract["legs"]]}


def _rule(rule: Any) -> Any:
    return rule["reach"] | rule | {"family": rule["reach"]["kind"]}


def _block(block: Any) -> Any:
    return block | {side: block[side]["member"] for side in ("buyer", "seller")}


def _rfq(rfq: Any) -> Any:
    offers = [each["party"]["member"] for each in rfq["offers"]]
    return rfq | {"requester": rfq["requester"]["member"], "offers": offers}


_contracts = table(
    "code", "symbol", "kind", "group", "expiry", "tick", "reference_price", "legs", flat=_contract
)
_rules = table(
    *("owner", "id", "kind", "member", "trader", "account", "group", "family", "symbol"),
    *("max_price", "max_quantity", "max_net", "max_sold", "window_s", "tripped"),
    flat=_rule,
)
_blocks = table(
    "id", "symbol", "quantity", "price", "buyer", "seller", "stage", "trade", flat=_block
)
_rfqs = table(
    *("id", "kind", "requester", "symbol", "side", "quantity", "price"),
    *("addressees", "offers", "filled", "open"),
    flat=_rfq,
)


@meff.command()
def contracts(context: Context, market: Market = "M3") -> None:
    """List the contracts."""
    show(context, _contracts, "meff", market, "contracts")


@meff.command()
def strategy(
    context: Context,
    legs: Annotated[list[str], typer.Argument(help="Each as buy:SYMBOL[:RATIO[:COVER_PRICE]].")],
    market: Market = "M3",
) -> None:
    """Create a strategy."""
    given = []
    for text in legs:
        match = re.fullmatch(r"(buy|sell):([^:]+)(?::(\d{1,9})(?::([^:]+))?)?", text)
        if match is None:
            raise UserError(f"{text!r} is not a leg such as buy:SYMBOL or sell:SYMBOL:2")
        given.append(
            {"side": match[1], "symbol": match[2], "ratio": int(match[3] or 1), "price": match[4]}
        )
    post(context, _contracts, "meff", market, "strategies", legs=given)


@meff.command()
def rules(context: Context, market: Market = "M3") -> None:
    """List the filters, and the sessions' parameters."""
    show(context, _rules, "meff", market, "rules")


@meff.command()
def set_filter(
    context: Context,
    name: Annotated[str, typer.Argument(help="One that exists is replaced.")],
    kind: FilterKind,
    limit: Annotated[Text, typer.Argument()] = None,
    member: Text = None,
    trader: Text = None,
    account: Text = None,
    group: Text = None,
    family: ContractKind | None = None,
    symbol: Text = None,
    market: Market = "M3",
) -> None:
    """Set a filter, as market supervision. What is left out selects all."""
    whose = {"member": member, "trader": trader, "account": account}
    which = {"group": group, "family": family, "symbol": symbol}
    post(
        context, _rules, "meff", market, "rules", id=name, kind=kind, limit=limit, **whose, **which
    )


@meff.command()
def remove_rule(context: Context, owner: str, name: str, market: Market = "M3") -> None:
    """Remove anyone's filter or parameters."""
    post(context, _rules, "meff", market, "rules", owner, name, "remove")


@meff.command()
def blocks(context: Context, market: Market = "M3") -> None:
    """List the pending block trades."""
    show(context, _blocks, "meff", market, "blocks")


@meff.command()
def report_block(
    context: Context,
    symbol: str,
    quantity: int,
    price: str,
    buyer: Text = None,
    seller: Text = None,
    expiry: Expiry = None,
    strike: Text = None,
    put: Put = False,
    market: Market = "M3",
) -> None:
    """Enter a block trade, which its members must accept. A side left out is the exchange's."""
    terms = {
        "symbol": symbol,
        "quantity": quantity,
        "price": price,
        "buyer": buyer,
        "seller": seller,
    }
    post(context, _blocks, "meff", market, "blocks", **terms, expiry=expiry, strike=strike, put=put)


@meff.command()
def block(
    context: Context,
    action: BlockAction,
    number: int,
    member: AsMember = None,
    market: Market = "M3",
) -> None:
    """Answer a block trade as a party, or decide on it as supervision."""
    post(context, _blocks, "meff", market, "blocks", number, action, member=member)


@meff.command()
def rfqs(context: Context, market: Market = "M3") -> None:
    """List the open requests for quote."""
    show(context, _rfqs, "meff", market, "rfqs")


@meff.command()
def request_quote(
    context: Context,
    symbol: str,
    quantity: int,
    side: Side | None = None,
    price: Text = None,
    kind: RfqKind = RfqKind.PLAIN,
    to: Annotated[list[str] | None, typer.Option(help="A member. Default: all.")] = None,
    member: AsMember = None,
    expiry: Expiry = None,
    strike: Text = None,
    put: Put = False,
    market: Market = "M3",
) -> None:
    """Send a request for quote."""
    terms = {"symbol": symbol, "quantity": quantity, "side": side, "price": price, "kind": kind}
    flexible = {"expiry": expiry, "strike": strike, "put": put}
    post(context, _rfqs, "meff", market, "rfqs", **terms, **flexible, addressees=to, member=member)


@meff.command()
def rfq(
    context: Context,
    action: Annotated[RfqAction, typer.Argument(help="A fill is for xRolling.")],
    number: int,
    bid: Text = None,
    ask: Text = None,
    side: Side | None = None,
    quantity: int | None = None,
    price: Text = None,
    counterparty: Text = None,
    member: AsMember = None,
    market: Market = "M3",
) -> None:
    """Answer a request for quote."""
    terms = {"bid": bid, "ask": ask, "side": side, "quantity": quantity, "price": price}
    parties = {"counterparty": counterparty, "member": member}
    post(context, _rfqs, "meff", market, "rfqs", number, action, **terms, **parties)
