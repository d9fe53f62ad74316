"""Writes the standard gateway's message types as a page of docs/."""

from simvenue.codecs.fix.layouts import Layout, Version
from simvenue.codecs.fix.standard.inbound import ONLY_SENT, taken
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType

_INTRODUCTION = """\
# Standard FIX messages

The messages of [the standard FIX gateway](standard-fix.md), with the tags that each version
requires of a member. A message may have any other tag of the standard's layout, and custom ones.
[What a message may have](standard-fix.md#what-a-message-may-have) says which tags can stand in for
others. `make docs` writes this page from the tables in `codecs/fix/standard/`.

| Message | Sent by | FIX 4.2 | FIX 4.4 | FIX 5.0 SP2 |
|---|---|---|---|---|
"""


def reference_page() -> str:
    return _INTRODUCTION + "".join(map(_row, stock(Release.FIX50).layouts.values()))


def _row(layout: Layout) -> str:
    both = layout.admin or layout.type == MsgType.BusinessMessageReject
    sender = "both" if both else "venue" if layout.type in ONLY_SENT else "member"
    cells = (
        _required(taken(each), layout.type) if layout.type in stock(each).layouts else "not in it"
        for each in Release
    )
    return f"| `{layout.type}` {layout.name} | {sender} | {' | '.join(cells)} |\n"


def _required(version: Version, kind: str) -> str:
    slots = version.layouts[kind].slots.values() if kind in version.layouts else ()
    return ", ".join(f"{s.tag} {version.fields[s.tag].name}" for s in slots if s.required)
