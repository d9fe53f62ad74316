"""Writes docs/actions.md."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal

from simvenue.ops.actions.action import Action, Group
from simvenue.ops.actions.parameters import Parameter, Quantity, choices, essence, is_struct

_HEAD = """\
# Operator actions

Each action has a route and a method for [tests](testing.md#methods), and most have a command.
[Operations](operations.md#simvenue-ctl-and-the-api) explains the token and the errors, and
`/openapi.json` has the limits of each parameter and the fields of each result. A parameter with
no default must be given. Durations are in seconds, and `ctl` also takes `500ms` or `15m`.

`simvenue ctl play FILE` takes several actions from a [scenario](scenarios.md), and
`simvenue ctl scenarios` lists the shipped ones.

`make docs` writes this page from the actions' declarations.
"""
_WORDS = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    Decimal: "decimal",
    Quantity: "whole number or decimal",
    date: "date",
    datetime: "date and time",
}


def reference_page(groups: Iterable[Group]) -> str:
    lines = [_HEAD]
    for group in groups:
        lines.append(f"## {group.title}\n")
        for action in group.actions:
            lines += _entry(action)
    return "\n".join(lines)


def _entry(action: Action) -> Iterator[str]:
    yield f"### `{action.name}`\n\n{action.help}\n"
    if usage := action.usage or _usage(action):
        yield f"- Shell: `simvenue ctl {usage}`"
    yield f"- HTTP: `{action.method} {action.path}`"
    bound = action.group.bound
    yield f"- Test: `venue.{action.name.replace('.', f'({bound}).' if bound else '.')}()`\n"
    if action.offered:
        yield "| Parameter | Type | Default | Meaning |\n|---|---|---|---|"
        yield from (_row(each, action) for each in action.offered)
        yield ""


def _usage(action: Action) -> str:
    if action.command is None:
        return ""
    words = [action.command]
    for place, each in enumerate(action.offered):
        word = each.name.upper() if place < action.arguments else each.option
        words.append(word if each.required else f"[{word}]")
    return " ".join(words)


def _row(parameter: Parameter, action: Action) -> str:
    name, (kind, many) = f"`{parameter.name}`", essence(parameter.type)
    if parameter.about.http and parameter not in action.in_path:
        name += f", over HTTP `{parameter.http_name}`"
    if is_struct(kind):
        words = f"object with {_listed(kind.__struct_fields__)}"
    else:
        words = _listed(choices(kind)) or _WORDS.get(kind, "any")
    default = "none" if parameter.default in (None, "", (), [], {}) else f"`{parameter.default}`"
    if isinstance(parameter.default, bool):
        default = default.lower()
    cells = (name, "list: " * many + words, "" if parameter.required else default)
    return f"| {' | '.join(cells)} | {parameter.about.help} |"


def _listed(words: Iterable[str]) -> str:
    return ", ".join(f"`{each}`" for each in words)
