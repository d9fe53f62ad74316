"""The `simvenue` command. It imports only the subcommand that is asked for, to start quickly."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from simvenue.ops.cli.failure import tell
from simvenue.ops.errors import UserError
from simvenue.store.errors import StoreError

if TYPE_CHECKING:
    from typer import Typer

    app: Typer  # with every subcommand

# More than a batch of orders has alive at once, so that it is gone before the collector looks.
_YOUNG_OBJECTS = 20_000


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from simvenue.ops.cli.subcommands import app_for

    return app_for(None)


def main() -> None:
    perform(_parse_and_run)


def perform(command: Callable[[], object]) -> None:
    """As all that this process does. A failure that the user can put right is one line."""
    gc.set_threshold(_YOUNG_OBJECTS)  # before a subcommand's imports, which leave little garbage
    atexit.register(gc.freeze)  # or Python spends a tenth of a second on collecting the modules
    try:
        command()
    except (UserError, StoreError) as error:
        tell(error)
        sys.exit(1)
    except BrokenPipeError:  # the output went to a reader such as `head`, which has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parse_and_run() -> None:
    from simvenue.ops.cli.subcommands import SUBCOMMANDS, app_for

    first = next(iter(sys.argv[1:]), None)
    app_for(first if first in SUBCOMMANDS else None)(prog_name="simvenue")
