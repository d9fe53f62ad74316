"""The parents from which the tests' processes are forked."""

import os
import socket
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

from simvenue.ops.launch.forked import Parent

ADDRESS = "SIMVENUE_TESTS_PARENT"  # of a socket that hands out the way to the shared parent


class OfTests(Parent):
    """It finds the tests' modules, and is kept whatever a test changes in its own process."""

    def control(self):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
        return self._control or super()._control_for(environment, 2)

    def _control_for(self, environment, errors):
        return self.control()


class _Shared(OfTests):
    def _control_for(self, environment, errors):
        if self._control is None and ADDRESS in os.environ:
            with socket.socket(socket.AF_UNIX) as giver:
                giver.connect(os.environ[ADDRESS])
                _, [control], _, _ = socket.recv_fds(giver, 1, 1)
            os.set_inheritable(control, False)
            self._control = socket.socket(fileno=control)
        return self.control()


COMMANDS = _Shared("tests.rig.preload")


@contextmanager
def one_parent():
    """Of the commands of this process and of all below it. It starts when the first one asks."""
    if ADDRESS in os.environ:
        yield
        return
    parent = OfTests("tests.rig.preload")

    def give(listener):
        with suppress(OSError):
            while True:
                with listener.accept()[0] as asker:
                    socket.send_fds(asker, [b"."], [parent.control().fileno()])

    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        os.environ[ADDRESS] = f"{folder}/parent"
        listener.bind(os.environ[ADDRESS])
        listener.listen()
        threading.Thread(target=give, args=[listener], daemon=True).start()
        try:
            yield
        finally:
            del os.environ[ADDRESS]
            COMMANDS.close()
            parent.close()
