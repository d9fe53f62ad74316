"""Processes that are forked from a parent which has done their imports already.

This is the owner's side, and `parent.py` is the other. Each process has a line, which is a socket.
The owner sends the request on it, and the parent answers with the id and later the exit status.
When the owner's end closes, as by its death, the process is killed.
"""

import atexit
import json
import os
import select
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from simvenue.ops.launch.heritage import heritage

NUMBER = struct.Struct("i")  # a length, a process's id or an exit status

_EXIT_TIMEOUT_S = 5


class Request(NamedTuple):
    arguments: list[str]
    environment: dict[str, str]
    numbers: list[int]  # for the descriptors that came with it, after the line and the folder


class Process:
    """As much of Popen as is needed. An exit status below zero is a signal's number."""

    def __init__(self, line: socket.socket) -> None:
        self._line = line
        self._lock = threading.Lock()
        self._pid: int | None = None
        self.returncode: int | None = None

    @property
    def pid(self) -> int | None:
        """Waits for the fork. There is none if the parent failed, as the output then says."""
        while self._pid is None and self.returncode is None:
            self._listen(0.05)
        return self._pid

    def poll(self) -> int | None:
        while self.returncode is None and self._listen(0):
            pass
        return self.returncode

    def wait(self, timeout_s: float | None = None) -> int | None:
        """Gives None if the process has not ended by then."""
        give_up = time.monotonic() + (float("inf") if timeout_s is None else timeout_s)
        while self.poll() is None and (left_s := give_up - time.monotonic()) > 0:
            self._listen(min(left_s, 0.05))
        return self.returncode

    def send_signal(self, number: int) -> None:
        if self.pid is not None and self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)

    def kill(self) -> None:
        if self._pid is not None:
            self.send_signal(signal.SIGKILL)
        with self._lock, suppress(OSError):
            self._line.shutdown(socket.SHUT_WR)

    def disown(self) -> None:
        """In a fork of the owner, to which the process then looks ended, as Popen's would."""
        self._line.close()
        self._lock, self.returncode = threading.Lock(), 0

    def _listen(self, timeout_s: float) -> bool:
        """Whether there was news."""
        with self._lock:
            if self.returncode is not None:
                return False
            watch = select.poll()
            watch.register(self._line, select.POLLIN)
            if not watch.poll(timeout_s * 1000):
                return False
            try:
                [number] = NUMBER.unpack(self._line.recv(NUMBER.size, socket.MSG_WAITALL))
            except (ConnectionError, struct.error):  # the process has ended, and its parent too
                self.returncode = -signal.SIGKILL
            else:
                if self._pid is None:
                    self._pid = number
                else:
                    self.returncode = number
            if self.returncode is not None:
                self._line.close()
            return True


class Parent:
    """Forks processes that call `main(arguments)` of a module. It starts with the first of them.

    The module's `warm_up()` is called before the second fork, so one process alone pays nothing.
    """

    def __init__(self, module: str, python: str = sys.executable) -> None:
        self._command = [python, "-P", "-m", "simvenue.ops.launch.parent", module]
        self._forget()
        if sys.platform != "win32":  # where a venue is refused later, with the reason
            os.register_at_fork(after_in_child=self._disown)
        atexit.register(self.close)

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._control: socket.socket | None = None
        self._heritage: object = None
        self._started: list[subprocess.Popen[bytes]] = []
        self._processes: list[Process] = []

    def fork(
        self,
        arguments: Sequence[str],
        descriptors: Mapping[int, int],
        *,
        cwd: str | Path = ".",
        environment: Mapping[str, str] = os.environ,
    ) -> Process:
        """Returns at once. The process is in a session of its own, safe from our Ctrl-C.

        `descriptors` gives ours for each number that it is to have. It has no others, except
        that /dev/null stands in for any of the first three.
        """
        request = Request(list(arguments), dict(environment), list(descriptors))
        encoded = json.dumps(request).encode()
        folder = os.open(cwd, getattr(os, "O_PATH", os.O_RDONLY) | os.O_DIRECTORY)
        ours, theirs = socket.socketpair()
        process = Process(ours)
        try:
            for end in (ours, theirs):
                end.setblocking(True)  # whatever the default timeout of sockets is
            with theirs, self._lock:
                control = self._control_for(environment, descriptors.get(2))
                self._processes = [each for each in self._processes if each.returncode is None]
                self._processes.append(process)
                socket.send_fds(control, [b"."], [theirs.fileno(), folder, *descriptors.values()])
            ours.sendall(NUMBER.pack(len(encoded)) + encoded)
        except ConnectionError:
            pass  # the parent has failed, and so the process counts as killed
        finally:
            os.close(folder)
        return process

    def close(self) -> None:
        """Kills the processes, and waits for the parent's end. Another fork starts a new one."""
        with self._lock:
            for process in self._processes:
                process.kill()
            self._retire()
            for each in self._started:
                try:
                    each.wait(_EXIT_TIMEOUT_S)
                except subprocess.TimeoutExpired:
                    each.kill()
                    each.wait()
            self._started = []

    def _control_for(self, environment: Mapping[str, str], errors: int | None) -> socket.socket:
        wanted = heritage(environment)
        self._started = [each for each in self._started if each.poll() is None]
        if self._control is None or wanted != self._heritage or _has_closed(self._control):
            self._retire()
            self._control, theirs = socket.socketpair()
            self._heritage = wanted
            with theirs:
                started = subprocess.Popen(
                    self._command,
                    stdin=theirs.fileno(),
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL if errors is None else errors,
                    env=environment,
                    start_new_session=True,
                )
            self._started.append(started)
        return self._control

    def _retire(self) -> None:
        """The parent then ends with the last of its processes."""
        if self._control is not None:
            self._control.close()
            self._control = None

    def _disown(self) -> None:
        """A fork of the owner must neither keep its processes alive, nor end them."""
        self._retire()
        for process in self._processes:
            process.disown()
        for each in self._started:
            each.returncode = 0
        self._forget()


def _has_closed(control: socket.socket) -> bool:
    watch = select.poll()
    watch.register(control, select.POLLIN)
    return bool(watch.poll(0))
