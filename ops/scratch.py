"""A venue in a process and a folder of its own, both gone afterwards, even if we are killed.

The venue ends when the pipe from its owner closes. A shell removes the folder once a second pipe
has closed, which both of them hold.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder

_TIMEOUT_S = 60
_POLL_S = 0.005


class Scratch:
    """`config` is a config's text, or its file."""

    def __init__(self, parent: Path | None, config: str | Path) -> None:
        try:
            root = Path(tempfile.mkdtemp(prefix="simvenue-scratch-", dir=parent)).absolute()
        except OSError as error:
            where = parent or tempfile.gettempdir()
            raise UserError(f"cannot make a folder in {where}: {error.strerror}") from None
        # In sessions of their own, so that a signal to our whole group leaves them to tidy up.
        self._sweeper = subprocess.Popen(
            ["/bin/sh", "-c", 'read _; rm -rf -- "$0"', root],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        self._root = root
        self._process: subprocess.Popen[bytes] | None = None
        self.folder = DataFolder(root / "data")
        self._config = config.absolute() if isinstance(config, Path) else root / "venue.toml"
        if isinstance(config, str):
            self._config.write_text(config, encoding="utf-8")

    @property
    def pid(self) -> int | None:
        """While the process runs."""
        return self._process.pid if self._process and self._process.poll() is None else None

    def start(self) -> None:
        if self.pid is not None:
            raise UserError("the venue is running already")
        self.kill()
        self.folder.withdraw()
        command = [sys.executable, "-P", "-m", __name__, "run", "--ports", "auto"]
        command += ["--data", str(self.folder.path), "--config", str(self._config)]
        output = self._root / "output.txt"
        assert self._sweeper.stdin is not None
        with output.open("wb") as file:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
                pass_fds=[self._sweeper.stdin.fileno()],
                start_new_session=True,
            )
        give_up = time.monotonic() + _TIMEOUT_S
        while not self.folder.endpoints_file.exists():
            if self.pid is None or time.monotonic() > give_up:
                self.kill()
                words = output.read_text(errors="replace").strip() or "it said nothing"
                raise UserError(f"the venue did not start: {words}")
            time.sleep(_POLL_S)

    def stop(self) -> None:
        if self._process is not None:
            self._process.terminate()
            try:
                self._process.wait(_TIMEOUT_S)
            finally:
                self.kill()

    def kill(self) -> None:
        if self._process is not None:
            with self._process:
                self._process.kill()
            self._process = None

    def close(self) -> None:
        self.kill()
        self._sweeper.communicate(b"\n")  # a fork of ours may be holding the pipe open


@contextmanager
def scratch_venue(parent: Path, config_text: str) -> Iterator[DataFolder]:
    with closing(Scratch(parent, config_text)) as scratch:
        scratch.start()
        yield scratch.folder


def _end_with_the_owner() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_owner, daemon=True).start()
    from simvenue.ops.cli import main

    main()
