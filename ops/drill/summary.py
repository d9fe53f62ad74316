"""What the terminal shows at the end of a drill."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from simvenue.ops.audit.text import finding_text
from simvenue.ops.drill.results import Found, Report

_STEPS_SHOWN = 12


def summary(report: Report, options: Sequence[str], out: Path) -> Iterator[str]:
    """Paragraphs. `options` are those that a repeat needs."""
    for found in report.findings:
        seeds, again = seeds_of(report, found), repeat_command(report, options, found)
        long = f"{len(found.steps)} steps. A drill with a longer --shrink may find fewer."
        steps = found.steps if len(found.steps) <= _STEPS_SHOWN else [long]
        lines = [finding_text(found).rstrip(), f"  Found with seed {seeds}. Scenario:"]
        lines += [f"    {each}" for each in steps or ["no step at all"]]
        yield "\n".join([*lines, f"  To repeat it: {again}"])
    if report.advice:
        yield _listed("Advice:", [f"{each.rule}: {each.summary}" for each in report.advice])
    if notes := list(dict.fromkeys(note for run in report.runs for note in run.notes)):
        yield _listed("Notes:", notes)
    if report.exercised and report.not_exercised:
        yield _listed("Not exercised:", [f"{e.rule}: {e.reason}" for e in report.not_exercised])
    if report.exercised and report.faults_not_applied:
        yield f"Faults that never struck: {', '.join(report.faults_not_applied)}."
    yield f"{outcome(report)}\nThe report is {out / 'report.html'}."


def outcome(report: Report) -> str:
    runs, count = len(report.runs), len(report.findings)
    rules = f"{len(report.exercised)} of {len(report.exercised) + len(report.not_exercised)} rules"
    scope = f"in {runs} run{'s' * (runs != 1)}, which exercised {rules}"
    if count:
        return f"{count} finding{'s' * (count != 1)} {scope}."
    if unjudged := next((each for each in report.runs if not each.judged), None):
        where = Path(unjudged.folder, "output.txt")
        return f"Not judged, because {unjudged.reason}. The client's output is in {where}."
    return f"No finding {scope}."


def seeds_of(report: Report, found: Found) -> str:
    return ", ".join(str(r.seed) for r in report.runs if found.rule in (e.rule for e in r.findings))


def repeat_command(report: Report, options: Sequence[str], found: Found) -> str:
    words = ["simvenue", "drill", *options, "--scenario", found.scenario, "--", *report.command]
    return shlex.join(words)


def _listed(heading: str, lines: list[str]) -> str:
    return "\n  ".join([heading, *lines])
