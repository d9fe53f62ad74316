"""A venue in a process and a folder of its own, both gone afterwards."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder

_START_TIMEOUT_S = 60


@contextmanager
def scratch_venue(parent: Path, config_text: str) -> Iterator[DataFolder]:
    try:
        scratch = tempfile.TemporaryDirectory(prefix="simvenue-scratch-", dir=parent)
    except OSError as error:
        raise UserError(f"cannot make a folder in {parent}: {error.strerror}") from None
    with scratch as name, tempfile.TemporaryFile("w+") as output:
        folder, config = DataFolder(Path(name, "data")), Path(name, "venue.toml")
        config.write_text(config_text)
        command = [sys.executable, "-m", "simvenue.ops", "run", "--ports", "auto"]
        command += ["--data", str(folder.path), "--config", str(config)]
        with subprocess.Popen(command, stdout=output, stderr=output) as process:
            try:
                give_up = time.monotonic() + _START_TIMEOUT_S
                while not folder.endpoints_file.exists():
                    if process.poll() is not None or time.monotonic() > give_up:
                        output.seek(0)
                        raise UserError(f"the venue did not start: {output.read().strip()}")
                    time.sleep(0.02)
                yield folder
            finally:
                process.terminate()
