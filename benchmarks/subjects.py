"""What the benchmarks start: a venue, and the QuickFIX baseline."""

import os
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from simvenue.ops.bench.subject import CONFIG, logged_on
from simvenue.ops.config import load_config
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.launch.scratch import Scratch
from simvenue.ops.server import ports


class Venue:
    def __init__(self, scratch, spec):
        self._scratch, self.spec = scratch, spec
        self._proc = Path("/proc", str(scratch.pid))
        self.endpoints = scratch.folder.endpoints()
        self.api = ApiClient(scratch.folder)

    def members(self, *names):
        return logged_on(self.spec, self.endpoints, names)

    def resident_bytes(self):
        return int((self._proc / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    def cpu_s(self):
        user, system = (self._proc / "stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


@contextmanager
def venue(parent, config=""):
    """The default config under these keys, with no generated flow and no throttle."""
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        file.write(CONFIG + config)
        file.flush()
        with closing(Scratch(parent, Path(file.name))) as scratch:
            scratch.start()
            yield Venue(scratch, load_config(Path(file.name)).venue)


@contextmanager
def quickfix_acceptor(parent):
    """Gives its endpoints."""
    with ports.bind("the baseline", "127.0.0.1", None) as free:
        port = free.getsockname()[1]
    script = Path(__file__).with_name("quickfix_acceptor.py")
    with (
        tempfile.TemporaryDirectory(prefix="simvenue-scratch-", dir=parent) as folder,
        subprocess.Popen(
            [sys.executable, script, folder, str(port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        ) as process,
    ):
        if not process.stdout.readline():
            sys.exit("the QuickFIX acceptor did not start")
        yield {"ccg-fix": [port]}
