"""The `simvenue` command in a real process, forked from one that has done its imports.

All the processes of a test run share one parent. So do the venues that the fixture, the drill and
the other commands start in them.
"""

import os
import sys
from contextlib import ExitStack
from pathlib import Path

from simvenue.ops.launch import child
from tests.rig.parents import COMMANDS

OWNED = "owned"  # in place of a script: the arguments are those of a `Child`
RELAYED = (sys.executable, "-P", str(Path(__file__).with_name("relay.py")))  # for subprocess

_APPEND = os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_NOCTTY


class _Venues:
    def fork(self, arguments, descriptors):
        return COMMANDS.fork([OWNED, *arguments], descriptors)


child.VENUES = _Venues()


def Forked(arguments, stdout, stderr, cwd=".", script=None):  # noqa: N802, as Popen
    """The output goes to files.

    A `script` runs in place of the command: it patches what is imported already, and calls `main`.
    """
    with ExitStack() as stack:
        descriptors = {}
        for number, path in enumerate((stdout, stderr), 1):
            descriptors[number] = os.open(path, _APPEND)
            stack.callback(os.close, descriptors[number])
        return COMMANDS.fork([str(script or ""), *map(str, arguments)], descriptors, cwd=cwd)
