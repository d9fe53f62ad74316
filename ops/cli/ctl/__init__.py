"""`simvenue ctl`: the operator's actions, from the shell."""

from simvenue.ops.cli.ctl import by_hand, restores  # noqa: F401
from simvenue.ops.cli.ctl.commands import app

__all__ = ["app"]
