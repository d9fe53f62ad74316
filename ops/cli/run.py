"""`simvenue run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data


class Ports(StrEnum):
    CONFIG = "config"
    AUTO = "auto"


def run(
    data: Data = DEFAULT_DATA,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A config; see `simvenue init`.")
    ] = None,
    ports: Annotated[
        Ports, typer.Option(help="auto: take free ports, and keep them for this data folder.")
    ] = Ports.CONFIG,
) -> None:
    """Start the venue. It stops on Ctrl-C or SIGTERM."""
    from simvenue.ops.config import load_config
    from simvenue.ops.folder import DataFolder
    from simvenue.ops.process import serve

    serve(load_config(config), DataFolder(data), auto_ports=ports is Ports.AUTO)
