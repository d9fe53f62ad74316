"""A run, at a terminal."""

import queue
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import asdict

from simvenue.codecs.operations import RefusedError
from simvenue.ops.audit.text import finding_text
from simvenue.ops.certification.cases import CASES, choose
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.reports import FORMATS, summary
from simvenue.ops.certification.results import USER, Progress, Report, Step, UserCase, Verdict
from simvenue.ops.errors import UserError
from simvenue.ops.folder import write_for_user
from simvenue.ops.inspection.tables import print_table

_LISTS = ("protocols", "needs", "blocks")


def chosen(wanted: list[str], *, mandatory: bool) -> list[str]:
    try:
        return choose(wanted, None, mandatory=mandatory)
    except RefusedError as error:
        raise UserError(str(error)) from None


def list_cases(case_ids: list[str], theirs: Sequence[UserCase] = ()) -> None:
    cases = (CASES[each] for each in case_ids)
    rows = [
        vars(c) | {"author": c.author} | {key: list(getattr(c, key)) for key in _LISTS}
        for c in cases
    ]
    rows += (
        asdict(c) | {"author": USER} | {key: list(getattr(c, key, ())) for key in _LISTS}
        for c in theirs
    )
    print_table(rows, ["id", "author", "protocols", "blocks", "mandatory", "needs", "title"])


class Scoreboard:
    """Prints each verdict once, as it comes."""

    def __init__(self) -> None:
        self._shown: set[tuple[int, str]] = set()

    def show(self, progress: Progress) -> None:
        total = len(progress.done) + len(progress.to_do)
        for place, (case_id, verdict) in enumerate(progress.done.items(), 1):
            if (progress.id, case_id) not in self._shown:
                self._shown.add((progress.id, case_id))
                line = f"{verdict:7} {progress.session} {case_id} {progress.titles[case_id]}"
                print(f"[{place}/{total}] {line}", flush=True)
                if reason := progress.reasons.get(case_id):
                    print(f"  {reason}", flush=True)


def attend(run: RemoteRun, unattended: bool, more_options: str = "") -> Report:
    """Typing is read on a thread of its own, so a question that times out blocks nothing."""
    print(f"Run {run.id}. Ctrl-C pauses it.", flush=True)
    typed: queue.SimpleQueue[str] = queue.SimpleQueue()
    if not unattended:
        print(
            "Type each answer: a list with commas, or `none`. `skip` leaves a case out.", flush=True
        )
        threading.Thread(target=_read_lines, args=(typed,), daemon=True).start()
    scoreboard = Scoreboard()
    step: Step | None = None
    try:
        for progress in run.follow(wait_s=0.2):
            scoreboard.show(progress)
            if progress.step is not None:
                step = progress.step
                print(f"  {step.case}: {step.text}", flush=True)
            if step is not None and not typed.empty() and _pass_on(run, step, typed.get()):
                step = None
    except KeyboardInterrupt:
        run.pause()
        print(f"\nPaused. Carry on with: simvenue certify --resume {run.id}{more_options}")
    return run.report()


def _read_lines(typed: queue.SimpleQueue[str]) -> None:
    # Unbuffered: a thread stuck in sys.stdin would hold its lock at exit.
    with open(sys.stdin.fileno(), "rb", 0, closefd=False) as keyboard:
        for line in keyboard:
            if line.strip():  # a stray Enter must not answer the next question
                typed.put(line.decode(errors="replace").strip())


def _pass_on(run: RemoteRun, step: Step, line: str) -> bool:
    if line != "skip" and step.action != "answer":
        return False
    try:
        run.answer(step.number, line, skip=line == "skip")
    except UserError as error:
        print(f"  Not taken: {error}", flush=True)
    return True


def conclude(report: Report, files: dict[str, Path | None]) -> None:
    for case in report.prerequisites + report.cases:
        if case.verdict is not Verdict.PASS:
            print(f"{case.id} {case.verdict}: {case.reason}")
        for finding in case.findings:
            print(finding_text(finding))
    print(summary(report))
    if report.seed is not None:
        print(f"To draw the same values again, add: --seed {report.seed}")
    for standing in report.conformance:
        print(standing.words)
    print(report.notice)
    for kind, path in files.items():
        if path is not None:
            write_for_user(path, FORMATS[kind](report))
