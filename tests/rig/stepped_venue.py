"""The venue, on a wall clock that is ahead by the seconds in the file `step` beside its config."""

import sys
import time
from pathlib import Path

from simvenue.ops.cli import main

if __name__ == "__main__":
    file, true_ns = Path(sys.argv[sys.argv.index("--config") + 1]).with_name("step"), time.time_ns
    time.time_ns = lambda: true_ns() + (int(file.read_text()) * 10**9 if file.exists() else 0)
    main()
