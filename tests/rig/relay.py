"""Stands in for the `simvenue` command, where a test needs a command line. It forks the real one.

The fork gets this process's standard streams and signals, and gives it its exit status.
"""

import os
import signal
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[2]))
    from tests.rig.parents import COMMANDS

    process = COMMANDS.fork(["", *sys.argv[1:]], {0: 0, 1: 1, 2: 2})
    pid = process.pid
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: os.kill(pid, number))
    status = process.wait()
    sys.exit(status if status >= 0 else 128 - status)
