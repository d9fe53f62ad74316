"""Runs cases one after another, inside the venue."""

import asyncio
import contextlib
import logging
import secrets
import time
from collections.abc import Sequence
from pathlib import Path

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.codecs import operations as ops
from simvenue.ops.certification.auditing import RunAudit
from simvenue.ops.certification.cases import CASES, choose, fitting, with_prerequisites
from simvenue.ops.certification.cleanup import clear_faults
from simvenue.ops.certification.conformance import conformance
from simvenue.ops.certification.results import (
    USER,
    CaseResult,
    Progress,
    Report,
    Run,
    RunState,
    Turn,
    UserCase,
    Verdict,
)
from simvenue.ops.certification.run_files import RunFiles
from simvenue.ops.certification.trial import Exchange, FailedError, NotRunError, Trial
from simvenue.ops.certification.user_cases import Conducted, Move, by_id

log = logging.getLogger(__name__)

SEED_BITS = 48  # too many to try, and few enough for any reader of JSON


class Certifier:
    """One run at a time, because a case fails the whole gateway over."""

    def __init__(self, exchange: Exchange, folder: Path) -> None:
        self._exchange, self._runs = exchange, RunFiles(folder)
        self._saved = asyncio.Event()
        self._task: asyncio.Task[None] | None = None
        self._trial: Trial | None = None
        self._conducted: Conducted | None = None
        self._seed = 0  # in no file and no answer until its sitting is over
        self._sat: list[CaseResult] = []

    def carry_on(self) -> None:
        """After a restart of the venue, the interrupted case begins again."""
        for run in self._runs:
            if run.state is RunState.RUNNING and run.session in self._exchange.venue.sessions:
                self._launch(run, run.to_do)
            elif run.state is RunState.RUNNING:
                run.state = RunState.PAUSED

    async def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    def begin(
        self,
        session: str,
        wanted: list[str],
        *,
        mandatory: bool,
        timeout_s: float,
        watch_s: float,
        seed: int | None = None,
        user_cases: Sequence[UserCase] = (),
    ) -> Progress:
        """With `user_cases`, it has only those of ours that are `wanted`."""
        self._require_idle(session)
        venue = self._exchange.venue
        spec, chosen = venue.sessions[session], list[str]()
        theirs = by_id(user_cases, spec.protocol)
        if wanted or not theirs:
            chosen = fitting(
                choose(wanted, spec.protocol, mandatory=mandatory), wanted, venue, spec
            )
        chosen += theirs
        run_id = self._runs.last_id + 1
        run = Run(run_id, session, chosen, timeout_s, watch_s, {}, [], began_ns=time.time_ns())
        run.given_seed, run.user_cases = seed, theirs
        self._runs.keep(run)
        self._launch(run, chosen)
        return self.progress(run.id)

    def resume(self, run_id: int, timeout_s: float | None, watch_s: float | None) -> Progress:
        """Run whatever has not passed."""
        run = self._runs.get(run_id)
        self._require_idle(run.session)
        run.timeout_s, run.watch_s = timeout_s or run.timeout_s, watch_s or run.watch_s
        self._launch(
            run, [each for each in run.chosen if run.results[each].verdict != Verdict.PASS]
        )
        return self.progress(run_id)

    async def pause(self, run_id: int) -> Progress:
        run = self._runs.get(run_id)
        if run.state is not RunState.RUNNING:
            raise ops.RefusedError(f"run {run_id} is {run.state}")
        await self.stop()
        await clear_faults(self._exchange.runtime, run)
        self._end_sitting(run, RunState.PAUSED)
        return self.progress(run_id)

    def answer(self, run_id: int, number: int, value: object, *, skip: bool) -> None:
        step = self._runs.get(run_id).step
        if step is None or step.number != number or self._trial is None:
            raise ops.RefusedError(f"step {number} is not the present step")
        if step.action != "answer" and not skip:
            raise ops.RefusedError(
                f"step {number} is no question: the journal shows when it is done"
            )
        self._trial.reply(value, skip=skip)

    def conduct(self, run_id: int, move: Move, ticket: str) -> Turn:
        if self._runs.get(run_id).state is not RunState.RUNNING or self._conducted is None:
            return Turn()
        return self._conducted.take(move, ticket)

    def report(self, run_id: int) -> Report:
        run = self._runs.get(run_id)
        report, session = run.report(), self._exchange.venue.sessions.get(run.session)
        if session is not None and session.trader is not None:
            runs = [r for r in self._runs if r.id <= run_id and r.session == run.session]
            report.conformance = [conformance(session, runs)]
        return report

    def progress(self, run_id: int) -> Progress:
        run = self._runs.get(run_id)
        done = {case: each.verdict for case, each in run.results.items() if case not in run.to_do}
        reasons = {case: run.results[case].reason for case in done if run.results[case].reason}
        titles, to_do = {case: run.results[case].title for case in done}, list(run.to_do)
        return Progress(
            run.id, run.session, run.state, run.step, run.steps, done, to_do, reasons, titles
        )

    def all_progress(self) -> list[Progress]:
        return [self.progress(run.id) for run in self._runs]

    async def next_progress(self, run_id: int, after: int, wait_s: float) -> Progress:
        """Waits for a step later than `after`, or for the run to stop."""
        run = self._runs.get(run_id)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(wait_s):
                while run.state is RunState.RUNNING and not (run.step and run.step.number > after):
                    await self._saved.wait()
        return self.progress(run_id)

    def _require_idle(self, session: str) -> None:
        if session not in self._exchange.venue.sessions:
            raise ops.NotFoundError(f"there is no session {session!r}")
        for run in self._runs:
            if run.state is RunState.RUNNING:
                raise ops.RefusedError(f"run {run.id} is under way: let it finish, or pause it")

    def _launch(self, run: Run, case_ids: list[str]) -> None:
        """Prerequisites run again, since a case may build on what they have just left behind."""
        ours = with_prerequisites(each for each in case_ids if each not in run.user_cases)
        run.to_do = ours + [each for each in case_ids if each in run.user_cases]
        run.state, run.step = RunState.RUNNING, None
        for case in (run.user_cases.get(each) or CASES[each] for each in run.to_do):
            author = USER if isinstance(case, UserCase) else case.author
            result = CaseResult(case.id, case.title, run.session, case.mandatory, author=author)
            run.results[case.id] = result
        run.sittings, run.seed, self._sat = run.sittings + 1, None, []
        self._seed = secrets.randbits(SEED_BITS) if run.given_seed is None else run.given_seed
        self._save(run)
        self._task = asyncio.create_task(self._work(run))

    async def _work(self, run: Run) -> None:
        audit = RunAudit(self._exchange.venue, self._exchange.journal)
        while run.to_do:
            result, started = run.results[run.to_do[0]], time.monotonic()
            try:
                await self._try(run, result, audit)
                result.verdict, result.reason = Verdict.PASS, ""
            except FailedError as error:
                result.verdict, result.reason = Verdict.FAIL, str(error)
                result.expected, result.came = error.expected, error.came
            except (NotRunError, UnavailableError, ops.RefusedError) as error:
                result.reason = str(error)
            except Exception as error:
                log.exception("the certifier failed in %s", result.id)
                result.reason = f"the certifier itself failed, with {type(error).__name__}"
            result.seconds = round(time.monotonic() - started, 3)
            run.step, self._trial = None, None
            await clear_faults(self._exchange.runtime, run)
            del run.to_do[0]
            self._save(run)
        self._end_sitting(run, RunState.FINISHED)

    def _end_sitting(self, run: Run, state: RunState) -> None:
        run.state, run.step, run.seed = state, None, self._seed
        for result in self._sat:
            result.seed = self._seed
        self._save(run)

    async def _try(self, run: Run, result: CaseResult, audit: RunAudit) -> None:
        case = None if result.id in run.user_cases else CASES[result.id]
        venue = self._exchange.venue
        if case and (reason := case.unfit(venue, venue.sessions[run.session])):
            raise NotRunError(reason)
        for needed in case.needs if case else ():
            if run.results[needed].verdict is not Verdict.PASS:
                raise NotRunError(f"it needs {needed}, which did not pass")
        await clear_faults(self._exchange.runtime, run)
        trial = Trial(self._exchange, run, result, lambda: self._save(run), audit, self._seed)
        self._trial = trial
        self._sat.append(result)
        try:
            await (case.steps if case else self._be_conducted)(trial)
            await trial.conclude()
        except FailedError:
            trial.note_findings()
            raise

    async def _be_conducted(self, trial: Trial) -> None:
        self._conducted = Conducted(trial)
        try:
            await self._conducted.steps()
        finally:
            self._conducted = None

    def _save(self, run: Run) -> None:
        self._runs.save(run)
        self._saved.set()  # wakes only those who wait now
        self._saved.clear()
