"""Findings as a page of HTML."""

from simvenue.ops.audit.diagram import rows
from simvenue.ops.audit.results import Audit
from simvenue.ops.audit.rules import RULES
from simvenue.ops.audit.text import verdict
from simvenue.ops.reporting.pages import render

NOTICE = (
    "This is a rehearsal on a simulated venue, not a certificate. It covers only the rules that"
    " were exercised, and no exchange has approved it."
)


def findings_page(template: str, **values: object) -> str:
    """For a template that imports audit/findings.html."""
    return render(template, notice=NOTICE, rows=rows, rules=RULES, **values)


def as_html(audit: Audit) -> str:
    return findings_page("audit/report.html", audit=audit, outcome=verdict(audit))
