"""Writes the layouts as the page docs/fix-messages.md."""

from simvenue.codecs.fix.fields import FIELDS
from simvenue.codecs.fix.layouts import FIX42, Slot, Slots

_INTRODUCTION = """\
# FIX messages

Every tag that the venue takes or sends under FIX 4.2. Required tags are in bold, and a repeating
group's members follow it in brackets. [FIX](fix.md) says what the tags do. `make docs` writes this
page from the tables in `codecs/fix/`.
"""


def reference_page() -> str:
    sections = {"Header": FIX42.header, "Trailer": FIX42.trailer}
    sections |= {f"`{each.type}` {each.name}": each.slots for each in FIX42.layouts.values()}
    rows = (f"| {title} | {_tags(slots)} |\n" for title, slots in sections.items())
    return f"{_INTRODUCTION}\n| Message | Tags |\n|---|---|\n{''.join(rows)}"


def _tags(slots: Slots) -> str:
    return ", ".join(map(_tag, slots.values()))


def _tag(slot: Slot) -> str:
    name, *members = (f"{tag} {FIELDS[tag].name}" for tag in (slot.tag, *slot.members))
    return (f"**{name}**" if slot.required else name) + f" [{', '.join(members)}]" * bool(members)
