"""`simvenue backup`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.folder import DataFolder


def backup(
    destination: Annotated[Path, typer.Argument(metavar="DEST", help="A folder to create.")],
    data: Data = DEFAULT_DATA,
) -> None:
    """Copy a running or stopped venue, as of one moment, to a new data folder."""
    from simvenue.ops.inspection.backup import back_up

    head = back_up(DataFolder(data), destination)
    start = f"simvenue run --data {shlex.quote(str(destination))}"
    print(f"Copied up to position {head}. Start it, with the venue's config, by: {start}")
