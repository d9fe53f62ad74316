"""Writes a version's layouts as a page of docs/."""

from collections.abc import Iterable, Iterator

from simvenue.codecs.fix.layouts import Slot, Version

_INTRODUCTION = """\
# {title} messages

This page lists every tag that the venue reads or sends. A tag in a repeating group names the tag
that counts the group. [{title}]({page}) says what the tags do. `make docs` writes this page from
the tables in `codecs/fix/`.
"""


def reference_page(title: str, page: str, version: Version) -> str:
    sections = {"Header": version.header, "Trailer": version.trailer}
    sections |= {f"`{each.type}` {each.name}": each.slots for each in version.layouts.values()}
    lines = [_INTRODUCTION.format(title=title, page=page)]
    for heading, slots in sections.items():
        lines += [
            f"## {heading}\n",
            "| Tag | Name | Required | In the group |",
            "|---|---|---|---|",
        ]
        lines += [*_rows(slots.values(), version), ""]
    return "\n".join(lines)


def _rows(slots: Iterable[Slot], version: Version, group: str = "") -> Iterator[str]:
    for slot in slots:
        name = version.fields[slot.tag].name
        yield f"| {slot.tag} | {name} | {'yes' if slot.required else ''} | {group} |"
        yield from _rows(slot.members or (), version, f"{name} ({slot.tag})")
