"""The venue, but its drafter never gets beyond the first pieces of a trading unit's snapshot."""

import threading

from simvenue.ops.cli import main
from simvenue.store import format
from simvenue.store.writer import Writer

keep_up = Writer.keep_up


def keep_up_and_stay(self, upkeep):
    keep_up(self, upkeep)
    pieces = format.PIECES + format.snapshot_prefix("unit-1")
    if any(key.startswith(pieces) for key, _ in upkeep.puts):
        threading.Event().wait()


if __name__ == "__main__":
    Writer.keep_up = keep_up_and_stay
    main()
