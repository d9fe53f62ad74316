"""A whole drill: its runs, and then the shrinking of what they found."""

import shutil
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TypeVar

import msgspec

from simvenue.ops.audit.results import Finding
from simvenue.ops.drill import shrink
from simvenue.ops.drill.episodes import Episode
from simvenue.ops.drill.plan import Lessons, fault_kinds, plan
from simvenue.ops.drill.progress import Progress
from simvenue.ops.drill.results import Found, Report, Run
from simvenue.ops.drill.run import CalledOffError, Course, run
from simvenue.ops.drill.setup import LONGEST_HEARTBEAT_S, Setup
from simvenue.ops.drill.verdict import Verdict
from simvenue.ops.folder import write_for_user
from simvenue.ops.scenarios.reading import ScenarioFile
from simvenue.ops.scenarios.steps import Scenario

_EPISODES_S = 18  # in a run, for a client that is quick
_MOST_EPISODES_S = 50
_WHOLE_S = 165  # shrinking ends by then, so that a usual drill takes under three minutes
_LEAST_SHRINK_S, _SHRINK_S = 10, 60
_SLOW_TO_REPEAT = ("never-reconnected", "client-hung")  # each trial would use up all the patience

T = TypeVar("T")


@dataclass(frozen=True)
class _Done:
    seed: int
    course: Course
    verdict: Verdict
    seconds: float

    @property
    def episodes(self) -> list[Episode]:
        return [each.episode for each in self.course.played]


@dataclass
class _Shortest:
    """The scenario for one rule."""

    origin: _Done
    finding: Finding
    episodes: list[Episode]
    shows: frozenset[str] = frozenset()  # the rules found by its trial, once it has had one


_Turn = tuple[_Shortest, shrink.Search, list[Episode] | None]  # with what to try next


