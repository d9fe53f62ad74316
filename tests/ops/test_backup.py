"""`simvenue backup`."""

import resource
import stat
import subprocess
import sys
import threading

import pytest

from tests.rig.member import BUY
from tests.rig.venue import SIMVENUE, Venue, one_line_error, simvenue
from tests.rig.waiting import wait_for
from tests.store.pruned import opened


def test_a_copy_made_under_load_and_pruning_starts_beside_the_original(
    start_venue, tmp_path, exported_dictionary
):
    venue = start_venue("store.keep_days = 1")
    firm, acknowledged, stop = venue.member(judge=None), [], threading.Event()

    def load():
        while not stop.is_set():
            acknowledged.append(firm.rest(BUY, 1, 99, "59=1")[11])
            if len(acknowledged) % 20 == 0:
                venue.post("clock/roll")

    copy, loader = Venue(tmp_path, exported_dictionary), threading.Thread(target=load)
    (venue.data / "certifications").mkdir()
    (venue.data / "certifications" / "1.json").write_text("a run")
    loader.start()
    try:
        with opened(venue) as journal:
            wait_for(lambda: journal.horizon().removed)
        before = len(acknowledged)
        simvenue("backup", "--data", venue.data, copy.data)
        simvenue("replay", "--data", venue.data, "--verify")
        assert loader.is_alive()
    finally:
        stop.set()
        loader.join()

    assert stat.S_IMODE((copy.data / "admin.token").stat().st_mode) == 0o600
    assert (copy.data / "certifications" / "1.json").read_text() == "a run"
    assert (copy.data / "ports.saved.json").read_text() == (venue.data / "ports.json").read_text()
    assert not (copy.data / "endpoints.json").exists()
    simvenue("replay", "--data", copy.data, "--verify")
    try:
        live = copy.start().live_ids("FIRM1")
        assert copy.token == venue.token
    finally:
        copy.close()
    assert len(live) >= before
    assert live == set(acknowledged[: len(live)])


@pytest.fixture(scope="module")
def stopped(venues):
    with venues() as start:
        venue = start()
        venue.member().rest(BUY, 1, 99)
        venue.stop()
        yield venue


def test_a_stopped_venue_is_copied_whole_and_nothing_is_overwritten(stopped, tmp_path):
    copy = tmp_path / "copy"
    simvenue("backup", "--data", stopped.data, copy)
    assert simvenue("log", "--data", copy).stdout == simvenue("log", "--data", stopped.data).stdout
    assert "exists already" in one_line_error("backup", "--data", stopped.data, copy)
    assert "No such file" in one_line_error("backup", "--data", stopped.data, copy / "a" / "b")
    assert "no journal" in one_line_error("backup", "--data", tmp_path, tmp_path / "other")
    assert list(tmp_path.iterdir()) == [copy]


def test_a_copy_that_fails_leaves_nothing(stopped, tmp_path):
    done = subprocess.run(
        [SIMVENUE, "backup", "--data", stopped.data, tmp_path / "copy"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (16384, 16384)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "cannot be copied" in done.stderr) == (1, True), done
    assert list(tmp_path.iterdir()) == []


KILLED_WHILE_COPYING = """
import os, signal
from simvenue.ops.cli import main
from simvenue.store.environment import Environment

def copy_to(self, file, whole=Environment.copy_to):
    whole(self, file)
    file.truncate(8192)
    os.kill(os.getpid(), signal.SIGKILL)

Environment.copy_to = copy_to
main()
"""


def test_what_a_killed_backup_leaves_does_not_start(stopped, tmp_path):
    command = [sys.executable, "-c", KILLED_WHILE_COPYING, "backup", "--data", stopped.data]
    assert subprocess.run([*command, tmp_path / "copy"], check=False).returncode == -9
    [draft] = tmp_path.iterdir()
    assert draft.name.startswith("copy.partial-")
    assert "damaged" in one_line_error("run", "--data", draft, "--ports", "auto")
