"""The subcommands of `simvenue`, in the order of its help."""

from functools import cache
from pkgutil import resolve_name
from typing import Annotated

import typer

from simvenue.store.system import require_supported_system

# Each is a function or a group of commands, in a module of this package.
SUBCOMMANDS = {
    "run": "run:run",
    "init": "files:init",
    "ctl": "ctl:app",
    "certify": "certify:certify",
    "chaos": "chaos:chaos",
    "feed": "feed:feed",
    "mdg": "mdg:mdg",
    "demo": "demo:app",
    "audit": "audit:audit",
    "drill": "drill:drill",
    "log": "log:log",
    "replay": "replay:replay",
    "export": "export:export",
    "backup": "backup:backup",
    "dictionary": "files:dictionary",
    "layouts": "files:layouts",
    "bench": "bench:bench",
}


@cache
def app_for(subcommand: str | None) -> typer.Typer:
    """With that subcommand alone, or with all."""
    app = typer.Typer(
        help="A simulated trading venue that you can break on purpose.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for name in [subcommand] if subcommand else SUBCOMMANDS:
        found = resolve_name(f"{__package__}.{SUBCOMMANDS[name]}")
        if isinstance(found, typer.Typer):
            app.add_typer(found, name=name)
        else:
            app.command(name)(found)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"simvenue {version('simvenue')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    require_supported_system()
