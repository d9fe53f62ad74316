"""Reads the standard's messages and fields from the TOML files beside this one.

A message's row is written as in layouts.py, and `@Parties` stands for that row of `components`.
Only the messages that the gateway takes or sends have a row. A field's row is its name, its type
and its listed values. A file has the fields that are new or changed since the version before it,
and names those that are `dropped`.
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

from simvenue.codecs.fix.fields import Field
from simvenue.codecs.fix.layouts import FIX42, Layout, Slot, Slots, Version
from simvenue.codecs.fix.standard.releases import FIX50_SP2, Release
from simvenue.codecs.fix.tags import Tag

ADMIN_TYPES = frozenset(kind for kind, layout in FIX42.layouts.items() if layout.admin)

_WORD = re.compile(r"(@?)(\w+)(!?)|([][])")


@cache
def stock(release: Release) -> Version:
    """Exactly the standard. It is read when first needed, so that a venue starts without it."""
    tables, fields = _tables(release), _fields(release)
    rows = _Rows(tables.get("components", {}), fields)
    types = {name: kind for kind, name in type_names(release).items()}
    layouts = (
        Layout(types[name], name, rows.slots(row), admin=types[name] in ADMIN_TYPES)
        for name, row in tables["messages"].items()
    )
    return Version(
        begin_string=release.begin_string,
        header=rows.slots(tables["header"]),
        trailer=rows.slots(tables["trailer"]),
        layouts={layout.type: layout for layout in layouts},
        standard_types=frozenset(types.values()),
        standard_tags=frozenset(fields),
        last_reject_reason=max(map(int, fields[Tag.SessionRejectReason].values)),
        application_version=FIX50_SP2 if release is Release.FIX50 else "",
        fields=fields,
    )


@cache
def type_names(release: Release) -> Mapping[str, str]:
    """Of every MsgType of the version."""
    return dict(each.split(":") for each in _tables(release)["types"].split())


@cache
def _tables(release: Release) -> dict[str, Any]:
    file = resources.files(__package__).joinpath(f"{release.name.lower()}.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


@cache
def _fields(release: Release) -> dict[int, Field]:
    tables, earlier = _tables(release), [each for each in Release if each < release]
    fields = dict(_fields(earlier[-1])) if earlier else {}
    for tag in tables.get("dropped", "").split():
        del fields[int(tag)]
    for tag, row in tables["fields"].items():
        name, kind, *values = row.split()
        fields[int(tag)] = Field(int(tag), name, kind, tuple(values))
    return fields


class _Rows:
    def __init__(self, components: Mapping[str, str], fields: Mapping[int, Field]) -> None:
        self._components = components
        self._tags = {field.name: tag for tag, field in fields.items()}
        self._read = cache(self._read_row)

    def slots(self, row: str) -> Slots:
        return {slot.tag: slot for slot in self._read(row, True)}

    def _read_row(self, row: str, required: bool) -> list[Slot]:
        """Nothing is required of a component that is not required itself."""
        levels: list[list[Slot]] = [[]]
        for component, name, mark, bracket in _WORD.findall(row):
            needed = bool(mark) and (required or len(levels) > 1)
            if bracket == "[":
                levels.append([])
            elif bracket:
                members, group = tuple(levels.pop()), levels[-1].pop()
                levels[-1].append(Slot(group.tag, group.required, members))
            elif component:
                levels[-1] += self._read(self._components[name], needed)
            else:
                levels[-1].append(Slot(self._tags[name], needed))
        return levels[0]
