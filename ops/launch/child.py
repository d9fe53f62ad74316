"""A venue in a child process. It ends with its owner, even if that is killed."""

import time
from collections.abc import Sequence
from pathlib import Path
from subprocess import TimeoutExpired

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.forked import Parent, Process

VENUES = Parent("simvenue.ops.cli.owned")

_TIMEOUT_S = 60
_POLL_S = 0.005


class Child:
    """On free ports. Each start adds to `output`, and holds the `inherited` descriptors open."""

    def __init__(
        self, folder: DataFolder, config: Path | None, output: Path, inherited: Sequence[int] = ()
    ) -> None:
        self.folder, self.output = folder, output
        self._config, self._inherited = config, inherited
        self._process: Process | None = None
        self.settings: Sequence[str] = ()  # lines of TOML, over the config's
        self.accepts_loss = False

    @property
    def pid(self) -> int | None:
        """While the process runs."""
        return self._process.pid if self._process and self._process.poll() is None else None

    def start(self) -> None:
        """Returns when the venue is ready."""
        earlier_bytes = self.output.stat().st_size if self.output.exists() else 0
        self.launch()
        assert self._process is not None
        give_up = time.monotonic() + _TIMEOUT_S
        while not self.folder.endpoints_file.exists():
            if self._process.poll() is not None or time.monotonic() > give_up:
                self.kill()
                words = self.output.read_bytes()[earlier_bytes:].decode(errors="replace").strip()
                raise UserError(f"the venue did not start: {words or 'it said nothing'}")
            time.sleep(_POLL_S)

    def launch(self) -> None:
        """Returns at once."""
        if self.pid is not None:
            raise UserError("the venue is running already")
        self.kill()
        self.folder.withdraw()
        loss = "accept-loss" if self.accepts_loss else ""
        arguments = [str(self.folder.path), str(self._config or ""), loss, *self.settings]
        with self.output.open("ab") as file:
            descriptors = {1: file.fileno(), 2: file.fileno()}
            descriptors |= {each: each for each in self._inherited}
            self._process = VENUES.fork(arguments, descriptors)

    def stop(self) -> None:
        if self._process is not None:
            self._process.terminate()
            try:
                if self._process.wait(_TIMEOUT_S) is None:
                    raise TimeoutExpired("simvenue run", _TIMEOUT_S)
            finally:
                self.kill()

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None
