"""Writes the fixture's methods as source, so that editors and type checkers can see them."""

import json
import textwrap
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from simvenue.ops.actions.action import Action
from simvenue.ops.actions.parameters import Parameter, Quantity, bare, choices, essence, is_struct

_WIDTH = 100
_HEAD = '''\
"""The fixture's method for each action. `make docs` writes this file: do not edit it.

A parameter that is None is left out, and so has the default that docs/actions.md gives.
"""

# fmt: off
# ruff: noqa: E501, I001, RUF100
'''


def fixture_source(actions: Sequence[Action]) -> str:
    writer = _Writer()
    parts = {each.group.part: each.group for each in actions}
    held = [name for name, group in parts.items() if name and not group.bound]
    lines = []
    for part in sorted(parts, key=lambda name: not name):  # the venue names the others
        lines += [
            "",
            "",
            f"class {(part or 'venue').title()}Methods({'Part' if part else 'Caller'}):",
        ]
        if bound := parts[part].bound:
            lines.append(f"    {bound}: str\n")
        if held and not part:
            lines.append("    def __init__(self) -> None:")
            lines += [*(f"        self.{name} = {name.title()}Methods(self)" for name in held), ""]
        lines.append("\n\n".join(writer.method(e) for e in actions if e.group.part == part))
    return _HEAD + "\n".join([*writer.imports(), *lines]) + "\n"


class _Writer:
    def __init__(self) -> None:
        self._modules = dict.fromkeys(("Caller", "Part"), "simvenue.ops.testing.caller")

    def imports(self) -> Iterator[str]:
        pairs = sorted((module, name) for name, module in self._modules.items())
        for module, named in groupby(pairs, key=lambda pair: pair[0]):
            names = [name for _, name in named]
            line = f"from {module} import {', '.join(names)}"
            yield (
                line if len(line) <= _WIDTH else _wrapped(f"from {module} import (", names, ")", 0)
            )

    def method(self, action: Action) -> str:
        bound = action.group.bound
        own = [each for each in action.offered if each.name != bound]
        declared = ["self", *(self._parameter(each, action) for each in own if each.positional)]
        if by_name := [self._parameter(each, action) for each in own if not each.positional]:
            declared += ["*", *by_name]
        values = [f"{each.http_name}={self._value(each, action)}" for each in action.offered]
        if action.gives == "json":
            decoded = f"dict[str, {self._name('Any', 'typing')}]"
            decoded = f"list[{decoded}]" if get_origin(action.result) is list else decoded
        else:
            decoded = self._result(action.result)
        field = "" if action.gives == "json" else action.gives
        given = self._result(get_type_hints(action.result)[field]) if field else decoded
        name = "_" * action.wrapped + action.handler.__name__
        call = [decoded, f'"{action.route}"', *values]
        return "\n".join(
            [
                _wrapped(f"def {name}(", declared, f") -> {given}:", 4),
                f'        """{action.help}"""',
                _wrapped("return self._call(", call, f").{field}".rstrip("."), 8),
            ]
        )

    def _parameter(self, parameter: Parameter, action: Action) -> str:
        kind, many = essence(parameter.type)
        if words := choices(kind):
            quoted = ", ".join(f'"{each}"' for each in words)
            text = f"{self._name('Literal', 'typing')}[{quoted}]"
        elif is_struct(kind):
            text = f"{self._name('Mapping', 'collections.abc')}[str, object]"
        elif kind == Quantity:
            text = self._name("Quantity", "simvenue.ops.testing.caller")
        elif kind is Decimal:
            text = self._name("Price", "simvenue.ops.testing.caller")
        else:
            text = self._result(kind)
        text = f"{self._name('Iterable', 'collections.abc')}[{text}]" if many else text
        if parameter.required:
            return f"{parameter.name}: {text}"
        if parameter in action.in_path:
            return f"{parameter.name}: {text} = {json.dumps(parameter.default)}"
        return f"{parameter.name}: {text} | None = None"

    def _value(self, parameter: Parameter, action: Action) -> str:
        name = parameter.name
        if name == action.group.bound:
            return f"self.{name}"
        if essence(parameter.type)[1]:
            return f"list({name})" if parameter.required else f"{name} and list({name})"
        return name

    def _result(self, kind: Any) -> str:
        kind = bare(kind)
        if get_origin(kind) in (Union, UnionType):
            return " | ".join(map(self._result, get_args(kind)))
        if kind is NoneType:
            return "None"
        if inner := get_args(kind):
            return f"{get_origin(kind).__name__}[{', '.join(map(self._result, inner))}]"
        if kind.__module__ == "builtins":
            return str(kind.__name__)
        return self._name(kind.__name__, kind.__module__)

    def _name(self, name: str, module: str) -> str:
        if self._modules.setdefault(name, module) != module:
            raise TypeError(f"{module} and {self._modules[name]} both have a type called {name}")
        return name


def _wrapped(head: str, items: Sequence[str], tail: str, indent: int) -> str:
    """On one line, or else with the items on lines of their own."""
    margin = " " * indent
    if len(line := f"{margin}{head}{', '.join(items)}{tail}") <= _WIDTH:
        return line
    unbroken = ", ".join(each.replace(" ", "\0") for each in items)
    inner = textwrap.wrap(
        unbroken, _WIDTH - indent - 4, break_long_words=False, break_on_hyphens=False
    )
    body = "".join(f"{margin}    {each}\n" for each in inner).replace("\0", " ")
    return f"{margin}{head}\n{body}{margin}{tail}"
