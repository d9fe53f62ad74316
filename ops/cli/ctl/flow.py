"""`simvenue ctl flow`."""

from typing import Annotated

import typer

from simvenue.ops.cli.ctl.terminal import Context, app, post, seconds_in, show, table

flow = typer.Typer(help="Show the generated order flow, or make it disorderly.")
app.add_typer(flow, name="flow", rich_help_panel="Supervision")

_rows = table("symbol", "unit", "condition", "note")

Lasting = Annotated[str | None, typer.Option("--for", help="How long it lasts. Default: 5s.")]
Halt = Annotated[str | None, typer.Option(help="The halt after it; 0 for none. Default: 5s.")]
Auction = Annotated[str | None, typer.Option(help="The call before it reopens. Default: 5s.")]


def _provoke(
    context: Context, condition: str, symbol: str, *durations: str | None, **more: object
) -> None:
    named = zip(("seconds", "halt_s", "auction_s"), durations, strict=True)
    given = {name: seconds_in(text) for name, text in named if text is not None}
    post(context, _rows, "flow", condition, symbol=symbol, **given, **more)


@flow.callback(invoke_without_command=True)
def _show(context: Context) -> None:
    if context.invoked_subcommand is None:
        show(context, _rows, "flow")


@flow.command()
def crash(
    context: Context,
    symbol: str,
    percent: Annotated[float | None, typer.Option(help="The fall. Default: 10.")] = None,
    lasting: Lasting = None,
    halt: Halt = None,
    auction: Auction = None,
) -> None:
    """Sell through every bid, as far as the collar allows."""
    _provoke(context, "crash", symbol, lasting, halt, auction, percent=percent)


@flow.command()
def drought(
    context: Context,
    symbol: str,
    percent: Annotated[float | None, typer.Option(help="How far takers go. Default: 5.")] = None,
    lasting: Lasting = None,
    halt: Halt = None,
    auction: Auction = None,
) -> None:
    """Withdraw the makers, and leave the takers."""
    _provoke(context, "drought", symbol, lasting, halt, auction, percent=percent)


@flow.command()
def storm(
    context: Context,
    symbol: str,
    rate: Annotated[int | None, typer.Option(help="Messages a second. Default: 1000.")] = None,
    lasting: Lasting = None,
    halt: Halt = None,
    auction: Auction = None,
) -> None:
    """Flood the book with changes and one-lot orders."""
    _provoke(context, "storm", symbol, lasting, halt, auction, rate=rate)
