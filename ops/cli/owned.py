"""The `simvenue` command as a child process, which ends when its owner closes standard input."""

import os
import threading

from simvenue.ops.cli import main


def _end_with_the_owner() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_owner, daemon=True).start()
    main()
