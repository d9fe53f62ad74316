"""A drill's report as JSON, JUnit XML and HTML."""

import shlex
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import msgspec

from simvenue.ops.audit.page import NOTICE, findings_page
from simvenue.ops.audit.text import finding_text
from simvenue.ops.drill.results import Found, Report, Run
from simvenue.ops.drill.summary import outcome, repeat_command, seeds_of
from simvenue.ops.folder import write_for_user
from simvenue.ops.reporting.junit import Case, junit_xml


def write(
    report: Report, options: Sequence[str], folder: Path, copies: Mapping[str, Path | None]
) -> None:
    """`options` are those that a repeat needs. `copies` has a second place for some files."""
    for name, text in (
        ("drill.json", as_json(report)),
        ("junit.xml", as_junit(report, options)),
        ("report.html", as_html(report, options)),
    ):
        for path in filter(None, (folder / name, copies.get(name))):
            write_for_user(path, text)


def as_json(report: Report) -> str:
    return msgspec.json.format(msgspec.json.encode(report)).decode() + "\n"


def as_html(report: Report, options: Sequence[str]) -> str:
    return findings_page(
        "drill/report.html",
        report=report,
        outcome=outcome(report),
        command=shlex.join(report.command),
        faults=sum((Counter(run.faults) for run in report.runs), Counter[str]()),
        files={found.rule: _scenario_text(found) for found in report.findings},
        seeds=partial(seeds_of, report),
        repeat=partial(repeat_command, report, options),
    )


def as_junit(report: Report, options: Sequence[str]) -> str:
    """A case for each rule, and one for each run, which is an error if it was not judged."""
    properties = [("notice", NOTICE), ("command", shlex.join(report.command))]
    runs = (_run_case(report.session, run) for run in report.runs)
    return junit_xml("simvenue drill", properties, [*_rule_cases(report, options), *runs])


def _rule_cases(report: Report, options: Sequence[str]) -> Iterator[Case]:
    group, broken = f"{report.session}.rules", {each.rule: each for each in report.findings}
    advice = {each.rule: finding_text(each) for each in report.advice}
    missed = {each.rule: each.reason for each in report.not_exercised}
    for rule in sorted({*broken, *advice, *missed, *report.exercised}):
        case = partial(Case, group, rule, output=advice.get(rule, ""))
        if found := broken.get(rule):
            lines = [finding_text(found), f"Found with seed {seeds_of(report, found)}. Scenario:"]
            lines += [f"  {step}" for step in found.steps]
            lines += [f"To repeat it: {repeat_command(report, options, found)}"]
            yield case(trouble="failure", message=found.summary, details="\n".join(lines))
        elif rule in missed:
            yield case(trouble="skipped", message=f"Not exercised. {missed[rule]}")
        else:
            yield case()


def _run_case(session: str, run: Run) -> Case:
    faults = ", ".join(f"{kind} ({times})" for kind, times in run.faults.items())
    output = "\n".join([f"Faults: {faults or 'none'}", f"Folder: {run.folder}", *run.notes])
    case = partial(Case, f"{session}.runs", f"seed {run.seed}", run.seconds, output=output)
    if run.judged:
        return case()
    message = f"Not judged, because {run.reason}"
    return case(trouble="error", message=message, details=message)


def _scenario_text(found: Found) -> str:
    try:
        return Path(found.scenario).read_text(encoding="utf-8")
    except OSError:
        return ""
