"""A fork behaves as a process that its owner has started."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from simvenue.ops.launch.forked import Parent
from tests.rig.initiator import REPOSITORY
from tests.rig.waiting import TIMEOUT_S, has_ended, wait_for

SUBJECT = "tests.ops.launch.subject"
SLEEP = "print(os.getppid(), flush=True); time.sleep(100)"


@pytest.fixture
def parent(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(REPOSITORY))
    with closing(Parent(SUBJECT)) as parent:
        yield parent


def begin(parent, code, more=None, **options):
    reading, writing = os.pipe()
    process = parent.fork([code], {1: writing, 2: writing, **(more or {})}, **options)
    os.close(writing)
    return process, os.fdopen(reading)


def run(parent, code, more=None, **options):
    process, output = begin(parent, code, more, **options)
    with output:
        return output.read().strip(), process.wait(TIMEOUT_S)


def asleep(parent):
    process, output = begin(parent, SLEEP)
    with output:
        return process, int(output.readline())


def test_each_fork_has_the_environment_and_the_folder_of_its_moment(parent, tmp_path, monkeypatch):
    code = "print(os.getppid(), os.getenv('DESK'), os.getcwd(), tempfile.gettempdir())"
    monkeypatch.setenv("DESK", "one")
    pid, desk, folder, _ = run(parent, code)[0].split()
    assert (desk, folder) == ("one", str(Path.cwd()))
    monkeypatch.delenv("DESK")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert run(parent, code) == (f"{pid} None {tmp_path} {tmp_path}", 0)


def test_what_is_read_once_gets_a_new_parent_and_the_old_one_ends(parent, monkeypatch):
    earlier, old = asleep(parent)
    monkeypatch.setenv("TZ", "ABC-3")
    assert run(parent, "print(time.timezone)") == ("-10800", 0)
    before = os.umask(0o057)
    try:
        assert run(parent, "print(oct(os.umask(0)))") == ("0o57", 0)
    finally:
        os.umask(before)
    earlier.terminate()
    assert earlier.wait(TIMEOUT_S) == -signal.SIGTERM
    wait_for(lambda: has_ended(old))


def test_only_the_second_fork_pays_for_the_warm_up_and_none_shares_its_chance(parent):
    outputs = [run(parent, "print(len(warm_ups), random.random())")[0].split() for _ in range(3)]
    assert [count for count, _ in outputs] == ["0", "1", "1"]
    assert len({drawn for _, drawn in outputs}) == 3


def test_exit_statuses_output_and_exit_handlers(parent):
    assert run(parent, "print('left', end=''); sys.exit(7)") == ("left", 7)
    assert run(parent, "sys.exit('why')") == ("why", 1)
    assert run(parent, "import atexit; atexit.register(print, 'last')") == ("last", 0)
    assert run(parent, "import threading; threading.Timer(0.01, print, 'x').start()") == ("x", 0)
    output, status = run(parent, "1 / 0")
    assert (output.splitlines()[-1], status) == ("ZeroDivisionError: division by zero", 1)
    assert run(parent, "signal.raise_signal(signal.SIGINT)")[1] == -signal.SIGINT
    assert run(parent, "print(signal.getsignal(signal.SIGCHLD).name)") == ("SIG_DFL", 0)
    assert run(parent, "print(os.getsid(0) == os.getpid(), sys.stdin.read())") == ("True", 0)


def test_a_fork_has_the_descriptors_that_it_is_given_and_none_of_another_s(parent, tmp_path):
    asleep(parent)
    (tmp_path / "given").write_text("abcd")
    code = "print(os.read(3, 2) + os.read(9, 2), len(os.listdir('/proc/self/fd')))"
    with (tmp_path / "given").open() as file:
        output, _ = run(parent, code, {3: file.fileno(), 9: file.fileno()})
    assert output == "b'abcd' 7"  # with the line to the owner, and the listing's own


def test_a_kill_works_before_the_fork_and_after_the_parent_s_death(parent):
    early = parent.fork([SLEEP], {})
    early.kill()
    assert early.wait(TIMEOUT_S) == -signal.SIGKILL
    orphan, pid = asleep(parent)
    os.kill(pid, signal.SIGKILL)
    wait_for(lambda: has_ended(pid))
    assert orphan.wait(0) is None
    assert run(parent, "print('anew')") == ("anew", 0)
    orphan.kill()
    assert orphan.wait(TIMEOUT_S) == -signal.SIGKILL


def test_a_parent_that_cannot_start_says_why():
    with closing(Parent("no_such_module")) as parent:
        output, status = run(parent, "")
    assert "No module named 'no_such_module'" in output
    assert status == -signal.SIGKILL


OWNER = f"""
import os, signal, sys
from simvenue.ops.launch.forked import Parent
process = Parent("{SUBJECT}").fork(["time.sleep(100)"], {{}})
process.send_signal(signal.SIGSTOP)
if os.fork() == 0:
    sys.exit()
os.wait()
assert process.poll() is None
if os.fork() == 0:
    os.read(int(sys.argv[1]), 1)
    sys.exit()
print(process.pid, flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("killed", [False, True])
@pytest.mark.usefixtures("parent")
def test_even_a_stopped_fork_ends_with_its_owner_and_not_with_the_owner_s_forks(killed):
    reading, writing = os.pipe()
    command = [sys.executable, "-P", "-c", OWNER, str(reading)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "pass_fds": [reading]}
    with subprocess.Popen(command, **pipes) as owner:
        pid = int(owner.stdout.readline())
        pids = pid, psutil.Process(pid).ppid()
        if killed:
            owner.kill()
    assert killed or not any(map(psutil.pid_exists, pids))
    wait_for(lambda: all(map(has_ended, pids)))
    os.close(reading)
    os.close(writing)
