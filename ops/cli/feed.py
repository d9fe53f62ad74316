"""`simvenue feed`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient


def feed(
    file: Annotated[Path, typer.Argument(help="A LOBSTER message file, or a CSV of orders.")],
    symbol: Annotated[str, typer.Option(help="The instrument.")],
    speed: Annotated[
        str, typer.Option(metavar="X", help="So many times the file's own pace, or max.")
    ] = "1",
    clear: Annotated[
        bool, typer.Option("--clear", help="First cancel what earlier feeds left in the book.")
    ] = False,
    check: Annotated[bool, typer.Option("--check", help="Check the file only.")] = False,
    data: Data = DEFAULT_DATA,
    level: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="LOBSTER's level, if the file's name has lost it."),
    ] = None,
) -> None:
    """Play a file of orders into an instrument of a running venue."""
    from simvenue.ops.feed.run import run_feed

    api = ApiClient(DataFolder(data))
    run_feed(api, file, symbol, _factor(speed), clear=clear, check_only=check, level=level)


def _factor(speed: str) -> float:
    try:
        factor = math.inf if speed.lower() == "max" else float(speed.lower().removesuffix("x"))
    except ValueError:
        factor = 0
    if not factor > 0:
        raise UserError(f"--speed must be max or a number above 0, such as 0.5, not {speed!r}")
    return factor
