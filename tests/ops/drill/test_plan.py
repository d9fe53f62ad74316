"""What the drill chooses to do, and how it shrinks."""

from datetime import UTC, datetime

import pytest

from simvenue.codecs.faults.kinds import KINDS
from simvenue.ops.audit.results import Evidence
from simvenue.ops.audit.rules import finding
from simvenue.ops.config import load_layouts
from simvenue.ops.drill.episodes import SCRIPTS, SLOW, START
from simvenue.ops.drill.plan import Lessons, is_beyond_recovery, plan
from simvenue.ops.drill.run import Played
from simvenue.ops.drill.shrink import search
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.scenarios.reading import read_scenario
from simvenue.ops.scenarios.steps import Scenario

CATALOGS = load_layouts(None)
FIX = PROTOCOLS["standard-fix"].frames(CATALOGS)
MMTP = PROTOCOLS["mmtp"].frames(CATALOGS)
NEED_PATHS = {"a lost tail", "a synchronisation", "a cut of one path", "a deaf path"}


def steps_of(episodes):
    return tuple(step for each in episodes for step in each.steps)


def names_of(episodes):
    return [each.name for each in episodes]


@pytest.mark.parametrize("first", [0, 1, 37])
def test_any_five_seeds_in_a_row_have_every_fault_and_episode(first):
    plans = [plan(seed, FIX, Lessons()) for seed in range(first, first + 5)]
    assert {step.fault_kind for each in plans for step in steps_of(each)} - {""} == set(KINDS)
    in_mmtp = [plan(seed, MMTP, Lessons()) for seed in range(first, first + 5)]
    in_fix = {name for each in plans for name in names_of(each)}
    assert set(SCRIPTS) - in_fix == NEED_PATHS
    assert {name for each in in_mmtp for name in names_of(each)} >= NEED_PATHS
    for each in plans:
        assert "kill_client" in (step.do for step in steps_of(each))
        assert not any(map(is_beyond_recovery, steps_of(each[:-1])))


def test_a_seed_gives_one_plan_which_can_be_saved_and_read_in_every_protocol(tmp_path):
    for seed, protocol in enumerate([*PROTOCOLS, *["standard-fix"] * 5]):
        frames = PROTOCOLS[protocol].frames(CATALOGS)
        steps = steps_of(plan(seed, frames, Lessons()))
        assert steps == steps_of(plan(seed, frames, Lessons()))
        assert steps != steps_of(plan(seed + 5, frames, Lessons()))
        (tmp_path / "s.toml").write_text(Scenario("A run", steps).as_toml())
        assert read_scenario(tmp_path / "s.toml").scenario.steps == steps


def test_a_run_makes_up_for_what_earlier_ones_missed():
    lessons = Lessons(
        not_reached={"a dead line": None},
        not_struck={"a cut inside an order": None},
        fatal={"a lost fill"},
    )
    steered = plan(1, FIX, lessons)
    assert names_of(steered)[1:4] == ["a cut inside an order", START.name, "a dead line"]
    assert (len(steered[1].steps), steered[-1].name) == (1, "a lost fill")
    lessons.done |= {"a dead line", "a cut inside an order"}
    assert not lessons.done & set(names_of(plan(1, FIX, lessons)))


def test_a_fault_that_found_no_fill_is_tried_again_and_a_restatement_comes_last():
    assert "a wrong length" not in names_of(plan(2, FIX, Lessons()))
    again = names_of(plan(2, FIX, Lessons(not_struck={"a wrong length": None})))
    assert (again[2], again[-1]) == ("a wrong length", "a restatement")


def test_a_client_that_stays_away_is_killed_and_cut_off_once_more_in_each_run():
    slow = [each for each in plan(2, FIX, Lessons(stays_away=True)) if each.name in SLOW]
    assert len(slow) == 2
    assert "kill_client" in (step.do for step in steps_of(slow))


@pytest.mark.parametrize(("pointed_at", "most_trials"), [("a lost fill", 12), ("a bust", 45)])
def test_shrinking_ends_with_the_steps_that_matter(pointed_at, most_trials, tmp_path):
    episodes = plan(2, FIX, Lessons())
    played = [Played(each, 10 * at, 10 * at + 10) for at, each in enumerate(episodes)]
    needed = episodes[names_of(episodes).index("a lost fill")].steps[0]
    position = played[names_of(episodes).index(pointed_at)].last_position
    evidence = Evidence(datetime.now(UTC), position, "out", "a fill", fate="lost")
    trials, best = 0, None
    searching, shown = search(finding("fill-lost", "", [evidence]), played), None
    with pytest.raises(StopIteration):  # noqa: PT012
        while True:
            steps = steps_of(searching.send(shown))
            (tmp_path / "s.toml").write_text(Scenario("A trial", steps).as_toml())
            assert read_scenario(tmp_path / "s.toml").scenario.steps == steps
            trials, shown = trials + 1, any(each is needed for each in steps)
            best = steps if shown else best
    assert best == (START.steps[0], needed)
    assert trials <= most_trials
