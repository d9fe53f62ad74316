"""What a case looks for in the journal."""

from collections.abc import Callable

from simvenue.codecs.value import Event
from simvenue.ops.inspection.lines import Line

Match = Callable[[Line], bool]


def event(kind: type[Event], /, **fields: object) -> Match:
    """A command is one too: what the session made of a member's request, in any protocol."""
    return lambda line: (
        isinstance(line.event, kind)
        and all(getattr(line.event, name) == value for name, value in fields.items())
    )


def sent(*names: str, **fields: object) -> Match:
    """A message from the venue, with any of the names. `path` is the MMTP path."""
    return _message(names, fields, inbound=False)


def received(*names: str, **fields: object) -> Match:
    return _message(names, fields, inbound=True)


def any_of(*matches: Match) -> Match:
    return lambda line: any(match(line) for match in matches)


def _message(names: tuple[str, ...], fields: dict[str, object], *, inbound: bool) -> Match:
    path = fields.pop("path", None)

    def match(line: Line) -> bool:
        if line.wire is None or line.wire.name not in names or line.inbound != inbound:
            return False
        return path in (None, line.path) and all(line.get(k) == v for k, v in fields.items())

    return match
