"""Writes catalogs as a page of docs/."""

from collections.abc import Mapping

from simvenue.codecs.fixed.catalog import Catalog

_INTRODUCTION = """\
# {title} messages

Each field is `offset:size type name`. The types are N digits, I big-endian integer, U and L
unsigned and signed little-endian integer, X text padded with spaces, Z text padded with NUL, and
P an NSC price. [Fidelity](fidelity.md) says how sure these layouts and codes are.
`make docs` writes this page from what `simvenue layouts` prints.
"""


def reference_page(title: str, catalogs: Mapping[str, Catalog]) -> str:
    lines = [_INTRODUCTION.format(title=title)]
    for heading, catalog in catalogs.items():
        lines += [f"## {heading}\n", "| Code | Message | Bytes | Fields |", "|---|---|---|---|"]
        for layout in catalog.layouts.values():
            fields = ", ".join(f"{f.offset}:{f.size} {f.type} {f.name}" for f in layout.fields)
            lines.append(f"| `{layout.code}` | {layout.name} | {layout.length} | {fields} |")
        if catalog.codes:
            lines += ["", "| Codes | Values |", "|---|---|"]
        for table, codes in catalog.codes.items():
            values = ", ".join(f"`{code}` {name}" for name, code in codes.items())
            lines.append(f"| {table} | {values} |")
        lines.append("")
    return "\n".join(lines)
