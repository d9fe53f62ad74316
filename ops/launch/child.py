"""A venue in a child process. It ends when the pipe from its owner closes, as by a kill."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder

_PROGRAM = "simvenue.ops.cli.owned"
_TIMEOUT_S = 60
_POLL_S = 0.005


class Child:
    """On free ports. Each start adds to `output`, and holds the `inherited` descriptors open."""

    def __init__(
        self, folder: DataFolder, config: Path | None, output: Path, inherited: Sequence[int] = ()
    ) -> None:
        self.folder, self.output = folder, output
        self._config, self._inherited = config, inherited
        self._process: subprocess.Popen[bytes] | None = None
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
        give_up = time.monotonic() + _TIMEOUT_S
        while not self.folder.endpoints_file.exists():
            if self.pid is None or time.monotonic() > give_up:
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
        command = [sys.executable, "-P", "-m", _PROGRAM, "run", "--ports", "auto"]
        command += ["--data", str(self.folder.path)]
        command += ["--config", str(self._config)] if self._config else []
        command += ["--accept-loss"] * self.accepts_loss
        command += (f"--set={each}" for each in self.settings)
        with self.output.open("ab") as file:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
                pass_fds=self._inherited,
                start_new_session=True,  # or a Ctrl-C would stop it under its owner
            )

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
