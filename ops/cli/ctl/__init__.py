"""`simvenue ctl`: the API, from the shell. Importing a module of commands registers them."""

from simvenue.ops.cli.ctl import faults, flow, market, meff, supervision, tcs  # noqa: F401
from simvenue.ops.cli.ctl.terminal import app

__all__ = ["app"]
