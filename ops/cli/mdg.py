"""`simvenue mdg`."""

from typing import Annotated

import typer

from simvenue.ops.actions.parameters import seconds_in
from simvenue.ops.cli.options import DEFAULT_DATA, Data


def mdg(
    data: Data = DEFAULT_DATA,
    symbol: Annotated[str, typer.Option(help="Only this instrument.")] = "",
    duration: Annotated[
        str | None, typer.Option("--for", metavar="TIME", help="Stop after so long, such as 10s.")
    ] = None,
    books: Annotated[
        bool, typer.Option("--books", help="Print only the books and trades that it ends with.")
    ] = False,
    compare: Annotated[
        bool, typer.Option("--compare", help="Print only how those differ from the venue's own.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines.")] = False,
) -> None:
    """Listen to a running venue's Optiq market data, and print its messages."""
    from simvenue.ops.clients.mdg_terminal import listen

    seconds = None if duration is None else seconds_in(duration)
    if not listen(data, symbol, seconds, books=books, compare=compare, as_json=as_json):
        raise typer.Exit(1)
