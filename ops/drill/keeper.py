"""The parent of a drilled client, which sees to it that nothing of the client is left running.

It is a process of its own, so that it also does this when the drill is killed. It takes a byte on
standard input as the order to send SIGTERM, and the end of that input as the order to kill. It
prints the command's exit status, and ends when all that the command started has ended.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

MAX_OUTPUT_BYTES = 1024 * 1024  # in each of the two files

_SET_CHILD_SUBREAPER = 36
_POLL_S = 0.02
_DRAIN_S = 1


def _copy(source: IO[bytes], path: Path) -> None:
    """The file has the beginning. Past its limit, `.more` and `.last` have the end."""
    more, last = path.with_suffix(".more"), path.with_suffix(".last")
    while data := os.read(source.fileno(), 65536):
        has_room = not path.exists() or path.stat().st_size < MAX_OUTPUT_BYTES
        if not has_room and last.exists() and last.stat().st_size >= MAX_OUTPUT_BYTES:
            last.replace(more)
        with (path if has_room else last).open("ab") as file:
            file.write(data)


def _family() -> list[psutil.Process]:
    living = []
    for each in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if each.status() != psutil.STATUS_ZOMBIE:
                living.append(each)
    return living


def _send(group: int, number: signal.Signals) -> bool:
    """To the group at one stroke, and then to those who have left it. True if there were any."""
    with suppress(OSError):
        os.killpg(group, number)
    family = _family()
    for each in family:
        with suppress(psutil.Error, OSError):
            if os.getpgid(each.pid) != group:
                each.send_signal(number)
    return bool(family)


def _obey(group: int) -> None:
    while os.read(0, 1):
        _send(group, signal.SIGTERM)
    while _send(group, signal.SIGKILL):
        time.sleep(_POLL_S)


def _say(line: object) -> None:
    with suppress(OSError):  # the drill is gone
        os.write(1, f"{line}\n".encode())


def keep(output: Path, command: list[str]) -> None:
    if sys.platform == "linux":  # or a daemon's parent would be init, where it cannot be found
        ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        # Its input stays open and empty, since some clients run until their input ends.
        client = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    except OSError as error:
        _say(error.strerror)
        return
    _say("")
    copier = threading.Thread(target=_copy, args=(client.stdout, output), daemon=True)
    copier.start()
    threading.Thread(target=_obey, args=(client.pid,), daemon=True).start()
    _say(client.wait())
    with suppress(ChildProcessError):
        while True:
            os.wait()
    copier.join(_DRAIN_S)
    with suppress(OSError):  # where orphans are not adopted, the group is all that can be found
        os.killpg(client.pid, signal.SIGKILL)


if __name__ == "__main__":
    keep(Path(sys.argv[1]), sys.argv[2:])
