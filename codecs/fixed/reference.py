"""Writes catalogs as a page of docs/."""

from collections.abc import Iterator, Mapping

from simvenue.codecs.fixed.catalog import Catalog, Envelope
from simvenue.codecs.fixed.layout import Layout

_INTRODUCTION = """\
# {title} messages

This page has the layout of every message, and the values of its coded fields. Offsets count bytes
from 0. [Wire examples](wire-examples.md) shows real messages, and [Fidelity](fidelity.md) says how
sure these layouts and codes are. `make docs` writes this page from what `simvenue layouts` prints.
"""
_TYPES = {
    "N": "ASCII digits, with leading zeros. The venue reads a field of spaces as 0.",
    "I": "A signed integer, big-endian.",
    "U": "An unsigned integer, little-endian.",
    "L": "A signed integer, little-endian.",
    "X": "Latin-1 text, padded on the right with spaces.",
    "Z": "Latin-1 text, padded on the right with NUL bytes.",
    "P": "A [price](mmtp.md#prices): the number of decimals, and then the digits.",
}


def reference_page(title: str, catalogs: Mapping[str, Catalog]) -> str:
    used = {f.type for c in catalogs.values() for each in c.layouts.values() for f in each.fields}
    lines = [_INTRODUCTION.format(title=title), "| Type | Meaning |", "|---|---|"]
    lines += (f"| {kind} | {meaning} |" for kind, meaning in _TYPES.items() if kind in used)
    for heading, catalog in catalogs.items():
        lines += ["", f"## {heading}", "", *_envelope(catalog.envelope)]
        for layout in catalog.layouts.values():
            lines += _layout(layout)
        if catalog.codes:
            lines += ["", f"## {heading}: codes"]
        for table, codes in catalog.codes.items():
            lines += ["", f"| `{table}` | Meaning |", "|---|---|"]
            lines += (f"| {_shown(code)} | {name} |" for name, code in codes.items())
    return "\n".join([*lines, ""])


def _envelope(envelope: Envelope) -> Iterator[str]:
    filler = "spaces" if envelope.filler == b" " else "NUL bytes"
    yield f"Each has these parts beside its own fields. Bytes that belong to no field are {filler}."
    yield from ("", "| Offset | Size | Part |", "|---|---|---|")
    at = envelope.code_at
    code = at.start, at.stop - at.start, "the code, which begins each heading below"
    for offset, size, meaning in sorted((code, *envelope.head_parts)):
        yield f"| {offset} | {size} | {meaning} |"
    if envelope.tail:
        yield f"| last | {envelope.tail} | {envelope.tail_part} |"


def _layout(layout: Layout) -> Iterator[str]:
    yield from ("", f"### `{layout.code}` {layout.name}", "")
    yield f"Its length is {layout.length} bytes{'' if layout.fields else ', and it has no fields'}."
    if layout.fields:
        yield from ("", "| Offset | Size | Type | Field |", "|---|---|---|---|")
    for field in layout.fields:
        yield f"| {field.offset} | {field.size} | {field.type} | `{field.name}` |"


def _shown(code: str | int) -> str:
    return "a space" if code == " " else f"`{code}`"
