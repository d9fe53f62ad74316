"""The `simvenue` command. A subcommand imports what it needs when it runs, to start quickly."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from simvenue.ops.cli import (
    audit,
    backup,
    bench,
    certify,
    chaos,
    ctl,
    demo,
    drill,
    export,
    feed,
    files,
    log,
    replay,
    run,
)
from simvenue.ops.cli.failure import tell
from simvenue.ops.errors import UserError
from simvenue.store.errors import StoreError
from simvenue.store.system import require_supported_system

# More than a batch of orders has alive at once, so that it is gone before the collector looks.
_YOUNG_OBJECTS = 20_000

app = typer.Typer(
    help="A simulated trading venue that you can break on purpose.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(run.run)
app.command()(files.init)
app.add_typer(ctl.app, name="ctl")
app.command()(certify.certify)
app.command()(chaos.chaos)
app.command()(feed.feed)
app.add_typer(demo.app, name="demo")
app.command()(audit.audit)
app.command()(drill.drill)
app.command()(log.log)
app.command()(replay.replay)
app.command()(export.export)
app.command()(backup.backup)
app.command()(files.dictionary)
app.command()(files.layouts)
app.command()(bench.bench)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"simvenue {version('simvenue')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    require_supported_system()


def main() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)  # before a subcommand's imports, which leave little garbage
    atexit.register(gc.freeze)  # or Python spends a tenth of a second on collecting the modules
    try:
        app(prog_name="simvenue")
    except (UserError, StoreError) as error:
        tell(error)
        sys.exit(1)
    except BrokenPipeError:  # the output went to a reader such as `head`, which has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
