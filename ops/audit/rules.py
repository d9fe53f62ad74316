"""The table of rules, which is in rules.toml."""

from collections.abc import Iterable
from importlib.resources import files

import msgspec

from simvenue.ops.audit.results import Evidence, Finding, Severity

FAMILIES = {"fix": "FIX", "utp": "UTP Direct", "mmtp": "MMTP", "binary": "MEFF binary"}


class Rule(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    severity: Severity
    title: str
    expected: str
    cost: str
    source: str
    needs: str = ""  # advice needs nothing
    protocols: tuple[str, ...] = tuple(FAMILIES)
    drill: bool = False  # the journal alone cannot show it


RULES = msgspec.toml.decode(
    files(__package__).joinpath("rules.toml").read_bytes(), type=dict[str, Rule]
)


def finding(rule: str, summary: str, evidence: Iterable[Evidence] = (), count: int = 1) -> Finding:
    of = RULES[rule]
    texts = (of.title, summary, of.expected, of.cost, of.source)
    return Finding(rule, of.severity, *texts, count, list(evidence))
