"""`simvenue run`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError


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
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Listen here, and not on listen.host.")
    ] = None,
    tls_cert: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", readable=False, help="Take only TLS, with this PEM certificate."
        ),
    ] = None,
    tls_key: Annotated[
        Path | None,
        typer.Option(metavar="FILE", readable=False, help="Its PEM key, without a passphrase."),
    ] = None,
    allow_default_credentials: Annotated[
        bool,
        typer.Option(
            "--allow-default-credentials",
            help="Listen beyond loopback although anyone could log on.",
        ),
    ] = False,
) -> None:
    """Start the venue. It stops on Ctrl-C or SIGTERM."""
    from simvenue.ops.config import load_config
    from simvenue.ops.folder import DataFolder
    from simvenue.ops.process import serve
    from simvenue.ops.tls import load_identity

    if (tls_cert is None) != (tls_key is None):
        raise UserError("give both --tls-cert and --tls-key, or neither")
    if host == "":  # as from an unset variable. A bind would take it for every address.
        raise UserError("--host is empty")
    loaded = load_config(config)
    serve(
        replace(loaded, host=host or loaded.host),
        DataFolder(data),
        auto_ports=ports is Ports.AUTO,
        tls=load_identity(tls_cert, tls_key) if tls_cert and tls_key else None,
        allow_default_credentials=allow_default_credentials,
    )
