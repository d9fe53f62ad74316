"""The client under test, as a process that can be started, killed and stopped."""

import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from simvenue.ops.errors import UserError

_KEEPER = Path(__file__).with_name("keeper.py")
_KILL_TIMEOUT_S = 10
_TAIL_BYTES = 4000
_TAIL_LINES = 15


class Client:
    """Every start adds to `output`."""

    def __init__(self, command: Sequence[str], variables: Mapping[str, str], output: Path) -> None:
        self._command, self._variables, self._output = command, variables, output
        self._keeper: subprocess.Popen[bytes] | None = None
        self._listener: threading.Thread | None = None
        self.status: int | None = None  # the command's own, once it has ended

    @property
    def running(self) -> bool:
        """A command that has ended well may have left the real client behind, as a daemon."""
        return self._keeper is not None and self._keeper.poll() is None and not self.status

    def start(self) -> None:
        self.kill()
        self.status = None
        self._keeper = keeper = subprocess.Popen(
            [sys.executable, "-P", _KEEPER, self._output, *self._command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=self._variables,
            start_new_session=True,  # or a Ctrl-C would end it before the client
        )
        assert keeper.stdout is not None
        if (cause := keeper.stdout.readline()) != b"\n":
            self.kill()
            raise UserError(f"cannot start {self._command[0]}: {cause.decode().strip()}")
        self._listener = threading.Thread(target=self._hear_status, args=(keeper,), daemon=True)
        self._listener.start()

    def wait(self, timeout_s: float) -> bool:
        """True if all of it has ended."""
        if self._keeper is None:
            return True
        with suppress(subprocess.TimeoutExpired):
            self._keeper.wait(timeout_s)
        if ended := self._keeper.returncode is not None:
            self._await_status()
        return ended

    def terminate(self) -> None:
        """SIGTERM, to every process of it."""
        if self._keeper is not None and self._keeper.stdin is not None:
            with suppress(BrokenPipeError):
                self._keeper.stdin.write(b"T")

    def kill(self) -> None:
        """SIGKILL, to every process of it. Returns when they have gone."""
        if (keeper := self._keeper) is None:
            return
        assert keeper.stdin is not None
        keeper.stdin.close()
        if not self.wait(_KILL_TIMEOUT_S):
            keeper.kill()
        with keeper:
            self._await_status()
        self._keeper = None

    def last_words(self) -> str:
        """The end of its output."""
        parts = (self._output.with_suffix(each) for each in (self._output.suffix, ".more", ".last"))
        tail = b"".join(each.read_bytes() for each in parts if each.exists())[-_TAIL_BYTES:]
        return "\n".join(tail.decode(errors="replace").splitlines()[-_TAIL_LINES:])

    def _hear_status(self, keeper: subprocess.Popen[bytes]) -> None:
        assert keeper.stdout is not None
        if line := keeper.stdout.readline():
            self.status = int(line)

    def _await_status(self) -> None:
        if self._listener is not None:
            self._listener.join()
