"""What every forked command would do alike, done once, before the forks."""

import asyncio
import gc
import tempfile
from functools import cache
from pathlib import Path

import typer.main

from simvenue.codecs.fix.standard.inbound import taken
from simvenue.codecs.fix.standard.releases import Release
from simvenue.ops import cli
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.venue import running


async def _start_and_stop_a_venue():
    """Which compiles the routes' patterns, and builds the encoders and the decoders."""
    config = load_config(settings=["flow.enabled = false", "store.sync = false"])
    with tempfile.TemporaryDirectory() as folder:
        async with running(config, DataFolder(Path(folder, "data")), auto_ports=True):
            pass


asyncio.run(_start_and_stop_a_venue())
for release in Release:
    taken(release, None)
typer.main.get_command = cache(typer.main.get_command)
run = typer.main.get_command(cli.app).commands["run"]
run.make_context("run", ["--data", "data", "--config", __file__, "--ports", "auto"])
gc.collect()
gc.freeze()  # or each fork's collector would touch, and so copy, every page
