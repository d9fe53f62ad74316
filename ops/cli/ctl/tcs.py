"""`simvenue ctl tcs`."""

from typing import Annotated

import typer

from simvenue.codecs.declarations import DeclarationKind
from simvenue.codecs.market import Side
from simvenue.ops.cli.ctl.terminal import Context, Limit, app, post, show, table
from simvenue.ops.inspection.tables import print_books

tcs = typer.Typer(help="Operate TCS, and act as the counterparty.", no_args_is_help=True)
app.add_typer(tcs, name="tcs", rich_help_panel="Supervision")

_declarations = table(
    *("id", "member", "side", "quantity", "symbol", "price", "kind"),
    *("counterparty", "standing", "partner"),
    flat=lambda declaration: declaration | declaration["deal"],
)
_ACTIONS = {
    "match": "Send the counterparty's matching declaration.",
    "refuse": "Refuse a pending declaration, as its counterparty.",
    "cancel": "Cancel a pending declaration, as its sender.",
    "cancel-trade": "Ask to cancel a trade: for the operator's side, or else this declaration's.",
    "bust": "Cancel a trade, as the exchange.",
}


@tcs.command()
def start(context: Context) -> None:
    """Start the TCS session."""
    post(context, print_books, "tcs", "start")


@tcs.command()
def end(context: Context) -> None:
    """End the TCS session, and eliminate what is pending."""
    post(context, print_books, "tcs", "end")


@tcs.command()
def declarations(context: Context, limit: Limit = 100) -> None:
    """List today's latest declarations."""
    show(context, _declarations, "tcs", "declarations", limit=limit)


@tcs.command()
def declare(
    context: Context,
    symbol: str,
    side: Side,
    quantity: int,
    price: str,
    counterparty: Annotated[str, typer.Option(help="The member that it is addressed to.")],
    kind: DeclarationKind = DeclarationKind.OFF_BOOK,
    member: Annotated[str | None, typer.Option(help="Who declares. Default: EXCHANGE.")] = None,
) -> None:
    """Send a declaration to a member."""
    terms = {"symbol": symbol, "side": side, "quantity": quantity, "price": price, "kind": kind}
    parties = {"member": member, "counterparty": counterparty}
    post(context, _declarations, "tcs", "declarations", **terms, **parties)


def _add_action(action: str, text: str) -> None:
    @tcs.command(action, help=text)
    def act(context: Context, declaration: int) -> None:
        post(context, _declarations, "tcs", "declarations", declaration, action)


for _action, _text in _ACTIONS.items():
    _add_action(_action, _text)
