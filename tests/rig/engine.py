"""A script on QuickFIX, in a process forked from one that has loaded it.

QuickFIX has no wheel for the newest Python, so SIMVENUE_QUICKFIX_PYTHON can name another for it.
"""

import os
import sys

from tests.rig.parents import OfTests

QUICKFIX_PYTHON = os.environ.get("SIMVENUE_QUICKFIX_PYTHON", sys.executable)

_PARENT = OfTests("tests.rig.engine_parent", QUICKFIX_PYTHON)


def start_engine(script, *arguments):
    """The process has `stdin` and `stdout`, as lines of text."""
    (its_input, writing), (reading, its_output) = os.pipe(), os.pipe()
    words = list(map(str, (script, *arguments)))
    process = _PARENT.fork(words, {0: its_input, 1: its_output, 2: 2})
    os.close(its_input)
    os.close(its_output)
    process.stdin, process.stdout = os.fdopen(writing, "w", buffering=1), os.fdopen(reading)
    return process
