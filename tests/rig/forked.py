"""The `simvenue` command in a real process, forked from one that has done its imports."""

import multiprocessing
import os
import runpy
import sys

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["simvenue.ops.server.process", "pytest", "typer._adapters", __name__, "tests.rig.preload"]
)


def _run(arguments, stdout, stderr, cwd, script):
    from simvenue.ops.cli import main

    for number, path in enumerate((stdout, stderr), 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    os.chdir(cwd)
    sys.argv = ["simvenue", *arguments]
    if script:
        runpy.run_path(script, run_name="__main__")
    else:
        main()


class Forked:
    """As much of Popen as the tests need. The output goes to files.

    A `script` runs in place of the command: it patches what is imported already, and calls `main`.
    """

    def __init__(self, arguments, stdout, stderr, cwd=".", script=None):
        given = (list(map(str, arguments)), stdout, stderr, cwd, script)
        self._process = _CONTEXT.Process(target=_run, args=given, daemon=True)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill
        self.terminate = self._process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout_s=None):
        self._process.join(timeout_s)
        return self._process.exitcode
