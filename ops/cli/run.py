"""`simvenue run`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.failure import tell
from simvenue.ops.cli.http_library import load_without_authorities
from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import PortError, UserError
from simvenue.store.errors import StoreError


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
    accept_loss: Annotated[
        bool,
        typer.Option(
            "--accept-loss", help="Start although the config drops some of the folder's state."
        ),
    ] = False,
    check: Annotated[
        bool,
        typer.Option("--check", help="Start nothing: say what the config would do to the folder."),
    ] = False,
    refusal_status: Annotated[
        int,
        typer.Option(
            metavar="N", min=1, max=255, help="The exit status of what no retry would cure."
        ),
    ] = 1,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A line of TOML, over the config's."),
    ] = None,
) -> None:
    """Start the venue. It stops on Ctrl-C or SIGTERM."""
    load_without_authorities()
    from simvenue.ops.config import load_config
    from simvenue.ops.folder import DataFolder
    from simvenue.ops.server.exposure import refuse_default_credentials
    from simvenue.ops.server.preflight import check_folder
    from simvenue.ops.server.process import serve
    from simvenue.ops.server.tls import load_identity

    with _refusing_with(refusal_status):
        if (tls_cert is None) != (tls_key is None):
            raise UserError("give both --tls-cert and --tls-key, or neither")
        if host == "":  # as from an unset variable. A bind would take it for every address.
            raise UserError("--host is empty")
        loaded = load_config(config, settings or ())
        loaded = replace(loaded, host=host or loaded.host)
        tls = load_identity(tls_cert, tls_key) if tls_cert and tls_key else None
        if check:
            if not allow_default_credentials:
                refuse_default_credentials(loaded)
            for line in check_folder(loaded, DataFolder(data), accept_loss=accept_loss):
                print(line, flush=True)
            return
        serve(
            loaded,
            DataFolder(data),
            auto_ports=ports is Ports.AUTO,
            tls=tls,
            allow_default_credentials=allow_default_credentials,
            accept_loss=accept_loss,
        )


@contextmanager
def _refusing_with(status: int) -> Iterator[None]:
    """So that a service manager can tell a refusal from a crash, whose status is 1."""
    try:
        yield
    except (UserError, StoreError) as error:
        if status == 1 or isinstance(error, PortError):
            raise
        tell(error)
        raise typer.Exit(status) from None
