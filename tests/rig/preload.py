"""What every forked command would do alike, done once, before the forks."""

import gc
from functools import cache

import typer.main

from simvenue.ops import cli
from simvenue.ops.config import load_config

load_config()  # which imports the session cores
typer.main.get_command = cache(typer.main.get_command)
typer.main.get_command(cli.app)
gc.freeze()  # or each fork's collector would touch, and so copy, every page
