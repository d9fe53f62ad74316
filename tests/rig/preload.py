"""The parent of the tests' processes: what each would do alike is done once, before the forks."""

import asyncio
import runpy
import signal
import sys
import tempfile
import threading
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import typer.main

from simvenue import ops
from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.releases import Release
from simvenue.ops import cli
from simvenue.ops.cli import owned
from simvenue.ops.cli.subcommands import SUBCOMMANDS, app_for
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.venue import running
from tests.rig.forked import OWNED

_LIBRARIES = ("jinja2", "rich.table", "typer.rich_utils", "importlib.metadata", "psutil")
_NOT_FOR_COMMANDS = ("simvenue.ops.__main__", "simvenue.ops.testing", "simvenue.ops.launch.parent")

typer.main.get_command = cache(typer.main.get_command)


async def _start_and_stop_a_venue():
    """Which builds the encoders and the decoders."""
    config = load_config(settings=["flow.enabled = false", "store.sync = false"])
    with tempfile.TemporaryDirectory() as folder:
        async with running(config, DataFolder(Path(folder, "data")), auto_ports=True):
            pass


def warm_up():
    asyncio.run(_start_and_stop_a_venue())
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join()
    for release in Release:
        taken(release, None)
    ours = [each.name for each in walk_packages(ops.__path__, "simvenue.ops.")]
    for name in (*_LIBRARIES, *ours):
        if not name.startswith(_NOT_FOR_COMMANDS):
            import_module(name)
    for name in SUBCOMMANDS:
        typer.main.get_command(app_for(name))
    run = typer.main.get_command(app_for("run")).commands["run"]
    run.make_context("run", ["--data", "data", "--config", __file__, "--ports", "auto"])


def main(words):
    script, *arguments = words
    sys.argv = ["simvenue", *arguments]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background ignores it
    if script == OWNED:
        owned.main(arguments)
    elif script:
        runpy.run_path(script, run_name="__main__")
    else:
        cli.main()
