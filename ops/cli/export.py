"""`simvenue export`."""

from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.store.journal import Journal


def export(
    data: Data = DEFAULT_DATA,
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each order's last state here.")
    ] = None,
    trades: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each trade here.")
    ] = None,
    excel: Annotated[
        bool,
        typer.Option("--excel", help="For a spreadsheet: keep accents, zeros and long ids."),
    ] = False,
    decimal_comma: Annotated[
        bool,
        typer.Option("--decimal-comma", help="Write decimals as 99,50, with ; between the cells."),
    ] = False,
) -> None:
    """Write the journal's orders and trades as CSV. The venue may be running."""
    from simvenue.ops.inspection.export import Style, export_journal

    files = [each.resolve() for each in (orders, trades) if each]
    if not files:
        raise UserError("give --orders FILE, --trades FILE or both")
    if len(set(files)) < len(files):
        raise UserError("--orders and --trades name the same file")
    for file in files:
        if file.is_relative_to(data.resolve()) and file.suffix != ".csv":
            raise UserError(f"{file} is in the data folder, where only a .csv file may be written")
    with Journal(DataFolder(data).journal, readonly=True) as journal:
        summary = export_journal(journal, orders, trades, Style(excel, decimal_comma))
    typer.echo(summary, err=True)