class Drill:
    def __init__(self, setup: Setup, out: Path, progress: Progress, jobs: int = 1) -> None:
        self._setup, self._out, self._progress, self._jobs = setup, out, progress, jobs
        self._lessons = Lessons()
        self._trials = count(1)
        self._is_hopeless = False

    def perform(
        self, seeds: Sequence[int], file: ScenarioFile | None, shrink_s: float | None
    ) -> Report:
        """With a file, every run plays that scenario, and nothing is shrunk."""
        began = time.monotonic()
        done = [each for each in self._in_parallel(lambda e: self._run(e, file), seeds) if each]
        shortest: dict[str, _Shortest] = {}
        for each in done:
            for found in each.verdict.findings:
                shortest.setdefault(found.rule, _Shortest(each, found, each.episodes))
        if shrink_s is None:
            left_s = _WHOLE_S - (time.monotonic() - began)
            shrink_s = min(max(left_s, _LEAST_SHRINK_S), _SHRINK_S) if left_s > 0 else _SHRINK_S
        if not file:
            self._shrink(
                [e for rule, e in shortest.items() if rule not in _SLOW_TO_REPEAT], shrink_s
            )
        runs = [self._result(each, shortest) for each in done]
        applied = {kind for each in runs for kind in each.faults}
        missed = [each for each in fault_kinds(self._setup.frames) if each not in applied]
        setup = self._setup
        about = (setup.session, str(setup.spec.protocol), list(setup.command))
        return Report(*about, runs, [] if file else missed)

    def _in_parallel(self, work: Callable[[int], T], items: Iterable[int]) -> list[T]:
        """Whatever goes wrong, every run has cleaned up by the time that this raises."""
        with ThreadPoolExecutor(self._jobs) as pool:
            try:
                return list(pool.map(work, items))
            except BaseException:
                self._setup.stopping.set()
                pool.shutdown(cancel_futures=True)
                raise

    def _run(self, seed: int, file: ScenarioFile | None) -> _Done | None:
        if self._is_hopeless:
            return None
        if file:
            course = Course([Episode(file.scenario.title, file.scenario.steps)], file)
        else:
            course = Course(plan(seed, self._setup.frames, self._lessons), seconds=self._seconds)
        course.tell = lambda doing: self._progress.doing(f"seed {seed}", doing)
        began = time.monotonic()
        verdict = run(self._setup, self._folder(seed), course, self._lessons)
        self._is_hopeless |= not verdict.judged and not verdict.exercised
        done = _Done(seed, course, verdict, time.monotonic() - began)
        self._progress.ran(self._result(done, None))
        return done

    def _seconds(self, heartbeat_s: float) -> float:
        silence_s = 3 * heartbeat_s if heartbeat_s <= LONGEST_HEARTBEAT_S else 0
        return min(_EPISODES_S + silence_s + 3 * self._lessons.reconnects_in_s, _MOST_EPISODES_S)

    def _shrink(self, wanted: list[_Shortest], seconds: float) -> None:
        """The findings take turns of one try each, until their searches end or time is up."""
        give_up = time.monotonic() + seconds
        searches = [(e, shrink.search(e.finding, e.origin.course.played)) for e in wanted]
        turns = deque((each, steps, next(steps, None)) for each, steps in searches)

        def next_turn() -> _Turn | None:
            try:
                return turns.popleft()
            except IndexError:  # every search has ended, or another job has it
                return None

        def take_turns(_: int) -> None:
            with suppress(CalledOffError):
                while time.monotonic() < give_up and (turn := next_turn()):
                    shortest, search, episodes = turn
                    if episodes is not None:
                        shown = self._try(shortest, episodes, wanted, give_up)
                        with suppress(StopIteration):
                            turns.append((shortest, search, search.send(shown)))

        self._in_parallel(take_turns, range(self._jobs))

    def _try(
        self, sought: _Shortest, episodes: list[Episode], wanted: list[_Shortest], give_up: float
    ) -> bool:
        """A scenario that is short already is cut further only if the finding then comes twice."""
        rule = sought.finding.rule
        shows = self._trial(rule, episodes, give_up)
        if is_confirmed := rule in shows and bool(sought.shows):
            shows &= self._trial(rule, episodes, give_up)
        for each in wanted:
            is_sure = is_confirmed or not each.shows
            is_shorter = _length(episodes) < _length(each.episodes)
            if each.finding.rule in shows and is_sure and is_shorter:
                each.episodes, each.shows = episodes, shows
        return rule in shows

    def _trial(self, rule: str, episodes: list[Episode], give_up: float) -> frozenset[str]:
        """The rules that a fresh run of these episodes breaks."""
        folder = self._out / f"trial-{next(self._trials)}"
        self._progress.doing(f"shrinking {rule}", f"trying {_length(episodes)} steps")
        course = Course(episodes, sought=rule, give_up=give_up)
        known = self._lessons
        lessons = Lessons(reconnects_in_s=known.reconnects_in_s, stays_away=known.stays_away)
        try:
            verdict = run(self._setup, folder, course, lessons)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            self._progress.doing(f"shrinking {rule}", "")
        return frozenset(each.rule for each in verdict.findings)

    def _result(self, done: _Done, shortest: dict[str, _Shortest] | None) -> Run:
        """Without `shortest`, it has no scenarios yet."""
        verdict, audit, folder = done.verdict, done.verdict.audit, self._folder(done.seed)
        findings = [Found(*msgspec.structs.astuple(each)) for each in verdict.findings]
        scenario = None
        if shortest is not None and findings:
            whole = self._save(folder / "scenario.toml", f"Seed {done.seed}", done.episodes)
            findings = [self._with_scenario(e, shortest[e.rule], whole, done) for e in findings]
            rules = {each.rule for each in findings}
            scenario = next(
                (e.scenario for e in findings if rules <= shortest[e.rule].shows), whole
            )
        return Run(
            seed=done.seed,
            judged=verdict.judged,
            reason="" if verdict.judged else verdict.reason,
            findings=findings,
            advice=verdict.advice,
            scenario=scenario,
            faults=dict(sorted(done.course.faults.items())),
            exercised=verdict.exercised,
            not_exercised=verdict.not_exercised,
            notes=list(dict.fromkeys(verdict.notes)),
            folder=str(folder),
            seconds=round(done.seconds, 1),
            heartbeat_s=audit.heartbeat_s,
            logons=audit.logons,
            orders=audit.orders,
            messages=audit.received + audit.sent,
        )

    def _with_scenario(self, found: Found, shortest: _Shortest, whole: str, done: _Done) -> Found:
        path, episodes = whole, done.episodes
        if shrunk := bool(shortest.shows):
            episodes = shortest.episodes
            path = self._save(self._out / f"{found.rule}.toml", found.title, episodes)
        steps = [str(step) for each in episodes for step in each.steps]
        return msgspec.structs.replace(found, scenario=path, steps=steps, shrunk=shrunk)

    def _save(self, path: Path, title: str, episodes: list[Episode]) -> str:
        steps = tuple(replace(step, place="") for each in episodes for step in each.steps)
        write_for_user(path, Scenario(title, steps, self._setup.session).as_toml())
        return str(path)

    def _folder(self, seed: int) -> Path:
        return self._out / f"seed-{seed}"


def _length(episodes: list[Episode]) -> int:
    return sum(len(each.steps) for each in episodes)
