"""A venue in a process and a folder of its own, both gone afterwards, even if we are killed.

A shell removes the folder once a pipe has closed, which both the venue and its owner hold.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.child import Child


class Scratch(Child):
    """`config` is a config's text, or its file."""

    def __init__(self, parent: Path | None, config: str | Path) -> None:
        try:
            root = Path(tempfile.mkdtemp(prefix="simvenue-scratch-", dir=parent)).absolute()
        except OSError as error:
            where = parent or tempfile.gettempdir()
            raise UserError(f"cannot make a folder in {where}: {error.strerror}") from None
        # In a session of its own, so that a signal to our whole group leaves it to tidy up.
        self._remover = subprocess.Popen(
            ["/bin/sh", "-c", 'read _; rm -rf -- "$0"', root],
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        assert self._remover.stdin is not None
        file = config.absolute() if isinstance(config, Path) else root / "venue.toml"
        if isinstance(config, str):
            file.write_text(config, encoding="utf-8")
        pipe = self._remover.stdin.fileno()
        super().__init__(DataFolder(root / "data"), file, root / "output.txt", [pipe])

    def close(self) -> None:
        self.kill()
        self._remover.communicate(b"\n")  # a fork of ours may be holding the pipe open


@contextmanager
def scratch_venue(parent: Path, config_text: str) -> Iterator[DataFolder]:
    with closing(Scratch(parent, config_text)) as scratch:
        scratch.start()
        yield scratch.folder
