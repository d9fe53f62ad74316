"""How a drill shrinks its findings, with a function in the place of each trial's run."""

from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from simvenue.ops.audit.results import Audit, Evidence
from simvenue.ops.audit.rules import finding
from simvenue.ops.drill import drill
from simvenue.ops.drill.episodes import START, Episode, fault
from simvenue.ops.drill.run import CalledOffError, Played
from simvenue.ops.drill.setup import Setup
from simvenue.ops.drill.verdict import Verdict

QUIET = SimpleNamespace(doing=lambda *_: None, ran=lambda _: None)
AUDIT = Audit("CLIENT1", "standard-fix", True, "", [], [], [], [], [], [])
EPISODES = [
    START,
    Episode("first", (fault("duplicate", now=True), fault("gap-fill", now=True))),
    Episode("second", (fault("bust", now=True), fault("cancel", now=True))),
    Episode("third", (fault("restate", now=True),)),
]
CAUSES = {"gap-ignored": "gap-fill", "fill-counted-twice": "bust"}


def honest(kinds):
    return [rule for rule, cause in CAUSES.items() if cause in kinds]


@pytest.fixture
def drilled(tmp_path, monkeypatch):
    """`shows` gives a trial's rules from its kinds of fault. The first run breaks both rules."""

    def perform(shows, seconds=60, jobs=1):
        trials = []

        def run(setup, folder, course, lessons):
            folder.mkdir()
            kinds = [step.fault_kind for each in course.episodes for step in each.steps]
            course.played = [Played(each, at, at + 1) for at, each in enumerate(course.episodes)]
            if course.sought:
                trials.append((course.sought, list(filter(None, kinds))))
            rules = shows(kinds) if course.sought else CAUSES
            places = {"gap-ignored": 2, "fill-counted-twice": 3}
            proof = {e: [Evidence(datetime.now(UTC), places[e], "event", "")] for e in rules}
            return Verdict(AUDIT, findings=[finding(each, "", proof[each]) for each in rules])

        monkeypatch.setattr(drill, "plan", lambda *_: EPISODES)
        monkeypatch.setattr(drill, "run", run)
        setup = Setup("CLIENT1", ["client"], None)
        report = drill.Drill(setup, tmp_path, QUIET, jobs).perform([1], None, seconds)
        assert not list(tmp_path.glob("trial-*"))
        return {each.rule: each for each in report.findings}, trials

    return perform


def faults_in(found):
    return [
        kind
        for step in found.steps
        for kind in ("duplicate", "gap-fill", "bust", "cancel", "restate")
        if kind in step
    ]


@pytest.mark.parametrize("jobs", [1, 3])
def test_each_finding_is_shrunk_to_the_step_that_causes_it(drilled, jobs):
    found, _ = drilled(honest, jobs=jobs)
    assert {rule: faults_in(each) for rule, each in found.items()} == {
        rule: [cause] for rule, cause in CAUSES.items()
    }
    assert all(each.shrunk for each in found.values())


def test_the_findings_take_turns_and_begin_with_what_their_evidence_points_to(drilled):
    _, trials = drilled(honest)
    assert trials[:2] == [
        ("gap-ignored", ["duplicate", "gap-fill"]),
        ("fill-counted-twice", ["bust", "cancel"]),
    ]


def test_a_finer_cut_that_shows_its_finding_only_once_is_not_kept(drilled):
    lucky = []

    def shows(kinds):
        if "duplicate" in kinds and "gap-fill" in kinds:
            return ["gap-ignored"]
        if "gap-fill" not in kinds:
            return []
        lucky.append(kinds)
        return ["gap-ignored"] * (len(lucky) % 2)

    found, _ = drilled(shows)
    assert lucky[0] == lucky[1]
    assert faults_in(found["gap-ignored"]) == ["duplicate", "gap-fill"]


def test_a_finding_that_no_trial_repeats_keeps_its_whole_run(drilled):
    found, trials = drilled(lambda _: [])
    assert trials
    assert [(e.shrunk, len(faults_in(e))) for e in found.values()] == [(False, 5)] * 2


def test_without_time_there_is_no_trial(drilled):
    assert drilled(honest, seconds=0)[1] == []


def test_a_trial_that_is_called_off_ends_the_shrinking(drilled):
    def shows(_):
        raise CalledOffError

    found, trials = drilled(shows)
    assert (len(trials), [each.shrunk for each in found.values()]) == (1, [False, False])


def test_an_error_in_a_trial_is_not_taken_for_the_end_of_the_turns(drilled):
    with pytest.raises(IndexError):
        drilled(lambda kinds: kinds[99])
