"""docs/audit-rules.md, made from the table of rules."""

from simvenue.ops.audit.fixed.family import family_of
from simvenue.ops.audit.rules import RULES, Rule
from simvenue.ops.protocols import PROTOCOLS

_OPENING = """# Audit rules

`make docs` writes this page from `ops/audit/rules.toml`. [The auditor](audit.md) says how the rules
are applied, and what the severities mean. FIX stands for every FIX gateway: the standard one, the
CCG's and MEFF's. The test cases are those that the FIX standard gives for the session layer.
"""


def rules_page() -> str:
    rows = [f"| [{name}](#{name}) | {r.severity} | {r.title} |" for name, r in RULES.items()]
    table = "\n".join(["| Rule | Severity | Means |", "|---|---|---|", *rows])
    return "\n".join([_OPENING, table, "", *(_section(*each) for each in RULES.items())])


def _section(name: str, rule: Rule) -> str:
    families = {each.title: family_of(each) for each in PROTOCOLS.values()}
    others = (title for title, e in families.items() if e and name in e.rules)
    protocols = ", ".join([*["FIX"] * rule.fix, *others])
    facts = {
        "What should happen": rule.expected,
        "What it can cost": rule.cost,
        "Source": f"{rule.source}.",
        "Protocols": f"{protocols}." + " Only the drill applies it." * rule.drill,
        "To be exercised": rule.needs and f"It needs {rule.needs}.",
    }
    items = "".join(f"- **{label}:** {text}\n" for label, text in facts.items() if text)
    return f"## {name}\n\n{rule.title}.\n\n{items}"
