"""The `simvenue` command, with its wall clock moved by the seconds in its first argument."""

import sys
import time

if __name__ == "__main__":
    moved_ns, true_ns = int(sys.argv.pop(1)) * 10**9, time.time_ns
    time.time_ns = lambda: true_ns() + moved_ns

    from simvenue.ops.cli import main

    main()
