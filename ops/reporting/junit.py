"""JUnit XML, as CI servers read it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from simvenue.ops.reporting.text import legible

Trouble = Literal["failure", "error", "skipped"]


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    seconds: float = 0
    trouble: Trouble | None = None
    message: str = ""  # the trouble in a line
    details: str = ""  # and in full
    output: str = ""


def junit_xml(name: str, properties: Iterable[tuple[str, str]], cases: Sequence[Case]) -> str:
    tally = Counter(case.trouble for case in cases)
    root = Element("testsuites")
    suite = _add(root, "testsuite", name=name, tests=len(cases), errors=tally["error"])
    suite.attrib |= {"failures": str(tally["failure"]), "skipped": str(tally["skipped"])}
    suite.set("time", f"{sum(case.seconds for case in cases):.3f}")
    listed = _add(suite, "properties")
    for key, value in properties:
        _add(listed, "property", name=key, value=value)
    for case in cases:
        test = _add(suite, "testcase", classname=case.group, name=case.name, time=case.seconds)
        if case.trouble:
            _add(test, case.trouble, message=case.message).text = legible(case.details)
        _add(test, "system-out").text = legible(case.output)
    indent(root)
    return tostring(root, encoding="unicode", xml_declaration=True) + "\n"


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {key: legible(str(each)) for key, each in attributes.items()})
