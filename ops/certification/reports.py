"""A report as JSON, HTML and JUnit XML."""

from collections import Counter
from collections.abc import Callable
from importlib import resources
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import jinja2
import msgspec

from simvenue.ops.certification.results import CaseResult, Report, Verdict


def summary(report: Report) -> str:
    tally = Counter(case.verdict for case in report.cases)
    mandatory = [case.verdict for case in report.cases if case.mandatory]
    return (
        f"{tally[Verdict.PASS]} passed, {tally[Verdict.FAIL]} failed,"
        f" {tally[Verdict.NOT_RUN]} not run."
        f" Mandatory: {mandatory.count(Verdict.PASS)} of {len(mandatory)} passed."
    )


def as_json(report: Report) -> str:
    return msgspec.json.format(msgspec.json.encode(report)).decode() + "\n"


def as_html(report: Report) -> str:
    source = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(report=report, summary=summary(report))


def as_junit(report: Report) -> str:
    """With the prerequisites, or a failed one would show only as a skip."""
    cases = report.prerequisites + report.cases
    tally = Counter(case.verdict for case in cases)
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name="simvenue", tests=str(len(cases)), errors="0")
    suite.attrib |= {"failures": str(tally[Verdict.FAIL]), "skipped": str(tally[Verdict.NOT_RUN])}
    properties = SubElement(suite, "properties")
    SubElement(properties, "property", name="notice", value=report.notice)
    for standing in report.conformance:
        SubElement(properties, "property", name="conformance", value=standing.words)
    for case in cases:
        name = f"{case.id} {case.title}"
        test = SubElement(
            suite, "testcase", classname=case.session, name=name, time=str(case.seconds)
        )
        if case.verdict is not Verdict.PASS:
            tag = "failure" if case.verdict is Verdict.FAIL else "skipped"
            SubElement(test, tag, message=_legal(case.reason))
        SubElement(test, "system-out").text = _legal(_evidence(case))
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"


FORMATS: dict[str, Callable[[Report], str]] = {"json": as_json, "html": as_html, "xml": as_junit}


def _evidence(case: CaseResult) -> str:
    lines = []
    for observation in case.observed:
        lines += [f"Observed: {observation.fact}", *(f"  {each}" for each in observation.messages)]
    lines += (f"Attested: {each.question} {each.answer}" for each in case.attested)
    return "\n".join(lines)


def _legal(text: str) -> str:
    """XML cannot hold most control characters, even escaped."""
    return "".join(
        each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text
    )
