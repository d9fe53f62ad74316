import os
import re
import subprocess
from contextlib import suppress

import pytest

from simvenue.ops.chaos import paths
from simvenue.ops.chaos.batch import run_one
from simvenue.ops.chaos.faults import Faults
from simvenue.ops.chaos.plan import Plan, draw_plan, features
from simvenue.ops.chaos.simulation import clock
from simvenue.ops.cli.chaos import chaos
from simvenue.ops.errors import UserError
from simvenue.store.errors import StoreError
from simvenue.store.lock import locked
from tests.ops.chaos.plans import plan_with, whole_plan
from tests.rig.forked import Forked
from tests.rig.venue import SIMVENUE, one_line_error, simvenue
from tests.rig.waiting import wait_for


def counts_in(line):
    return {
        name: int(count.replace(",", ""))
        for count, name in re.findall(r"(\d[\d,]*) ([a-z -]+)", line)
    }


@pytest.mark.parametrize("seed", [1, 2])
def test_a_run_with_every_feature_holds(seed):
    outcome = run_one(whole_plan(seed))
    assert outcome.invariant is None, "\n".join([outcome.text, *outcome.events])


@pytest.mark.parametrize("seed", [14, 28])
def test_a_roll_and_a_crash_at_once_lose_no_answer_to_meff(seed, monkeypatch):
    """One that was numbered on the old day is recovered on the new."""

    def roll_and_crash(faults):
        for member in faults._group.members:
            if member.spec.trader and member.ready:
                member.act()
        faults.roll(then=faults._crash)

    monkeypatch.setattr(Faults, "draw", lambda faults: lambda: roll_and_crash(faults))
    monkeypatch.setattr(clock, "_SHARES", (0.8, 1))  # more of the delays are long
    outcome = run_one(plan_with("meff quotes pruning", seed, 15))
    assert outcome.invariant is None, "\n".join([outcome.text, *outcome.events])


def test_each_seed_has_features_and_rates_of_its_own():
    plans = [draw_plan(seed, 60) for seed in range(40)]
    for name in features():
        assert len({plan.rate(name) for plan in plans} - {0}) > 1
        assert not all(plan.has(name) for plan in plans)


def test_a_batch_goes_on_past_a_failure_and_says_how_far_it_is(monkeypatch, capsys):
    def draw(faults):
        return lambda: 1 / (faults._plan.seed % 2)

    monkeypatch.setattr(Faults, "draw", draw)
    monkeypatch.setattr("simvenue.ops.cli.chaos._PROGRESS_EVERY", 3)
    with pytest.raises(UserError, match=r"broke with seed 2, 4$"):
        chaos(runs=4, faults=1, without=",".join(features()))
    assert re.fullmatch(r"3 of 4 runs are done, 1 broke, 0:\S+ to go\n", capsys.readouterr().err)


def test_a_long_batch_fails_if_it_misses_a_path(monkeypatch, capsys):
    monkeypatch.setattr(paths, "LONG_BATCH", 1)
    monkeypatch.setattr(paths, "PATHS", ("messages resent", "the impossible"))
    with pytest.raises(UserError, match=r"no run reached these paths: the impossible$"):
        chaos(seed=2, paths=True)
    assert capsys.readouterr().out.split("\n")[1:3] == [
        "      1 messages resent",
        "      0 the impossible",
    ]


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"without": "stop"}, "there is no feature 'stop'; there are .*stops"),
        ({"rounds": "3,61"}, "'61' is not a number from 1 to 60"),
        ({"shrink": True, "live": True}, "does not go with --live"),
    ],
)
def test_a_wrong_option_is_refused(given, complaint):
    with pytest.raises(UserError, match=complaint):
        chaos(**given)


def test_a_few_seeds_hold_and_do_everything():
    command = [SIMVENUE, "chaos", "--seed", "3", "--runs", "3", "--jobs", "2"]
    *runs, total = subprocess.check_output(command, text=True).splitlines()
    assert [line.partition(":")[0] for line in runs] == [f"seed {n} held" for n in (3, 4, 5)]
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
    rates = dict.fromkeys(features(), 1) | {"config-edits": 10, "kills": 0.5}
    outcome = run_one(Plan(3, tuple(range(1, 11)), rates), live=True)
    assert outcome.invariant is None, "\n".join([outcome.text, *outcome.events])
    assert min(outcome.counts[name] for name in ("trades", "actor kills", "process kills")) > 0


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
