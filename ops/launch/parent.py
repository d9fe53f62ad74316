"""The process that imports a module once, and forks for each request. See `forked.py`.

It has one thread, so that a fork is safe. It ends when its owner has no more use for it.
"""

import atexit
import fcntl
import gc
import json
import os
import selectors
import signal
import socket
import struct
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

from simvenue.ops.launch.forked import NUMBER, Request

_MOST_DESCRIPTORS = 253  # that Linux passes at once
_STANDARD = (0, 1, 2)


class _Job(NamedTuple):
    request: Request
    line: socket.socket
    folder: int
    descriptors: dict[int, int]


class _Server:
    def __init__(self, module: Any) -> None:
        self._module = module
        self._control = socket.socket(fileno=os.dup(0))
        self._control.setblocking(True)
        self._null = os.open(os.devnull, os.O_RDWR)
        self._lines: dict[int, socket.socket] = {}  # by the process's id
        self._forks = 0
        self._bell, self._ringer = socket.socketpair()
        self._selector = selectors.PollSelector()
        self._selector.register(self._control, selectors.EVENT_READ)
        self._selector.register(self._bell, selectors.EVENT_READ)

    def serve(self) -> _Job | None:
        """Gives its job in each fork, and None in the parent at its end."""
        os.chdir("/")
        self._point_standard_streams({})
        self._ringer.setblocking(False)
        signal.set_wakeup_fd(self._ringer.fileno(), warn_on_full_buffer=False)
        inherited = signal.signal(signal.SIGCHLD, lambda *_: None)
        mask = signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])
        while self._lines or self._control in self._selector.get_map():
            key, _ = self._selector.select()[0]
            if key.fileobj is self._bell:
                self._reap()
            elif key.fileobj is not self._control:  # a line, whose owner has let go
                self._selector.unregister(key.fileobj)
                os.kill(key.data, signal.SIGKILL)
            elif (job := self._receive()) and self._fork(job):
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, inherited)
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
                for each in (self._control, self._bell, self._ringer, *self._lines.values()):
                    each.close()
                os.close(self._null)
                return job
        return None

    def _receive(self) -> _Job | None:
        _, received, _, _ = socket.recv_fds(self._control, 1, _MOST_DESCRIPTORS)
        if not received:
            self._selector.unregister(self._control)
            return None
        line, (folder, *given) = socket.socket(fileno=received[0]), received[1:]
        try:
            [length] = NUMBER.unpack(line.recv(NUMBER.size, socket.MSG_WAITALL))
            with line.makefile("rb") as file:
                request = Request(*json.loads(file.read(length)))
        except (OSError, ValueError, struct.error):  # the owner died as it asked
            line.close()
            for each in received[1:]:
                os.close(each)
            return None
        return _Job(request, line, folder, dict(zip(request.numbers, given, strict=True)))

    def _fork(self, job: _Job) -> bool:
        """Whether this is the fork."""
        self._point_standard_streams(job.descriptors)  # where a failure of ours then shows too
        if self._forks == 1:
            self._module.warm_up()
        self._forks += 1
        gc.freeze()  # or each fork's collector would touch, and so copy, every page
        if (pid := os.fork()) == 0:
            return True
        self._point_standard_streams({})
        for each in (job.folder, *job.descriptors.values()):
            os.close(each)
        self._lines[pid] = job.line
        self._selector.register(job.line, selectors.EVENT_READ, pid)
        _tell(job.line, pid)
        return False

    def _reap(self) -> None:
        self._bell.recv(4096)
        while self._lines and (ended := os.waitpid(-1, os.WNOHANG))[0]:
            pid, status = ended
            with self._lines.pop(pid) as line:
                with suppress(KeyError):
                    self._selector.unregister(line)
                _tell(line, os.waitstatus_to_exitcode(status))

    def _point_standard_streams(self, descriptors: Mapping[int, int]) -> None:
        for number in _STANDARD:
            os.dup2(descriptors.get(number, self._null), number)


def _tell(line: socket.socket, number: int) -> None:
    with suppress(OSError):
        line.sendall(NUMBER.pack(number))


def _become(job: _Job) -> None:
    """What a process that the owner had started itself would be."""
    os.setsid()
    os.fchdir(job.folder)
    os.close(job.folder)
    line = _renumber(job.line.detach(), job.descriptors)
    os.environ.clear()
    os.environ.update(job.request.environment)
    tempfile.tempdir = None
    stdout: Any = sys.stdout
    stdout.reconfigure(line_buffering=stdout.isatty())
    gc.enable()
    threading.Thread(target=_end_with_the_owner, args=[line], daemon=True).start()


def _renumber(line: int, descriptors: Mapping[int, int]) -> int:
    """Gives the line's new number. All first move out of the way of the numbers wanted."""
    above = max([*_STANDARD, *descriptors]) + 1
    moved = {}
    for each in (line, *descriptors.values()):
        moved[each] = fcntl.fcntl(each, fcntl.F_DUPFD_CLOEXEC, above)
        os.close(each)
    for number, each in descriptors.items():
        os.dup2(moved[each], number)
        os.close(moved[each])
    return moved[line]


def _end_with_the_owner(line: int) -> None:
    """The parent sees to this as well, unless it has been killed."""
    with suppress(OSError):
        os.read(line, 1)
    os.kill(os.getpid(), signal.SIGKILL)


def _exit_early(status: list[int]) -> None:
    """After the threads and the other exit handlers. To free the modules would copy every page."""
    if status:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status[0])


def _main() -> None:
    status: list[int] = []
    atexit.register(_exit_early, status)
    gc.disable()  # imports leave little garbage
    module = import_module(sys.argv[1])
    try:
        if job := _Server(module).serve():
            _become(job)
            module.main(job.request.arguments)
    except SystemExit as end:
        if isinstance(end.code, int):
            status.append(end.code & 0xFF)
        raise
    status.append(0)


if __name__ == "__main__":
    _main()
