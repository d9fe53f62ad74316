"""Runs cases one after another, inside the venue. Each run is a file in the data folder."""

import asyncio
import contextlib
import logging
import time
from pathlib import Path

import msgspec

from simvenue.actors.runtime.runtime import UnavailableError
from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.supervisor.state import Life
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import LinkChanged, LinkState
from simvenue.codecs.market import Phase
from simvenue.ops.certification.cases import CASES, choose, fitting, with_prerequisites
from simvenue.ops.certification.conformance import conformance
from simvenue.ops.certification.results import CaseResult, Progress, Report, Run, RunState, Verdict
from simvenue.ops.certification.trial import Exchange, FailedError, NotRunError, Trial
from simvenue.ops.folder import replace_file

log = logging.getLogger(__name__)

_POLL_S = 0.01
_RUNS_KEPT = 200  # in memory; the files of older ones stay


class Certifier:
    """One run at a time, because a case fails the whole gateway over."""

    def __init__(self, exchange: Exchange, folder: Path) -> None:
        self._exchange, self._folder = exchange, folder
        self._runs: dict[int, Run] = {}
        self._last_id = 0
        self._task: asyncio.Task[None] | None = None
        self._trial: Trial | None = None
        for file in sorted(folder.glob("*.json")):
            self._last_id = max(self._last_id, int(file.stem) if file.stem.isdigit() else 0)
            try:
                run = msgspec.json.decode(file.read_bytes(), type=Run)
                self._keep(run)
            except (OSError, msgspec.DecodeError) as error:
                log.warning("%s is unreadable, and is passed over: %s", file, error)

    def carry_on(self) -> None:
        """After a restart of the venue, the interrupted case begins again."""
        for run in self._runs.values():
            if run.state is RunState.RUNNING and run.session in self._exchange.venue.sessions:
                self._launch(run, run.to_do)
            elif run.state is RunState.RUNNING:
                run.state = RunState.PAUSED

    async def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
            await asyncio.wait([self._task])

    def begin(
        self, session: str, wanted: list[str], *, mandatory: bool, timeout_s: float, watch_s: float
    ) -> Progress:
        self._require_idle(session)
        venue = self._exchange.venue
        chosen = choose(wanted, venue.sessions[session].protocol, mandatory=mandatory)
        chosen = fitting(chosen, wanted, venue, venue.sessions[session])
        self._last_id += 1
        run = Run(
            self._last_id, session, chosen, timeout_s, watch_s, {}, [], began_ns=time.time_ns()
        )
        self._keep(run)
        self._launch(run, chosen)
        return self.progress(run.id)

    def resume(self, run_id: int, timeout_s: float | None, watch_s: float | None) -> Progress:
        """Run whatever has not passed."""
        run = self.run(run_id)
        self._require_idle(run.session)
        run.timeout_s, run.watch_s = timeout_s or run.timeout_s, watch_s or run.watch_s
        self._launch(
            run, [each for each in run.chosen if run.results[each].verdict != Verdict.PASS]
        )
        return self.progress(run_id)

    async def pause(self, run_id: int) -> Progress:
        run = self.run(run_id)
        if run.state is not RunState.RUNNING:
            raise ops.RefusedError(f"run {run_id} is {run.state}")
        await self.stop()
        await self._tidy(run)
        run.state, run.step = RunState.PAUSED, None
        self._save(run)
        return self.progress(run_id)

    def answer(self, run_id: int, number: int, value: object, *, skip: bool) -> None:
        step = self.run(run_id).step
        if step is None or step.number != number or self._trial is None:
            raise ops.RefusedError(f"step {number} is not the present step")
        if step.action != "answer" and not skip:
            raise ops.RefusedError(
                f"step {number} is no question: the journal shows when it is done"
            )
        self._trial.reply(value, skip=skip)

    def run(self, run_id: int) -> Run:
        if run_id not in self._runs:
            raise ops.NotFoundError(f"there is no certification run {run_id}")
        return self._runs[run_id]

    def report(self, run_id: int) -> Report:
        run = self.run(run_id)
        report, session = run.report(), self._exchange.venue.sessions.get(run.session)
        if session is not None and session.trader is not None:
            runs = (self._runs[each] for each in sorted(self._runs) if each <= run_id)
            report.conformance = [
                conformance(session, [r for r in runs if r.session == run.session])
            ]
        return report

    def progress(self, run_id: int) -> Progress:
        run = self.run(run_id)
        done = {case: each.verdict for case, each in run.results.items() if case not in run.to_do}
        return Progress(run.id, run.session, run.state, run.step, run.steps, done, list(run.to_do))

    def all_progress(self) -> list[Progress]:
        return [self.progress(run_id) for run_id in sorted(self._runs)]

    async def next_progress(self, run_id: int, after: int, wait_s: float) -> Progress:
        """Waits for a step later than `after`, or for the run to stop."""
        run, give_up = self.run(run_id), time.monotonic() + wait_s
        while run.state is RunState.RUNNING and time.monotonic() < give_up:
            if run.step is not None and run.step.number > after:
                break
            await asyncio.sleep(_POLL_S)
        return self.progress(run_id)

    def _keep(self, run: Run) -> None:
        self._runs[run.id] = run
        if len(self._runs) > _RUNS_KEPT:
            del self._runs[min(self._runs)]

    def _require_idle(self, session: str) -> None:
        if session not in self._exchange.venue.sessions:
            raise ops.NotFoundError(f"there is no session {session!r}")
        for run in self._runs.values():
            if run.state is RunState.RUNNING:
                raise ops.RefusedError(f"run {run.id} is under way: let it finish, or pause it")

    def _launch(self, run: Run, case_ids: list[str]) -> None:
        """Prerequisites run again, since a case may build on what they have just left behind."""
        run.state, run.step, run.to_do = RunState.RUNNING, None, with_prerequisites(case_ids)
        for case in (CASES[each] for each in run.to_do):
            run.results[case.id] = CaseResult(case.id, case.title, run.session, case.mandatory)
        run.sittings += 1
        self._save(run)
        self._task = asyncio.create_task(self._work(run))

    async def _work(self, run: Run) -> None:
        while run.to_do:
            result, started = run.results[run.to_do[0]], time.monotonic()
            try:
                await self._try(run, result)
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
            await self._tidy(run)
            del run.to_do[0]
            self._save(run)
        run.state = RunState.FINISHED
        self._save(run)

    async def _try(self, run: Run, result: CaseResult) -> None:
        case = CASES[result.id]
        venue = self._exchange.venue
        if reason := case.unfit(venue, venue.sessions[run.session]):
            raise NotRunError(reason)
        for needed in case.needs:
            if run.results[needed].verdict is not Verdict.PASS:
                raise NotRunError(f"it needs {needed}, which did not pass")
        await self._tidy(run)
        self._trial = Trial(self._exchange, run, result, lambda: self._save(run))
        await case.steps(self._trial)

    async def _tidy(self, run: Run) -> None:
        """Each case starts and ends with a venue that has no faults."""
        ask = self._exchange.runtime.ask
        with contextlib.suppress(UnavailableError):
            for link in await ask(SUPERVISOR, ops.ShowLinks()):
                if link.state is not LinkState.UP:
                    restored = LinkChanged(link.gateway, link.unit, LinkState.UP)
                    await ask(SUPERVISOR, ops.ChangeLink(restored))
            while unsound := [
                actor
                for actor in await ask(SUPERVISOR, ops.ShowActors())
                if actor.state in (Life.DOWN, Life.RESTORING)
            ]:
                with contextlib.suppress(ops.RefusedError):
                    await ask(SUPERVISOR, ops.StartActor(unsound[0].name))
                await asyncio.sleep(_POLL_S)
            for symbol, (unit, phase, halted) in run.notes.pop("books", {}).items():
                with contextlib.suppress(ops.RefusedError):
                    await ask(unit, ops.SetPhase(symbol, Phase(phase)))
                    await ask(unit, ops.SetHalted(symbol, halted))
            for unit, owner, rule_id in run.notes.pop("rules", ()):
                with contextlib.suppress(ops.RefusedError):
                    await ask(unit, ops.RemoveRule(owner, rule_id))
            if (await ask(run.session, ops.ShowSession())).lagging:
                await ask(run.session, ops.EndLag())

    def _save(self, run: Run) -> None:
        try:
            self._folder.mkdir(exist_ok=True)
            replace_file(self._folder / f"{run.id}.json", msgspec.json.encode(run).decode())
        except OSError as error:
            log.error("run %d cannot be saved, and would not survive a restart: %s", run.id, error)
