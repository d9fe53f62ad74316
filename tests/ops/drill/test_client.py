"""Whatever a client does, nothing of it is left running."""

import os
import subprocess
import sys

import psutil
import pytest

from simvenue.ops.drill.client import Client
from simvenue.ops.drill.keeper import MAX_OUTPUT_BYTES
from simvenue.ops.errors import UserError
from tests.rig.waiting import wait_for

# It leaves a daemon in a session of its own, and both ignore SIGTERM.
STUBBORN = """trap '' TERM; (setsid sleep 600 & echo $! > "$0.new"); echo $$ >> "$0.new"
mv "$0.new" "$0"; exec sleep 600"""


def family_in(path):
    wait_for(path.exists)
    return [psutil.Process(int(each)) for each in path.read_text().split()]


def client_for(tmp_path, script):
    return Client(["sh", "-c", script, str(tmp_path / "pids")], os.environ, tmp_path / "output.txt")


def test_a_kill_takes_the_daemons_too(tmp_path):
    client = client_for(tmp_path, STUBBORN)
    client.start()
    family = family_in(tmp_path / "pids")
    client.terminate()
    assert not client.wait(0.05)
    client.kill()
    assert [each.is_running() for each in family] == [False, False]


def test_the_client_dies_with_a_drill_that_is_killed(tmp_path):
    owner = (
        "import os, sys, pathlib; from simvenue.ops.drill.client import Client;"
        "c = Client(sys.argv[2:], os.environ, pathlib.Path(sys.argv[1])); c.start(); input()"
    )
    command = [tmp_path / "output.txt", "sh", "-c", STUBBORN, tmp_path / "pids"]
    with subprocess.Popen([sys.executable, "-Pc", owner, *command], stdin=subprocess.PIPE) as drill:
        family = family_in(tmp_path / "pids")
        drill.kill()
    wait_for(lambda: not any(each.is_running() for each in family))


def test_a_launcher_that_ends_well_leaves_the_client_running_and_one_that_fails_does_not(tmp_path):
    for status in (0, 3):
        client = client_for(tmp_path, f"sleep 600 & exit {status}")
        client.start()
        wait_for(lambda client=client: client.status is not None)
        assert (client.status, client.running) == (status, not status)
        client.terminate()
        assert client.wait(20)
        client.kill()


def test_a_flood_of_output_is_kept_by_its_beginning_and_its_end(tmp_path):
    client = client_for(tmp_path, "echo first; yes | head -c 9000000; echo last")
    client.start()
    assert client.wait(60)
    client.kill()
    assert (tmp_path / "output.txt").read_text().startswith("first\n")
    assert client.last_words().endswith("y\nlast")
    assert sum(each.stat().st_size for each in tmp_path.iterdir()) < 3.5 * MAX_OUTPUT_BYTES


def test_a_file_that_is_no_program_is_named(tmp_path):
    (tmp_path / "text").write_text("hello")
    with pytest.raises(UserError, match=r"cannot start .*text: Permission denied"):
        Client([str(tmp_path / "text")], os.environ, tmp_path / "output.txt").start()
