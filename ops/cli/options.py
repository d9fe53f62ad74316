"""Options that several subcommands take."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_DATA = Path("simvenue-data")

Data = Annotated[
    Path, typer.Option("--data", metavar="DIR", envvar="SIMVENUE_DATA", help="The data folder.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Depth = Annotated[int, typer.Option(min=1, help="Price levels to show.")]
