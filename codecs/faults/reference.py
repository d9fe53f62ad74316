"""The manual's tables of the kinds of fault."""

from collections.abc import Sequence

from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.faults.kinds import KINDS, REQUIRED, Kind


def kinds_table(group: str, protocols: Sequence[Frames]) -> str:
    rows = (_row(each, protocols) for each in KINDS.values() if each.group == group)
    head = "| Kind | What it does | Parameters, with defaults | Direction | Protocols |"
    return "\n".join([head, "|---|---|---|---|---|", *rows])


def _row(kind: Kind, protocols: Sequence[Frames]) -> str:
    parameters = ", ".join(_parameter(*each) for each in kind.parameters.items())
    titles = dict.fromkeys(each.title for each in protocols if each.suits(kind.name))
    suited = "all" if all(each.suits(kind.name) for each in protocols) else ", ".join(titles)
    cells = f"`{kind.name}`", kind.does, parameters, " or ".join(kind.directions), suited
    return f"| {' | '.join(cells)} |"


def _parameter(name: str, default: object) -> str:
    if default is REQUIRED:
        return f"`{name}` (required)"
    return f"`{name}` ({default})" if default else f"`{name}`"
