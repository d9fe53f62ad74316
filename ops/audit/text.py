"""An audit as plain text, for a terminal."""

import textwrap

from simvenue.ops.audit.results import Audit, Evidence, Finding

_WIDTH = 100
_ARROWS = {"in": "member -> venue", "out": "venue -> member", "event": ""}


def as_text(audit: Audit) -> str:
    parts = [*map(finding_text, audit.findings), *map(finding_text, audit.advice)]
    if audit.judged and audit.not_exercised:
        needs: dict[str, list[str]] = {}
        for each in audit.not_exercised:
            needs.setdefault(each.reason, []).append(each.rule)
        rows = [
            _wrapped(f"{', '.join(rules)}: {why}", "  ", "    ") for why, rules in needs.items()
        ]
        parts.append("\n".join(["Not exercised", *rows]))
    notes = list(audit.limits)
    if audit.undecided:
        notes.append(f"The member has not had time enough to judge {', '.join(audit.undecided)}.")
    if notes:
        parts.append("\n".join(map(_wrapped, notes)))
    return "\n\n".join([*parts, _wrapped(verdict(audit))])


def verdict(audit: Audit) -> str:
    if not audit.judged and not audit.findings:
        return f"{audit.session} could not be judged. {audit.reason}"
    advice = f", and {_count(len(audit.advice), 'piece')} of advice" * bool(audit.advice)
    rules = len(audit.exercised) + len(audit.not_exercised)
    return (
        f"{audit.session}: {_count(len(audit.findings), 'finding')}{advice}."
        f" The member logged on {_count(audit.logons, 'time')}, and sent"
        f" {_count(audit.received, 'message')} with {_count(audit.orders, 'order')}."
        f" {len(audit.exercised)} of {rules} rules were exercised."
    )


def finding_text(finding: Finding) -> str:
    times = f", {finding.count} times" * (finding.count > 1)
    rows = [f"{finding.rule} ({finding.severity}{times}): {finding.title}"]
    for name, text in (
        ("Happened", finding.summary),
        ("Expected", finding.expected),
        ("Cost", finding.cost),
        ("Source", finding.source),
    ):
        rows.append(_wrapped(text, f"  {name:<10}", " " * 12))
    return "\n".join([*rows, *map(_evidence_text, finding.evidence)])


def _evidence_text(evidence: Evidence) -> str:
    time = evidence.time.time().isoformat("milliseconds")
    position = f"#{evidence.position}" if evidence.position else ""
    fate = f"[{evidence.fate}] " * bool(evidence.fate)
    row = (
        f"    {time} {position:>7}  {_ARROWS[evidence.direction]:<15}  {fate}{evidence.description}"
    )
    return f"{row}\n{' ' * 8}{evidence.frame}" if evidence.frame else row


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}" if number else f"no {noun}s"
