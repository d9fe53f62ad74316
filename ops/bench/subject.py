"""A venue to measure, in a process and a folder of its own."""

import json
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
def scratch_venue(parent: Path, *, sync: bool) -> Iterator[int]:
    """Gives the FIX port. The folder is not in /tmp, where a sync may cost nothing."""
    try:
        scratch = tempfile.TemporaryDirectory(prefix="simvenue-bench-", dir=parent)
    except OSError as error:
        raise UserError(f"cannot make a folder in {parent}: {error.strerror}") from None
    with scratch as name, tempfile.TemporaryFile("w+") as output:
        folder, config = DataFolder(Path(name, "data")), Path(name, "bench.toml")
        config.write_text(f"store.sync = {json.dumps(sync)}\n")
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
                yield json.loads(folder.endpoints_file.read_text())["ccg-fix"][0]
            finally:
                process.terminate()
