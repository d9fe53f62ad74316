import os
import re
import subprocess
from contextlib import suppress

import pytest

from simvenue.ops.chaos import names
from simvenue.ops.chaos.faults import Faults
from simvenue.ops.chaos.simulation import clock
from simvenue.ops.chaos.simulation.world import simulate
from simvenue.ops.config import load_config
from simvenue.store.errors import StoreError
from simvenue.store.lock import locked
from tests.rig.forked import Forked
from tests.rig.venue import SIMVENUE, one_line_error, simvenue
from tests.rig.waiting import wait_for

# Any change to the venue gives a seed another run, so each fault has a test of its own too.
SWEPT_THE_DAY_BEFORE = [10, 39]
LOST_IN_A_KILLED_MAILBOX = [17, 171, 192, 200, 208]


def counts_in(line):
    return {
        name: int(count.replace(",", ""))
        for count, name in re.findall(r"(\d[\d,]*) ([a-z -]+)", line)
    }


@pytest.mark.parametrize("seed", SWEPT_THE_DAY_BEFORE + LOST_IN_A_KILLED_MAILBOX)
def test_a_seed_that_found_a_fault_holds(seed, tmp_path):
    outcome = simulate(load_config(names.CONFIG).venue, tmp_path, seed, 60)
    assert outcome.invariant is None, "\n".join([outcome.text, *outcome.events])


@pytest.mark.parametrize("seed", [14, 28])
def test_a_roll_and_a_crash_at_once_lose_no_answer_to_meff(seed, tmp_path, monkeypatch):
    """One that was numbered on the old day is recovered on the new."""

    def roll_and_crash(faults):
        for member in faults._group.members:
            if member.spec.trader and member.ready:
                member.act()
        faults.roll(then=faults._crash)

    monkeypatch.setattr(Faults, "inflict", roll_and_crash)
    monkeypatch.setattr(clock, "_SHARES", (0.8, 1))  # more of the delays are long
    outcome = simulate(load_config(names.CONFIG).venue, tmp_path, seed, 15)
    assert outcome.invariant is None, "\n".join([outcome.text, *outcome.events])


def test_a_few_seeds_hold_and_do_everything():
    *runs, total = simvenue("chaos", "--seed", "1", "--runs", "3").stdout.splitlines()
    assert [line.partition(":")[0] for line in runs] == [f"seed {n} held" for n in (1, 2, 3)]
    assert len({line.rpartition("journal ")[2] for line in runs}) == 3
    counts = counts_in(total.partition(":")[2])
    assert len(counts) >= 9
    assert min(counts.values()) > 0


def test_a_seed_gives_the_same_journal_in_any_process(tmp_path):
    def run(hash_seed, zone):
        command = [SIMVENUE, "chaos", "--seed", "7", "--faults", "30", "--keep", tmp_path / zone]
        environment = os.environ | {"PYTHONHASHSEED": hash_seed, "TZ": zone}
        printed = subprocess.check_output(command, env=environment)
        return printed, (tmp_path / zone / "7/journal/data.mdb").read_bytes()

    assert run("1", "UTC") == run("2", "JST-9")
    simvenue("replay", "--data", tmp_path / "UTC/7", "--verify")
    assert "cannot make" in one_line_error("chaos", "--seed", "7", "--keep", tmp_path / "UTC")


def test_a_real_process_under_the_same_checkers():
    [line] = simvenue("chaos", "--live", "--seed", "7", "--faults", "10").stdout.splitlines()
    counts = counts_in(line.partition(":")[2])
    assert min(counts[name] for name in ("trades", "actor kills", "process kills")) > 0


def test_a_live_run_that_is_killed_leaves_no_venue(tmp_path):
    def is_free():
        with suppress(StoreError), locked(tmp_path / "1"):
            return True

    arguments = ["chaos", "--live", "--faults", "5000", "--keep", tmp_path]
    run = Forked(arguments, tmp_path / "out", tmp_path / "out")
    try:
        wait_for((tmp_path / "1/endpoints.json").exists)
        assert not is_free()
    finally:
        run.kill()
    wait_for(is_free)
