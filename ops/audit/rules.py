"""The table of rules, which is in rules.toml."""

from collections.abc import Collection, Iterable
from importlib.resources import files

import msgspec

from simvenue.ops.audit.results import Evidence, Finding, Severity


class Rule(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    severity: Severity
    title: str
    expected: str
    cost: str
    source: str
    needs: str = ""  # advice needs nothing
    special: bool = False  # it is for FIX, and for the protocols that ask for it
    drill: bool = False  # the journal alone cannot show it
    fix: bool = True  # otherwise it is only for the protocols that ask for it


RULES = msgspec.toml.decode(
    files(__package__).joinpath("rules.toml").read_bytes(), type=dict[str, Rule]
)
FIX_RULES = [name for name, rule in RULES.items() if rule.fix]


def rules_with(special: Collection[str]) -> list[str]:
    return [name for name, rule in RULES.items() if not rule.special or name in special]


def finding(rule: str, summary: str, evidence: Iterable[Evidence] = (), count: int = 1) -> Finding:
    of = RULES[rule]
    texts = (of.title, summary, of.expected, of.cost, of.source)
    return Finding(rule, of.severity, *texts, count, list(evidence))
