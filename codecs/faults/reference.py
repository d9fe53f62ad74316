"""The manual's tables of the kinds of fault."""

from simvenue.codecs.faults.kinds import KINDS, REQUIRED, Family, Kind

_KNOWN = {*Family} - {Family.OTHER}


def kinds_table(group: str) -> str:
    rows = (_row(each) for each in KINDS.values() if each.group == group)
    head = "| Kind | What it does | Parameters, with defaults | Direction | Protocols |"
    return "\n".join([head, "|---|---|---|---|---|", *rows])


def _row(kind: Kind) -> str:
    parameters = ", ".join(_parameter(*each) for each in kind.parameters.items())
    protocols = "all" if {*kind.families} >= _KNOWN else ", ".join(kind.families)
    cells = f"`{kind.name}`", kind.does, parameters, " or ".join(kind.directions), protocols
    return f"| {' | '.join(cells)} |"


def _parameter(name: str, default: object) -> str:
    if default is REQUIRED:
        return f"`{name}` (required)"
    return f"`{name}` ({default})" if default else f"`{name}`"
