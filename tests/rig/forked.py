"""The `simvenue` command in a real process, forked from one that has done its imports.

All the processes of a test run share one parent. So do the venues that the fixture, the drill and
the other commands start in them.
"""

import os
import socket
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from simvenue.ops.launch import child
from simvenue.ops.launch.forked import Parent

OWNED = "owned"  # in place of a script: the arguments are those of a `Child`
_ADDRESS = "SIMVENUE_TESTS_PARENT"


class _Preloaded(Parent):
    def __init__(self):
        super().__init__("tests.rig.preload")
        self._environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}

    def control(self):
        return self._control or super()._control_for(self._environment, 2)


class _Shared(_Preloaded):
    def _control_for(self, environment, errors):
        if self._control is None and _ADDRESS in os.environ:
            with socket.socket(socket.AF_UNIX) as giver:
                giver.connect(os.environ[_ADDRESS])
                _, [control], _, _ = socket.recv_fds(giver, 1, 1)
            os.set_inheritable(control, False)
            self._control = socket.socket(fileno=control)
        return self.control()


class _Venues:
    def fork(self, arguments, descriptors):
        return _PARENT.fork([OWNED, *arguments], descriptors)


_PARENT = _Shared()
child.VENUES = _Venues()


@contextmanager
def one_parent():
    """For this process and all below it. The parent starts when the first of them asks."""
    if _ADDRESS in os.environ:
        yield
        return
    parent = _Preloaded()

    def give(listener):
        with suppress(OSError):
            while True:
                with listener.accept()[0] as asker:
                    socket.send_fds(asker, [b"."], [parent.control().fileno()])

    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        os.environ[_ADDRESS] = f"{folder}/parent"
        listener.bind(os.environ[_ADDRESS])
        listener.listen()
        threading.Thread(target=give, args=[listener], daemon=True).start()
        try:
            yield
        finally:
            del os.environ[_ADDRESS]
            _PARENT.close()
            parent.close()


def fork(arguments, descriptors, cwd=".", script=None, environment=os.environ):
    """A `script` runs in place of the command. It may patch what is imported, and call `main`."""
    words = [str(script or ""), *map(str, arguments)]
    return _PARENT.fork(words, descriptors, cwd=cwd, environment=environment)


def Forked(arguments, stdout, stderr, cwd=".", script=None):  # noqa: N802, as Popen
    """The output goes to files."""
    with ExitStack() as stack:
        descriptors = {}
        for number, path in enumerate((stdout, stderr), 1):
            descriptors[number] = os.open(
                path, os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_NOCTTY
            )
            stack.callback(os.close, descriptors[number])
        return fork(arguments, descriptors, cwd, script)
