"""Writes a version's layouts as a page of docs/."""

from collections.abc import Iterable

from simvenue.codecs.fix.layouts import Slot, Version

_INTRODUCTION = """\
# {title} messages

Every tag that the venue reads or sends. Required tags are in bold, and a repeating group's members
follow it in brackets. [{title}]({page}) says what the tags do. `make docs` writes this page from
the tables in `codecs/fix/`.
"""


def reference_page(title: str, page: str, version: Version) -> str:
    sections = {"Header": version.header, "Trailer": version.trailer}
    sections |= {f"`{each.type}` {each.name}": each.slots for each in version.layouts.values()}
    rows = (f"| {name} | {_tags(slots.values(), version)} |\n" for name, slots in sections.items())
    introduction = _INTRODUCTION.format(title=title, page=page)
    return f"{introduction}\n| Message | Tags |\n|---|---|\n{''.join(rows)}"


def _tags(slots: Iterable[Slot], version: Version) -> str:
    return ", ".join(_tag(slot, version) for slot in slots)


def _tag(slot: Slot, version: Version) -> str:
    name = f"{slot.tag} {version.fields[slot.tag].name}"
    members = f" [{_tags(slot.members, version)}]" if slot.members else ""
    return (f"**{name}**" if slot.required else name) + members
