"""A report as JSON, HTML and JUnit XML."""

from collections import Counter
from collections.abc import Callable

import msgspec

from simvenue.ops.certification.results import CaseResult, Report, Verdict
from simvenue.ops.reporting.junit import Case, Trouble, junit_xml
from simvenue.ops.reporting.pages import render

_TROUBLES: dict[Verdict, Trouble] = {Verdict.FAIL: "failure", Verdict.NOT_RUN: "skipped"}


def summary(report: Report) -> str:
    tally = Counter(case.verdict for case in report.cases)
    mandatory = [case.verdict for case in report.cases if case.mandatory]
    unofficial = sum(bool(case.caveat) for case in report.cases)
    return (
        f"{tally[Verdict.PASS]} passed, {tally[Verdict.FAIL]} failed,"
        f" {tally[Verdict.NOT_RUN]} not run."
        f" Mandatory: {mandatory.count(Verdict.PASS)} of {len(mandatory)} passed."
        + f" Cases that are no exchange's: {unofficial}."
        * bool(unofficial)
    )


def as_json(report: Report) -> str:
    return msgspec.json.format(msgspec.json.encode(report)).decode() + "\n"


def as_html(report: Report) -> str:
    return render("certification/report.html", report=report, summary=summary(report))


def as_junit(report: Report) -> str:
    """With the prerequisites, or a failed one would show only as a skip."""
    properties = [
        ("notice", report.notice),
        *(("conformance", e.words) for e in report.conformance),
    ]
    return junit_xml("simvenue", properties, [*map(_case, report.prerequisites + report.cases)])


FORMATS: dict[str, Callable[[Report], str]] = {"json": as_json, "html": as_html, "xml": as_junit}


def _evidence(case: CaseResult) -> str:
    lines = [f"This is {case.caveat}."] * bool(case.caveat)
    for observation in case.observed:
        lines += [f"Observed: {observation.fact}", *(f"  {each}" for each in observation.messages)]
    lines += (f"Attested: {each.question} {each.answer}" for each in case.attested)
    return "\n".join(lines)


def _case(case: CaseResult) -> Case:
    name, trouble = f"{case.id} {case.title}", _TROUBLES.get(case.verdict)
    return Case(case.session, name, case.seconds, trouble, case.reason, output=_evidence(case))
